package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Series is all that a book knows of one series. A book also holds series that
// are not yet listed but have a report waiting, and some that expired lately.
type Series struct {
	ID events.SeriesID
	events.Listing
	// FirstDay is the effective date of its listing.
	FirstDay calendar.Date
	// Seq is that of its last event, and zero until it is listed.
	Seq     uint64
	Expired bool
	// Withdrawn is set, with Expired, if an operator ended it before its last trading day.
	Withdrawn bool
	// Strikes ascend. An expired series keeps them while its final price can be corrected.
	Strikes []Strike

	// TradeDate, Price and Ranges are those of its last evaluation. A live series has
	// none if the price that listed it was voided.
	TradeDate calendar.Date
	Price     events.Price
	Ranges    []Range
	// Started names every ladder that has applied to it.
	Started []string
	// RangeAddedOn is the last trade date whose settlement added a range strike.
	RangeAddedOn calendar.Date

	// ReportDate is the latest trade date among the reports applied.
	ReportDate calendar.Date
	// Traded are the strikes, ascending, that have only volume in that report. Edition 1 keeps none.
	Traded []events.Price
	// Reports wait for the series' settlement, oldest first.
	Reports []Report
	// Queue holds next-day requests until the next settlement.
	Queue []QueuedRequest
	// Suppressed are the strikes, ascending, that an operator delisted while they were in range.
	Suppressed []events.Price
	// Paused is set while an operator has its requests rejected.
	Paused bool

	// FinalLegs are an expired spread's legs on its last trading day, as far as they settled.
	FinalLegs []ContractPrice
	Undo      Undo

	// spec has no Product where the rulebook no longer knows the series.
	spec     rules.Series
	requests map[RequestKey]*Request
	changed  bool
}

// Strike is a listed strike.
type Strike struct {
	Price         events.Price
	EffectiveDate calendar.Date
	// KeptThrough is the last trade date for which it was requested, or added by an operator.
	KeptThrough calendar.Date
	// IdleDays counts the reported days in a row on which it was idle.
	IdleDays int32
	// Held is set where the latest report shows positions in it.
	Held  bool
	Cause Cause
}

// Range is what one ladder needed at an evaluation, both ends included. Wings have one for each side.
type Range struct {
	Ladder string
	rules.Grid
	Low, High events.Price
}

// Live reports whether the series is listed and has not expired.
func (s *Series) Live() bool { return s.Seq > 0 && !s.Expired }

// Chain returns a snapshot of a live series, or nil.
func (s *Series) Chain() *events.Chain {
	if !s.Live() {
		return nil
	}
	chain := new(events.Chain)
	s.CopyTo(chain)
	return chain
}

// CopyTo overwrites a chain with that of a live series, and reuses its slice of strikes.
func (s *Series) CopyTo(chain *events.Chain) {
	*chain = events.Chain{
		EventHead: events.EventHead{Series: s.ID, Seq: s.Seq, EffectiveDate: s.FirstDay, Product: s.ID.Product},
		Listing:   s.Listing,
		TradeDate: s.TradeDate,
		Strikes:   chain.Strikes[:0],
	}
	if s.TradeDate != 0 {
		chain.Price = new(s.Price)
	}
	if chain.Strikes == nil || cap(chain.Strikes) < len(s.Strikes) { // In JSON, nil would be null.
		chain.Strikes = make([]events.ListedStrike, 0, len(s.Strikes))
	}
	for _, strike := range s.Strikes {
		chain.Strikes = append(chain.Strikes, events.ListedStrike{Strike: strike.Price, EffectiveDate: strike.EffectiveDate, Reason: strike.Cause.Reason()})
	}
}

// find returns where a strike is, or would be, and whether it is listed.
func (s *Series) find(price events.Price) (int, bool) { return findStrike(s.Strikes, price) }

// findStrike is written out, as the generic search calls a function for each comparison.
func findStrike(strikes []Strike, price events.Price) (int, bool) {
	low, high := 0, len(strikes)
	for low < high {
		if middle := (low + high) / 2; strikes[middle].Price < price {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(strikes) && strikes[low].Price == price
}

// unlisted returns those of a set of prices at which the series has no strike. A nil series has none.
func (s *Series) unlisted(prices []events.Price) (unlisted []events.Price) {
	if s == nil {
		return prices
	}
	at := 0
	for _, price := range prices {
		for at < len(s.Strikes) && s.Strikes[at].Price < price {
			at++
		}
		if at == len(s.Strikes) || s.Strikes[at].Price != price {
			unlisted = append(unlisted, price)
		}
	}
	return unlisted
}

// makeRoom grows the strikes by no more than it must. They are most of a venue's
// memory, and listing one moves half of them anyway.
func (s *Series) makeRoom(more int) {
	if needed := len(s.Strikes) + more; needed > cap(s.Strikes) {
		s.Strikes = append(slices.Grow([]Strike(nil), needed), s.Strikes...)
	}
}

func (s *Series) lists(price events.Price) bool {
	_, listed := s.find(price)
	return listed
}

// Strike returns the listed strike at a price, or nil.
func (s *Series) Strike(price events.Price) *Strike {
	if i, listed := s.find(price); listed {
		return &s.Strikes[i]
	}
	return nil
}

// Queued returns the request that waits to list a strike, or nil.
func (s *Series) Queued(price events.Price) *QueuedRequest {
	if i := slices.IndexFunc(s.Queue, func(q QueuedRequest) bool { return q.Strike == price }); i >= 0 {
		return &s.Queue[i]
	}
	return nil
}

// HasStarted reports whether the series has had its first day of a ladder. A nil series has not.
func (s *Series) HasStarted(ladder *rules.Ladder) bool {
	return s != nil && slices.Contains(s.Started, ladder.Name)
}

// GridOf returns the coarsest grid of the last evaluation that has a strike at the price, or nil.
func (s *Series) GridOf(price events.Price) *rules.Grid {
	if i := slices.IndexFunc(s.Ranges, func(r Range) bool { return r.Has(price) }); i >= 0 {
		return &s.Ranges[i].Grid
	}
	return nil
}

// InRange reports whether a price lies within any range of the last evaluation.
func (s *Series) InRange(price events.Price) bool {
	for i := range s.Ranges {
		if s.Ranges[i].Low <= price && price <= s.Ranges[i].High {
			return true
		}
	}
	return false
}

// keep spares a listed strike from the sweep through a trade date.
func (s *Series) keep(price events.Price, through calendar.Date) *Strike {
	strike := s.Strike(price)
	strike.KeptThrough, strike.IdleDays = max(strike.KeptThrough, through), 0
	return strike
}

func (s *Series) cite(on calendar.Date) rules.Citations {
	if s.spec.Product == nil {
		return rules.Citations{}
	}
	return s.spec.Product.TermsOn(on).Cite
}
