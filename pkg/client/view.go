package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// View is the chain of every live series, in memory. It starts as a snapshot,
// and advances only while a loop ranges over [View.Follow]. Its other methods
// are safe to call at any time, from that loop or from any goroutine.
//
// Each chain is always exactly what its events up to its Seq make it. One
// settlement or correction gives many events, and a chain may be seen between two
// of them: a strike that is brought forward is delisted by one and added by the next.
type View struct {
	client *Client

	following sync.Mutex // held by the one running Follow, and guards the fields below
	eventsAt  *topicread.Bookmark
	chainsAt  *topicread.Bookmark
	// snapshotSeq holds each series' seq in the snapshot, until an event passes it.
	snapshotSeq map[events.SeriesID]uint64
	// ended holds the series that had expired in the snapshot. Their last
	// events may still be ahead of eventsAt.
	ended  map[events.SeriesID]bool
	broken error

	mu     sync.RWMutex
	chains map[events.SeriesID]*events.Chain
	// prices is apart from chains, because a series' price may arrive before
	// the event that lists it.
	prices map[events.SeriesID]evaluation
}

// evaluation is the settlement at which a series was last evaluated.
type evaluation struct {
	date  calendar.Date
	price *events.Price
	// specification is for a series that was listed before an upgrade, whose events have none.
	specification events.Specification
}

// View returns every live series. It includes whatever was published before the
// call, such as the strike of a request that has been answered.
func (c *Client) View(ctx context.Context) (*View, error) {
	// The order is what makes the join safe. A transaction before eventsAt has
	// committed, so its chains are in the snapshot. One after it is either in
	// the snapshot, and its events are skipped by seq, or is not, and they apply.
	eventsAt, err := c.locate(ctx, c.topics.events, topicread.LastStable)
	if err != nil {
		return nil, err
	}
	latest, chainsAt, err := c.readChains(ctx, func([]byte) bool { return true })
	if err != nil {
		return nil, err
	}
	v := &View{
		client: c, eventsAt: eventsAt, chainsAt: chainsAt,
		snapshotSeq: map[events.SeriesID]uint64{},
		ended:       map[events.SeriesID]bool{},
		chains:      map[events.SeriesID]*events.Chain{},
		prices:      map[events.SeriesID]evaluation{},
	}
	for key, value := range latest {
		if len(value) == 0 {
			if series, err := events.ParseSeriesID(key); err == nil {
				v.ended[series] = true
			}
			continue
		}
		chain, err := c.decodeChain(key, value)
		if err != nil {
			return nil, err
		}
		v.chains[chain.Series] = chain
		v.snapshotSeq[chain.Series] = chain.Seq
		v.prices[chain.Series] = evaluation{chain.TradeDate, chain.Price, chain.Specification}
	}
	return v, nil
}

// Series returns the live series, by product and then by month.
func (v *View) Series() []events.SeriesID {
	v.mu.RLock()
	defer v.mu.RUnlock()
	return slices.SortedFunc(maps.Keys(v.chains), events.SeriesID.Compare)
}

// Chain returns a copy of a series' chain, and whether the series is live. Its
// TradeDate and Price come from the chains topic and not from events, so they
// can be a moment ahead of the strikes or behind them, and are missing for the
// first moment of a new series, or while its only price stands voided.
func (v *View) Chain(series events.SeriesID) (events.Chain, bool) {
	v.mu.RLock()
	defer v.mu.RUnlock()
	held, live := v.chains[series]
	if !live {
		return events.Chain{}, false
	}
	chain := *held
	chain.Underlying, chain.Strikes = slices.Clone(held.Underlying), slices.Clone(held.Strikes)
	last := v.prices[series]
	chain.TradeDate, chain.Price = last.date, nil
	chain.Specification = cmp.Or(chain.Specification, last.specification)
	if last.price != nil {
		chain.Price = new(*last.price)
	}
	return chain, true
}

// Follow applies each new event to the view and then yields it. The snapshot
// and the yielded events never overlap and leave nothing out, so a program can
// keep its own copy of the chains from the two.
//
// An error is the last thing that it yields. After an [ErrGap] or an unreadable
// record the view is of no more use: take a new one. After any other end, the
// next call carries on from the same place. Only one loop at a time may follow a view.
func (v *View) Follow(ctx context.Context) iter.Seq2[events.Event, error] {
	return func(yield func(events.Event, error) bool) {
		if !v.following.TryLock() {
			yield(nil, errors.New("another loop is following this view"))
			return
		}
		defer v.following.Unlock()
		if err := v.follow(ctx, func(event events.Event) bool { return yield(event, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

func (v *View) follow(ctx context.Context, yield func(events.Event) bool) error {
	if v.broken != nil {
		return v.broken
	}
	if err := v.client.verifyKept(ctx, v.eventsAt); err != nil {
		return err
	}
	for record, err := range v.client.follow(ctx, v.eventsAt, v.chainsAt) {
		if err != nil {
			if errors.Is(err, ErrGap) {
				v.broken = err
			}
			return err
		}
		event, err := v.take(record)
		if err != nil {
			v.broken = err // The bookmark is past the record.
			return err
		}
		if event != nil && !yield(event) {
			break
		}
	}
	return nil
}

// take applies one record, and returns the event to yield for it, if any.
func (v *View) take(record *kgo.Record) (events.Event, error) {
	if record.Topic == v.chainsAt.Topic {
		return nil, v.takePrice(record)
	}
	event, err := topicread.ParseEvent(record)
	if err != nil || v.inSnapshot(event) {
		return nil, err
	}
	if err := v.apply(event); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrGap, err)
	}
	if !isKnown(event) {
		return nil, nil
	}
	return event, nil
}

func (v *View) inSnapshot(event events.Event) bool {
	head := event.Head()
	if head.Seq == 1 {
		delete(v.ended, head.Series) // All of its life is still ahead.
	}
	if v.ended[head.Series] {
		expired, ok := event.(*events.SeriesExpired)
		return !ok || !expired.Correction
	}
	if head.Seq <= v.snapshotSeq[head.Series] {
		return true
	}
	delete(v.snapshotSeq, head.Series) // From here on, an old seq is a fault.
	return false
}

func (v *View) apply(event events.Event) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	series := event.Head().Series
	expired, expires := event.(*events.SeriesExpired)
	chain, live := v.chains[series]
	if !live {
		if expires && expired.Correction || !isKnown(event) {
			return nil // These may follow a series' end, and there is no chain to change.
		}
		chain = new(events.Chain)
	}
	if err := chain.Apply(event); err != nil {
		return err
	}
	switch {
	case expires:
		delete(v.chains, series)
	case !live:
		chain.Underlying = slices.Clone(chain.Underlying) // The event becomes the caller's.
		v.chains[series] = chain
	}
	return nil
}

func (v *View) takePrice(record *kgo.Record) error {
	var head events.Chain
	var err error
	if len(record.Value) == 0 {
		head.Series, err = events.ParseSeriesID(string(record.Key))
	} else {
		err = events.ParseInto(withoutStrikes(record.Value), &head)
	}
	if err != nil {
		return topicread.ErrorAt(record, err)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(record.Value) == 0 {
		delete(v.prices, head.Series)
	} else {
		v.prices[head.Series] = evaluation{head.TradeDate, head.Price, head.Specification}
	}
	return nil
}
