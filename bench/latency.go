package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// turnPause lets a contender and the broker finish with one request before the next contender's.
	turnPause = 3 * time.Millisecond
	// brokerHold is how long Kafka 4 holds a write that comes while its producer's last commit is completing.
	brokerHold = 20 * time.Millisecond
)

// measureQuiet keeps all contenders running, and has them take turns request by
// request. Whatever the machine does meanwhile then falls on all of them alike.
func (r *race) measureQuiet(ctx context.Context) error {
	defer r.equal.close()
	if !r.isFirst() {
		r.equal.close() // It has no target, takes the longest, and is as quick at every scale.
	}
	r.announce("warming up for requests")
	lanes := r.deciders()
	if r.Instances > 1 {
		several := r.enterSeveral(ctx)
		defer several.close()
		r.try(several, func(ctx context.Context) error { return several.openShared(ctx, r.Instances, r.latest.lastDay()) })
		lanes = append(lanes, several)
	}
	r.together(lanes, func(ctx context.Context, l *lane) error { return l.ready(ctx, forLatency) })
	bare, err := r.openFloor(ctx, floor)
	if err != nil {
		return err
	}
	defer bare.close()
	lanes = append(lanes, bare)
	if err := r.warmRequests(lanes...); err != nil {
		return err
	}
	return r.inRounds(ctx, r.Rounds, "latency", func() error {
		requests, err := r.author.requests(r.Requests, 0)
		if err != nil {
			return err
		}
		for i, took := range r.takeTurns(lanes, requests) {
			if lanes[i].isOpen() {
				r.recordLatency(quiet, lanes[i].name, took)
			}
		}
		return nil
	})
}

// warmRequests is for the peer's JVM and the broker's, so after the first venue a few are enough.
func (h *heat) warmRequests(lanes ...*lane) error {
	count := h.Warm
	if !h.isFirst() {
		count = 1 + count/10
	}
	requests, err := h.author.requests(count, 0)
	if err != nil {
		return err
	}
	h.together(lanes, func(ctx context.Context, l *lane) error {
		_, err := l.askInOrder(ctx, requests)
		return err
	})
	unix.Sync() // The kernel would write the backlogs out in the middle of a trial.
	return nil
}

// takeTurns returns each lane's latencies. The order is drawn anew for each
// request, so that no contender always follows the same one.
func (h *heat) takeTurns(lanes []*lane, requests []input) [][]time.Duration {
	strikes, took := make([]*watcher, len(lanes)), make([][]time.Duration, len(lanes))
	for i, l := range lanes {
		h.try(l, func(ctx context.Context) (err error) {
			strikes[i], err = l.watch(ctx, l.topics.Events, requests)
			return err
		})
		if strikes[i] != nil {
			defer strikes[i].close()
		}
	}
	time.Sleep(watcherStart)
	random := rand.New(rand.NewPCG(h.Seed, uint64(h.round)))
	for _, request := range requests {
		for _, i := range random.Perm(len(lanes)) {
			h.try(lanes[i], func(ctx context.Context) error {
				sleepUntil(time.Now().Add(turnPause))
				latency, err := lanes[i].ask(ctx, strikes[i], request)
				took[i] = append(took[i], latency)
				return err
			})
		}
	}
	return took
}

// ask sends a request, and returns how long its StrikeAdded took to be read.
func (l *lane) ask(ctx context.Context, strikes *watcher, request input) (time.Duration, error) {
	began := time.Now()
	if err := send(ctx, l.client, l.topics.Requests, []input{request}); err != nil {
		return 0, err
	}
	seen, err := strikes.next()
	return seen.at.Sub(began), err
}

// askInOrder gives each request a transaction of its own.
func (l *lane) askInOrder(ctx context.Context, requests []input) ([]time.Duration, error) {
	strikes, err := l.watch(ctx, l.topics.Events, requests)
	if err != nil {
		return nil, err
	}
	defer strikes.close()
	took := make([]time.Duration, len(requests))
	for i, request := range requests {
		sleepUntil(time.Now().Add(turnPause))
		if took[i], err = l.ask(ctx, strikes, request); err != nil {
			return nil, err
		}
	}
	return took, nil
}

func (h *heat) recordLatency(m latencyMeasures, contender string, took []time.Duration) {
	slices.Sort(took)
	quick, _ := slices.BinarySearch(took, brokerHold)
	h.record(m.p50, contender, milliseconds(percentile(took, 50)))
	h.record(m.p99, contender, milliseconds(percentile(took, 99)))
	h.record(m.slow, contender, 100*float64(len(took)-quick)/float64(len(took)))
}

// sleepUntil asks the kernel, because Go's timers can be a millisecond late.
func sleepUntil(t time.Time) {
	for left := time.Until(t); left > 0; left = time.Until(t) {
		timeout := unix.NsecToTimeval(left.Nanoseconds())
		_, _ = unix.Select(0, nil, nil, nil, &timeout) // If interrupted, the loop goes on.
	}
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
