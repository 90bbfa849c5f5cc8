package main

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sys/unix"
)

// latency sends requests at a fixed rate, and returns in milliseconds, sorted,
// how long after its intended time each one's StrikeAdded was read. A sender
// that falls behind so counts against the contender, and hides nothing.
func (l *lane) latency(ctx context.Context, load load, perSecond int) ([]float64, error) {
	strikes, err := l.watch(ctx, l.topics.Events, load.requests)
	if err != nil {
		return nil, err
	}
	defer strikes.close()
	began := time.Now().Add(50 * time.Millisecond) // The watcher's first fetch is under way by then.
	intended := func(n int) time.Time { return began.Add(time.Duration(n) * time.Second / time.Duration(perSecond)) }

	fed := make(chan error, 1)
	go func() {
		var err error
		for n := 0; n < len(load.days) && err == nil; n++ {
			time.Sleep(time.Until(intended(n * perSecond)))
			err = send(ctx, l.feeder, l.topics.Settlements, load.days[n])
		}
		fed <- err
	}()
	sent := kgo.AbortingFirstErrPromise(l.client)
	for n, request := range load.requests {
		sleepUntil(intended(n))
		l.client.Produce(ctx, &kgo.Record{Topic: l.topics.Requests, Key: request.key, Value: request.value}, sent.Promise())
	}
	if err := cmp.Or(sent.Err(), <-fed); err != nil {
		return nil, err
	}
	if err := strikes.wait(); err != nil {
		return nil, err
	}
	took := make([]float64, len(load.requests))
	for n, request := range load.requests {
		took[n] = milliseconds(strikes.seen[request.id].Sub(intended(n)))
	}
	slices.Sort(took)
	return took, nil
}

// sleepUntil asks the kernel. Go's timers can be a millisecond late, which
// would be added to every contender and flatter the ratios.
func sleepUntil(t time.Time) {
	for left := time.Until(t); left > 0; left = time.Until(t) {
		timeout := unix.NsecToTimeval(left.Nanoseconds())
		_, _ = unix.Select(0, nil, nil, nil, &timeout) // If interrupted, the loop goes on.
	}
}

// drained is how a contender got through a backlog.
type drained struct {
	inputsPerSecond float64
	// cpuMicroseconds is for one input.
	cpuMicroseconds float64
}

// drain writes a backlog in one transaction, so that all of it appears at once
// to a contender that is already running, and times it from the commit.
func (l *lane) drain(ctx context.Context, c contender, b backlog) (drained, error) {
	answers, err := l.watch(ctx, l.topics.Answers, b.last)
	if err != nil {
		return drained{}, err
	}
	defer answers.close()
	inputs := slices.Concat(b.inputs, b.last)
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
	if err := answers.wait(); err != nil {
		return drained{}, err
	}
	after, err := c.usage()
	count := float64(len(inputs))
	return drained{count / answers.last.Sub(began).Seconds(), (after.cpuSeconds - before.cpuSeconds) * 1e6 / count}, err
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
