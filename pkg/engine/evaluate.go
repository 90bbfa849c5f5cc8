package engine

import (
	"cmp"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// rangeStrike is a strike that a ladder needs and the series lacks.
type rangeStrike struct {
	price  events.Price
	ladder *rules.Ladder
}

// evaluate is a series' day: range strikes, queued requests, strikes from open
// interest, and the sweep.
func (d decision) evaluate(s *Series, date calendar.Date, price events.Price) {
	effective := d.calendar.Next(date)
	d.book.touch(s)
	if d.terms.Corrections && date > s.TradeDate {
		s.startUndo(date)
	}
	s.TradeDate, s.Price = date, price
	d.addRangeStrikes(s, effective)
	d.listQueued(s, effective)
	d.applyWaitingReports(s)
}

// addRangeStrikes looks only at what each range has gained since the last
// evaluation. Inside the old range every strike is listed already, or
// suppressed, and none is idle. So a day costs what the price moved, however
// many strikes there are.
func (d decision) addRangeStrikes(s *Series, effective calendar.Date) {
	book, ladders := d.book, s.spec.Product.TermsOn(effective).Ladders
	ranges, needed := make([]Range, 0, 4), make([]rangeStrike, 0, 8) // An ordinary day's stay on the stack.
	for i := range ladders {
		ladder := &ladders[i]
		if !ladder.Applies(&s.spec, effective) {
			continue
		}
		first := len(ranges)
		ranges = book.RangesAt(ranges, s, ladder, s.TradeDate, s.Price)
		if !s.HasStarted(ladder) {
			s.Started = append(s.Started, ladder.Name)
		}
		for j := first; j < len(ranges); j++ {
			low, high := ranges[j].Low, ranges[j].High
			if old := s.rangeOver(&ranges[j]); old != nil {
				needed = d.cover(needed, s, ladder, effective, low, min(high, old.Low-1))
				low = max(low, old.High+1)
			}
			needed = d.cover(needed, s, ladder, effective, low, high)
		}
	}
	s.Ranges = append(s.Ranges[:0], ranges...)
	if len(needed) == 0 {
		return
	}

	// Ladders come coarsest first, so a stable sort credits a strike to the coarser.
	slices.SortStableFunc(needed, func(a, b rangeStrike) int { return cmp.Compare(a.price, b.price) })
	needed = slices.CompactFunc(needed, func(a, b rangeStrike) bool { return a.price == b.price })
	s.RangeAddedOn = s.TradeDate
	s.makeRoom(len(needed))
	settlement, added := new(s.Price), make([]events.StrikeAdded, len(needed))
	for i, strike := range needed {
		added[i] = events.StrikeAdded{
			Strike: strike.price, Reason: events.ReasonRange,
			Rule: strike.ladder.Rule, Settlement: settlement, Ladder: strike.ladder.Name,
		}
		d.add(s, effective, &added[i])
	}
}

// RangeAt returns the range that a settlement would give one ladder of a series,
// both ends included. The series is nil if it is not listed yet.
func (b *Book) RangeAt(s *Series, ladder *rules.Ladder, tradeDate calendar.Date, price events.Price) (low, high events.Price) {
	return ladder.Range(price, b.referenceFor(tradeDate), !s.HasStarted(ladder))
}

// RangesAt appends what a ladder needs of [Book.RangeAt]: all of it, or else the wing on each side.
func (b *Book) RangesAt(ranges []Range, s *Series, ladder *rules.Ladder, tradeDate calendar.Date, price events.Price) []Range {
	low, high := b.RangeAt(s, ladder, tradeDate, price)
	if ladder.Beyond != "" {
		hollow := b.HollowAt(ladder, tradeDate, price)
		if low < hollow.Low { // Zero may leave no room for the lower wing.
			ranges = append(ranges, Range{ladder.Name, ladder.Grid, low, hollow.Low - 1})
		}
		low = hollow.High + 1
	}
	return append(ranges, Range{ladder.Name, ladder.Grid, low, high})
}

// HollowAt returns the ends of what a settlement would leave between a ladder's wings.
func (b *Book) HollowAt(ladder *rules.Ladder, tradeDate calendar.Date, price events.Price) (hollow Range) {
	hollow.Low, hollow.High = ladder.Hollow(price, b.referenceFor(tradeDate))
	return hollow
}

// rangeOver returns a range of the last evaluation that overlaps this one, on the same ladder and grid.
func (s *Series) rangeOver(r *Range) *Range {
	for i := range s.Ranges {
		if old := &s.Ranges[i]; old.Ladder == r.Ladder && old.Grid == r.Grid && old.Low <= r.High && r.Low <= old.High {
			return &s.Ranges[i]
		}
	}
	return nil
}

// cover brings a stretch of prices into a ladder's range: listed strikes there
// stop being idle, and missing ones are added to needed.
func (d decision) cover(needed []rangeStrike, s *Series, ladder *rules.Ladder, effective calendar.Date, low, high events.Price) []rangeStrike {
	if low > high {
		return needed
	}
	for i, _ := s.find(low); i < len(s.Strikes) && s.Strikes[i].Price <= high; i++ {
		if s.Strikes[i].IdleDays > 0 {
			s.Undo.noteChange(s.Strikes[i])
			s.Strikes[i].IdleDays = 0
		}
	}
	for price := ladder.Ceil(low); price <= high; price += ladder.StepAt(price) {
		if d.lacks(s, price, effective) && !has(s.Suppressed, price) {
			needed = append(needed, rangeStrike{price, ladder})
		}
	}
	return needed
}
