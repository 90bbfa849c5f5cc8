package main

import (
	"context"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"
)

const (
	// requestInterval gives a steady load 100 requests a second.
	requestInterval = 10 * time.Millisecond
	// busyDays bounds the days in a busy trial at scale 1. A larger scale has fewer.
	busyDays = 300
)

// measureBusy sends the processor steady requests while whole days arrive: one
// each second, or fewer where the venue is large.
func (r *race) measureBusy(ctx context.Context) error {
	r.equal.close()
	r.try(r.processor, func(ctx context.Context) error { return r.processor.ready(ctx, forLatency) })
	length := time.Duration(r.Requests) * requestInterval
	days := make([]backlog, max(min(int(length.Seconds()), busyDays/r.venue.scale), 1))
	return r.inRounds(ctx, r.Rounds, "busy latency", func() error {
		requests, err := r.author.requests(r.Requests, len(days))
		for i := 0; i < len(days) && err == nil; i++ {
			days[i], err = r.nextBacklog(1)
		}
		if err != nil {
			return err
		}
		r.try(r.processor, func(ctx context.Context) error {
			return r.profiled(ctx, r.processor, "busy", func() error { return r.busyTrial(ctx, r.processor, requests, days, length) })
		})
		return nil
	})
}

func (h *heat) busyTrial(ctx context.Context, l *lane, requests []input, days []backlog, length time.Duration) error {
	var took, dayTook []time.Duration
	loads, ctx := errgroup.WithContext(ctx)
	loads.Go(func() (err error) {
		dayTook, err = l.offer(ctx, days, length/time.Duration(len(days)))
		return err
	})
	loads.Go(func() (err error) {
		took, err = l.askSteadily(ctx, requests)
		return err
	})
	if err := loads.Wait(); err != nil {
		return err
	}
	h.recordLatency(busy, l.name, took)
	slices.Sort(dayTook)
	h.record(dayTime, l.name, milliseconds(percentile(dayTook, 50)))
	return nil
}

// offer sends a day in each period, but never before the last is decided. It returns how long each took.
func (l *lane) offer(ctx context.Context, days []backlog, period time.Duration) (took []time.Duration, err error) {
	due := time.Now().Add(watcherStart)
	for _, day := range days {
		answers, err := l.watch(ctx, l.topics.Answers, day.roll)
		if err != nil {
			return nil, err
		}
		time.Sleep(time.Until(due))
		began := time.Now()
		if err = send(ctx, l.feeder, l.topics.Settlements, day.inputs()); err == nil {
			_, err = answers.all()
		}
		took, due, l.roll = append(took, time.Since(began)), began.Add(period), day.roll
		if answers.close(); err != nil {
			return nil, err
		}
	}
	return took, nil
}

// askSteadily sends requests at a fixed rate, and returns how long after its intended time each
// one's StrikeAdded was read. A sender that falls behind therefore hides nothing.
func (l *lane) askSteadily(ctx context.Context, requests []input) (took []time.Duration, err error) {
	strikes, err := l.watch(ctx, l.topics.Events, requests)
	if err != nil {
		return nil, err
	}
	defer strikes.close()
	intended, began := make(map[string]time.Time, len(requests)), time.Now().Add(watcherStart)
	sent := kgo.AbortingFirstErrPromise(l.client)
	for n, request := range requests {
		intended[request.id] = began.Add(time.Duration(n) * requestInterval)
		sleepUntil(intended[request.id])
		l.client.Produce(ctx, &kgo.Record{Topic: l.topics.Requests, Key: request.key, Value: request.value}, sent.Promise())
	}
	if err := sent.Err(); err != nil {
		return nil, err
	}
	shown, err := strikes.all()
	for _, seen := range shown {
		took = append(took, seen.at.Sub(intended[seen.id]))
	}
	return took, err
}
