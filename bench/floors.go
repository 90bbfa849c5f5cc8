package main

import (
	"context"
	"errors"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// sampleRequests is how many requests the floor's record sizes are taken from.
const sampleRequests = 20

// openFloor starts a floor that writes as much for a request as the processor does, but for the journal.
func (r *race) openFloor(ctx context.Context, name string) (*lane, error) {
	sample, err := r.author.requests(sampleRequests, 0)
	if err != nil {
		return nil, err
	}
	var sizes map[string]int
	r.try(r.processor, func(ctx context.Context) (err error) {
		sizes, err = r.processor.sizesOf(ctx, sample)
		return err
	})
	if !r.processor.isOpen() {
		return nil, errors.New("the floor takes its record sizes from the processor, which has failed")
	}
	l := r.enterFloor(ctx, name, sizes)
	r.try(l, func(ctx context.Context) error { return l.ready(ctx, forLatency) })
	return l, nil
}

// measureFloors shows what the broker's hold does to a steady load. It runs the floor twice, once waiting
// for each commit to complete and once not. If only the second is slow at times, the machine is not the cause.
func (r *race) measureFloors(ctx context.Context) error {
	r.try(r.processor, func(ctx context.Context) error { return r.processor.ready(ctx, forLatency) })
	lanes := []*lane{r.processor}
	for _, name := range []string{floor, hastyFloor} {
		l, err := r.openFloor(ctx, name)
		if err != nil {
			return err
		}
		defer l.close()
		lanes = append(lanes, l)
	}
	if err := r.warmRequests(lanes...); err != nil {
		return err
	}
	return r.inRounds(ctx, r.Rounds, "steady latency", func() error {
		requests, err := r.author.requests(r.Requests, 0)
		if err != nil {
			return err
		}
		for _, l := range lanes {
			r.try(l, func(ctx context.Context) error {
				return r.profiled(ctx, l, "steady", func() error {
					took, err := l.askSteadily(ctx, requests)
					if err == nil {
						r.recordLatency(steady, l.name, took)
					}
					return err
				})
			})
		}
		return nil
	})
}

// sizesOf returns the bytes that each request puts in each of the processor's outputs and its state.
func (l *lane) sizesOf(ctx context.Context, sample []input) (map[string]int, error) {
	written := []string{l.topics.Events, l.topics.Answers, l.topics.Chains, l.topics.State}
	before, err := cluster.Spans(ctx, l.client, written...)
	if err != nil {
		return nil, err
	}
	if _, err := l.askInOrder(ctx, sample); err != nil {
		return nil, err
	}
	spans, err := cluster.Spans(ctx, l.client, written...)
	if err != nil {
		return nil, err
	}
	for i := range spans {
		spans[i].From = before[i].To
	}
	sizes := map[string]int{}
	err = cluster.Read(ctx, l.feeder.Opts(), spans, func(record *kgo.Record) error {
		size := len(record.Value)
		for _, header := range record.Headers {
			size += len(header.Key) + len(header.Value)
		}
		sizes[strings.TrimPrefix(record.Topic, l.topics.Prefix)] += size
		return nil
	})
	for suffix := range sizes {
		sizes[suffix] /= len(sample)
	}
	return sizes, err
}
