package preopen

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/strikeline/strikeline/internal/live/lag"
)

const (
	// fresh is how long facts answer for the present, so that callers cannot make a server read without pause.
	fresh = time.Second
	// usable is how long they stand in for a read that is slow.
	usable = 2 * time.Minute
	// readTimeout outlasts a transaction that a dead instance left open.
	readTimeout = 90 * time.Second
)

// A pace bounds the share of time that goes to reading and checking: a rest lasts
// so many times as long as the work before it, within bounds.
type pace struct {
	times   time.Duration
	longest time.Duration
}

var (
	usualPace = pace{4, 10 * time.Second}
	// In a backlog the loop needs the CPU, and the verdict is known: input is waiting.
	// The longest rest leaves time for a read before the facts cease to be usable.
	backlogPace = pace{19, 45 * time.Second}
)

func (p pace) rest(work time.Duration) time.Duration { return max(fresh, min(p.times*work, p.longest)) }

// Latest shares one watch among a server's callers. It reads only when someone
// asks, so an instance that nobody watches pays nothing.
type Latest struct {
	watch   *Watch
	backlog func() lag.Report
	wanted  chan struct{}

	mu    sync.Mutex
	facts *Facts
	err   error
	took  time.Duration
	ended time.Time
	done  chan struct{} // closed when the next read ends
}

// NewLatest returns one that answers while [Latest.Run] runs.
func NewLatest(watch *Watch, backlog func() lag.Report) *Latest {
	return &Latest{watch: watch, backlog: backlog, wanted: make(chan struct{}, 1), done: make(chan struct{})}
}

// Run reads on demand until ctx ends.
func (l *Latest) Run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-l.wanted:
		}
		began := time.Now()
		reading, cancel := context.WithTimeout(ctx, readTimeout)
		facts, err := l.watch.Read(reading, l.backlog())
		cancel()

		l.mu.Lock()
		select {
		case <-l.wanted: // Whoever asked meanwhile has this read's answer.
		default:
		}
		l.facts, l.err, l.took, l.ended = facts, err, time.Since(began), time.Now()
		close(l.done)
		l.done = make(chan struct{})
		l.mu.Unlock()
	}
}

// Facts waits for a new read until ctx ends, and then makes do with a recent one. It
// does so at once while the watch rests. Facts bear the time at which they were read.
func (l *Latest) Facts(ctx context.Context) (*Facts, error) {
	backlog := l.backlog()
	isBehind := backlog.Seconds >= patience.Seconds()
	l.mu.Lock()
	defer l.mu.Unlock()
	if done := l.done; time.Since(l.ended) > l.rest(isBehind) {
		select {
		case l.wanted <- struct{}{}:
		default:
		}
		l.mu.Unlock()
		select {
		case <-done:
		case <-ctx.Done():
		}
		l.mu.Lock()
	}
	if time.Since(l.ended) > usable {
		return nil, errors.New("the books are still being read")
	}
	if l.err == nil && isBehind { // Facts from before the backlog must not pass for ready.
		facts := *l.facts
		facts.backlog = backlog
		return &facts, nil
	}
	return l.facts, l.err
}

func (l *Latest) rest(isBehind bool) time.Duration {
	if l.facts == nil {
		return fresh
	}
	work := l.took + time.Duration(l.facts.took.Load())
	if isBehind {
		return backlogPace.rest(work)
	}
	return usualPace.rest(work)
}
