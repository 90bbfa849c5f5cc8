package engine

import (
	"iter"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Book is the state of the series that are decided together. Its exported
// parts are for reading and storing: only the engine changes them.
type Book struct {
	Header

	series      []*Series // by ID
	corrections map[RequestKey]*Request
	changes     Changes

	// remembered and used count the requests that the series hold.
	remembered int
	used       map[usage]int

	// The rest is derived, and kept so that a quiet day allocates nothing.
	rules    *rules.Rulebook
	calendar *calendar.Calendar
	due      []rules.Series // in the cycle on dueOn, and not listed when it began
	dueOn    calendar.Date
}

// Header is the part of a book that belongs to no series.
type Header struct {
	Key string
	// Date is the latest trade date among the book's settlements.
	Date calendar.Date
	// Prices are each contract's last accepted price, from its future's last two business days.
	Prices []ContractPrice
	// Reference is the quarterly model's latest reference price. It holds from
	// the next trade date, and until then EarlierReference does.
	Reference, EarlierReference ContractPrice
	// SetAside has, for each future, the price that was refused as too far ahead, until its next one.
	SetAside []ContractPrice
	Undo     BookUndo
}

// ContractPrice is a settlement that a book accepted.
type ContractPrice struct {
	Contract  events.Contract
	TradeDate calendar.Date
	Price     events.Price
}

// Changes are the parts of a book that have to be stored again. Store the
// removals first, as a request can be forgotten and then accepted again.
type Changes struct {
	Header bool
	Series []*Series
	// RemovedSeries are forgotten, and no longer among Series even if they expired since the last call.
	RemovedSeries   []events.SeriesID
	Requests        []*Request
	RemovedRequests []RequestKey
}

// NewBook returns an empty book. Its key is one that [Engine.Route] gives.
func NewBook(key string) *Book { return &Book{Header: Header{Key: key}} }

// RestoreBook puts a book together from its stored parts, in any order, and takes them over.
func RestoreBook(header Header, series []*Series, requests []*Request) *Book {
	book := &Book{Header: header, series: series}
	slices.SortFunc(series, func(a, b *Series) int { return a.ID.Compare(b.ID) })
	for _, s := range series {
		s.requests, s.changed = nil, false
	}
	for _, request := range requests {
		book.remember(request)
	}
	return book
}

// OpenDate returns the trade date that is open now, or zero in a book with no settlement.
func (b *Book) OpenDate(days *calendar.Calendar) calendar.Date {
	if b.Date == 0 {
		return 0
	}
	return days.Next(b.Date)
}

// Series yields the book's series in the order of their IDs. Not all are [Series.Live].
func (b *Book) Series() iter.Seq[*Series] { return slices.Values(b.series) }

// Lookup returns the series with that Globex ID, or nil.
func (b *Book) Lookup(id events.SeriesID) *Series {
	if i, found := b.search(id); found {
		return b.series[i]
	}
	return nil
}

// Requests yields the requests, overrides and corrections that the book remembers, in no set order.
func (b *Book) Requests() iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		for _, correction := range b.corrections {
			if !yield(correction) {
				return
			}
		}
		for _, s := range b.series {
			for _, request := range s.requests {
				if !yield(request) {
					return
				}
			}
		}
	}
}

// TakeChanges returns all that changed since it was last called. The result is
// good until the book is next given to the engine. Changes pile up until taken.
func (b *Book) TakeChanges() Changes {
	taken := b.changes
	for _, s := range taken.Series {
		s.changed = false
	}
	b.changes = Changes{Series: taken.Series[:0]}
	return taken
}

func (b *Book) search(id events.SeriesID) (int, bool) {
	return slices.BinarySearchFunc(b.series, id, func(s *Series, id events.SeriesID) int { return s.ID.Compare(id) })
}

// ensure returns the book's record of a series, making one that is not yet listed if need be.
func (b *Book) ensure(spec *rules.Series) *Series {
	i, found := b.search(spec.ID)
	if !found {
		s := &Series{ID: spec.ID, spec: *spec}
		s.LastTradingDay = spec.LastTradingDay
		b.series = slices.Insert(b.series, i, s)
	}
	return b.series[i]
}

func (b *Book) touch(s *Series) {
	if !s.changed {
		s.changed = true
		b.changes.Series = append(b.changes.Series, s)
	}
}

// noteRemoval records that a series, and its requests, are leaving the book.
func (b *Book) noteRemoval(s *Series) {
	changes := &b.changes
	changes.RemovedSeries = append(changes.RemovedSeries, s.ID)
	changes.Series = slices.DeleteFunc(changes.Series, func(changed *Series) bool { return changed == s })
	b.forget(s.requests, func(*Request) bool { return true })
}
