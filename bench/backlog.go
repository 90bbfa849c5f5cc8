package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// stillness is how long the chains topic must rest before a contender counts as done with it.
	// The processor writes its data folder within this time, which counts toward its CPU time and memory.
	stillness     = 2 * time.Second
	stillnessPoll = 10 * time.Millisecond
)

// measureBacklogs gives each contender the same backlog in turn, while the others rest.
func (r *race) measureBacklogs(ctx context.Context) error {
	defer r.release1.close()
	if err := r.rehearse(r.backlogDays(), r.deciders()...); err != nil {
		return err
	}
	return r.inRounds(ctx, r.Rounds, "backlog", func() error {
		b, err := r.nextBacklog(r.backlogDays())
		if err != nil {
			return err
		}
		for _, l := range r.deciders() {
			r.try(l, func(ctx context.Context) error {
				_, err := r.measureBacklog(ctx, l, b)
				return err
			})
		}
		return nil
	})
}

// rehearse plays a backlog that is not timed. A JVM spends twice the CPU time on
// its first, however it was warmed, since a warm-up delists and expires little.
func (h *heat) rehearse(days int, lanes ...*lane) error {
	b, err := h.nextBacklog(days)
	if err != nil {
		return err
	}
	h.together(lanes, func(ctx context.Context, l *lane) error { return cmp.Or(l.play(ctx, b), l.rest()) })
	return nil
}

func (h *heat) measureBacklog(ctx context.Context, l *lane, b backlog) (result drained, err error) {
	if err := l.ready(ctx, forThroughput); err != nil {
		return result, err
	}
	before, err := l.outputs(ctx)
	if err != nil {
		return result, err
	}
	err = h.profiled(ctx, l, "drain", func() (err error) {
		result, err = l.drain(ctx, l.contender, b)
		return err
	})
	if err := cmp.Or(err, l.rest()); err != nil {
		return result, err
	}
	after, err := l.outputs(ctx)
	if err != nil {
		return result, err
	}
	if refused := after.rejects - before.rejects; refused > result.inputs/100 {
		return result, fmt.Errorf("it refused about %d of %d inputs, so it does not do the same work", refused, result.inputs)
	}
	if after.chains != result.chainsEnd {
		h.fail(h.venue.scale, l.name, errors.New("it published chains after the clock had stopped, so its backlog figures flatter it"))
	}
	inputs := float64(result.inputs)
	h.record(drainRate, l.name, result.rate())
	h.record(drainCPU, l.name, result.cpuSeconds*1e6/inputs)
	h.record(drainEvents, l.name, float64(after.events-before.events)/inputs)
	h.record(drainChains, l.name, float64(after.chains-before.chains)/inputs)
	if l.name == strikeline {
		h.record(peakMemory, withoutPage, result.peakMegabytes)
	}
	return result, nil
}

// drained is how a contender got through a backlog.
type drained struct {
	inputs int64
	took   time.Duration
	usage
	chainsEnd int64
}

func (d drained) rate() float64 { return float64(d.inputs) / d.took.Seconds() }

// play takes the lane's contender through a backlog that is not timed.
func (l *lane) play(ctx context.Context, b backlog) error {
	if err := l.work(forThroughput); err != nil {
		return err
	}
	_, err := l.drain(ctx, l.contender, b)
	return err
}

// drain writes a backlog in one transaction, so that all of it appears at once to a contender that is
// already running. It times it from that commit until the last answer and the last chain can be read.
func (l *lane) drain(ctx context.Context, c contender, b backlog) (drained, error) {
	answers, err := l.watch(ctx, l.topics.Answers, b.roll)
	if err != nil {
		return drained{}, err
	}
	defer answers.close()
	inputs := b.inputs()
	if err := l.loader.BeginTransaction(); err != nil {
		return drained{}, err
	}
	if err := send(ctx, l.loader, l.topics.Settlements, inputs); err != nil {
		return drained{}, err
	}
	before, err := c.usage()
	if err != nil {
		return drained{}, err
	}
	began := time.Now()
	if err := l.loader.EndTransaction(ctx, kgo.TryCommit); err != nil {
		return drained{}, err
	}
	shown, err := answers.all()
	if err != nil {
		return drained{}, err
	}
	ended, chainsEnd, err := l.awaitChains(ctx, shown[len(shown)-1].at)
	if err != nil {
		return drained{}, err
	}
	used, err := c.usage()
	used.cpuSeconds -= before.cpuSeconds
	l.roll = b.roll
	return drained{int64(len(inputs)), ended.Sub(began), used, chainsEnd}, err
}

// awaitChains returns when the last chain was committed, if that was after the last answer, since a
// contender may put chains off. It goes by offsets, because reading them would take CPU from the contender.
func (l *lane) awaitChains(ctx context.Context, answered time.Time) (ended time.Time, end int64, err error) {
	ended, end = answered, -1
	for admin, busy := kadm.NewClient(l.client), time.Now(); time.Since(busy) < stillness; time.Sleep(stillnessPoll) {
		committed, err := total(admin.ListCommittedOffsets(ctx, l.topics.Chains))
		if err != nil {
			return ended, end, err
		}
		if end >= 0 && committed != end {
			ended, busy = time.Now(), time.Now()
		}
		written, err := total(admin.ListEndOffsets(ctx, l.topics.Chains))
		if err != nil {
			return ended, end, err
		}
		if end = committed; written != committed {
			busy = time.Now()
		}
		if time.Since(answered) > patience {
			return ended, end, fmt.Errorf("it was still publishing chains %s after its last answer", patience)
		}
	}
	return ended, end, nil
}

// outputs counts a lane's records by their offsets, which includes a few transaction markers.
type outputs struct{ events, chains, rejects int64 }

func (l *lane) outputs(ctx context.Context) (o outputs, err error) {
	for topic, count := range map[string]*int64{l.topics.Events: &o.events, l.topics.Chains: &o.chains, l.topics.Rejects: &o.rejects} {
		if *count, err = total(kadm.NewClient(l.client).ListEndOffsets(ctx, topic)); err != nil {
			break
		}
	}
	return o, err
}

func total(offsets kadm.ListedOffsets, err error) (sum int64, _ error) {
	offsets.Each(func(o kadm.ListedOffset) { sum += o.Offset })
	return sum, cmp.Or(err, offsets.Error())
}
