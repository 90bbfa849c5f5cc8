package client

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/pkg/events"
)

// aliasGrace is how long an answer that names another product is held back.
//
// The processor answers with a product's Globex code, also when it was asked by
// another code, and the client does not know the codes. So such an answer is
// either ours, or someone used the same id, requester, month and strike on a
// second product, and ours is right behind it.
const aliasGrace = time.Second

// An answerDesk reads the answers topic once for all of a client's requests.
type answerDesk struct {
	mu      sync.Mutex
	waiting map[string][]*waiter // by request id

	closed chan struct{}
	err    error // why it closed
}

type waiter struct {
	address  *events.StrikeRequestAnswered
	uniqueID bool
	sure     chan *events.StrikeRequestAnswered
	likely   chan *events.StrikeRequestAnswered
	unsent   chan error
}

// openDesk returns the desk, and starts one if there is none or it has failed.
func (c *Client) openDesk(ctx context.Context) (*answerDesk, error) {
	select {
	case c.starting <- struct{}{}:
		defer func() { <-c.starting }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if c.answers != nil {
		select {
		case <-c.answers.closed:
		default:
			return c.answers, nil
		}
	}
	from, err := c.locate(ctx, c.topics.answers, highWatermark)
	if err != nil {
		return nil, err
	}
	desk := &answerDesk{waiting: map[string][]*waiter{}, closed: make(chan struct{})}
	c.running.Go(func() { desk.serve(c.follow(c.life, from)) })
	c.answers = desk
	return desk, nil
}

func (d *answerDesk) serve(records iter.Seq2[*kgo.Record, error]) {
	defer close(d.closed)
	for record, err := range records {
		if err != nil {
			d.err = err
			return
		}
		d.deliver(record)
	}
}

func (d *answerDesk) deliver(record *kgo.Record) {
	d.mu.Lock()
	defer d.mu.Unlock()
	waiters := d.waiting[string(record.Key)]
	var answer events.StrikeRequestAnswered
	if len(waiters) == 0 || events.ParseInto(record.Value, &answer) != nil {
		return
	}
	claimed := slices.ContainsFunc(waiters, func(w *waiter) bool { return w.address.Series == answer.Series })
	for _, w := range waiters {
		switch {
		case w.uniqueID, w.fits(&answer) && w.address.Series == answer.Series:
			offer(w.sure, answer)
		case w.fits(&answer) && !claimed:
			offer(w.likely, answer)
		}
	}
}

func offer(to chan<- *events.StrikeRequestAnswered, answer events.StrikeRequestAnswered) {
	select {
	case to <- &answer:
	default: // The first one stands.
	}
}

// fits reports whether the answer is addressed to the waiter, its product aside.
func (w *waiter) fits(answer *events.StrikeRequestAnswered) bool {
	_, month, _ := strings.Cut(w.address.Series, "-")
	asked, answered := w.address.Strike, answer.Strike
	return answer.Requester == w.address.Requester &&
		answer.Action == w.address.Action &&
		strings.HasSuffix(answer.Series, month) &&
		(asked == nil || answered != nil && *answered == *asked)
}

func (d *answerDesk) enter(address *events.StrikeRequestAnswered, uniqueID bool) *waiter {
	w := &waiter{
		address: address, uniqueID: uniqueID,
		sure:   make(chan *events.StrikeRequestAnswered, 1),
		likely: make(chan *events.StrikeRequestAnswered, 1),
		unsent: make(chan error, 1),
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.waiting[address.RequestID] = append(d.waiting[address.RequestID], w)
	return w
}

func (d *answerDesk) leave(w *waiter) {
	d.mu.Lock()
	defer d.mu.Unlock()
	id := w.address.RequestID
	d.waiting[id] = slices.DeleteFunc(d.waiting[id], func(other *waiter) bool { return other == w })
	if len(d.waiting[id]) == 0 {
		delete(d.waiting, id)
	}
}

func (d *answerDesk) await(ctx context.Context, w *waiter) (*events.StrikeRequestAnswered, error) {
	var likely *events.StrikeRequestAnswered
	var graceOver <-chan time.Time
	for {
		select {
		case answer := <-w.sure:
			return answer, nil
		case likely = <-w.likely:
			graceOver = time.After(aliasGrace)
		case <-graceOver:
			return likely, nil
		case err := <-w.unsent:
			return nil, err
		case <-d.closed:
			return nil, fmt.Errorf("%w to request %s: %w", ErrNoAnswer, w.address.RequestID, d.err)
		case <-ctx.Done():
			return nil, fmt.Errorf("%w to request %s: %w", ErrNoAnswer, w.address.RequestID, context.Cause(ctx))
		}
	}
}
