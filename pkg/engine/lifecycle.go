package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// rememberExpiredDays is longer than an overlay can move an expiry, so a series
// that has expired is never taken for a new one and numbered from 1 again.
const rememberExpiredDays = 60

// usualCycle is room, on the stack, for the series that nearly any product lists.
const usualCycle = 32

// InCycle reports whether a series is in its product's listing cycle on an effective date.
func InCycle(spec *rules.Series, on calendar.Date) bool {
	cycle := spec.Product.Listed(on, make([]rules.Series, 0, usualCycle))
	return slices.ContainsFunc(cycle, func(listed rules.Series) bool { return listed.ID == spec.ID })
}

// listDue lists the series in the cycle whose underlying this contract has just priced.
func (d decision) listDue(contract events.Contract) {
	book, effective := d.book, d.openDate()
	if book.dueOn != effective {
		d.findDue(effective)
	}
	for i := range book.due {
		spec := &book.due[i]
		if !spec.RestsOn(contract) || book.hasListed(spec.ID) {
			continue
		}
		if _, date := book.underlyingPrice(spec.Product, spec.Underlying()); date == book.Date {
			d.list(spec, effective)
		}
	}
}

// findDue notes the series in the cycle that the book has not listed. A product's
// series come in the book's own order, so the next one seldom needs a search.
func (d decision) findDue(effective calendar.Date) {
	book, at := d.book, -1
	book.due, book.dueOn = book.due[:0], effective
	cycle := make([]rules.Series, 0, usualCycle)
	for _, product := range d.rules.ProductsIn(book.Key) {
		cycle = product.Listed(effective, cycle[:0])
		for i := range cycle {
			found := true
			if at++; at >= len(book.series) || book.series[at].ID != cycle[i].ID {
				at, found = book.search(cycle[i].ID)
			}
			if !found {
				at--
			}
			if !found || book.series[at].Seq == 0 {
				book.due = append(book.due, cycle[i])
			}
		}
	}
	if len(book.due) == 0 {
		book.due = nil // On the book's first day it held every series.
	}
}

func (b *Book) hasListed(id events.SeriesID) bool {
	s := b.Lookup(id)
	return s != nil && s.Seq > 0
}

func (d decision) list(spec *rules.Series, effective calendar.Date) *Series {
	s, terms := d.book.ensure(spec), spec.Product.TermsOn(effective)
	s.FirstDay = effective
	s.Listing = events.Listing{
		Underlying:     slices.Clone(spec.Underlying()), // With no room for further legs.
		LastTradingDay: spec.LastTradingDay,
		Unit:           spec.Product.Unit,
		ExerciseStyle:  terms.ExerciseStyle,
		Basis:          terms.Basis,
		Specification:  spec.Specification(effective),
	}
	d.emit(&events.SeriesListed{EventHead: d.nextHead(s, effective), Listing: s.Listing, Rule: terms.Cite.Listing})
	return s
}

// adoptRulebook ties a restored book to the rules in use, which may have moved
// a last trading day, or changed a specification, since the book was stored.
func (d decision) adoptRulebook() {
	d.book.rules, d.book.dueOn = d.rules, 0
	if !d.terms.Corrections {
		d.book.dropUndo()
	}
	for _, s := range d.book.series {
		s.spec, _ = d.rules.Series(s.ID)
		if s.spec.Product != nil && !s.Expired {
			d.amend(s)
		}
	}
}

// amend gives a series the last trading day and the specification that the rules now have for it.
func (d decision) amend(s *Series) {
	was := s.Listing
	if s.LastTradingDay = s.spec.LastTradingDay; s.Live() {
		s.Specification = s.spec.Specification(s.FirstDay)
	}
	moved := s.LastTradingDay != was.LastTradingDay
	if !moved && s.Specification == was.Specification {
		return
	}
	d.book.touch(s)
	// Edition 1 has no specifications. Gaining one amends nothing, so an upgrade changes only the chain.
	changed := !d.original && was.Specification != events.Specification{}
	if effective := d.openDate(); s.Live() && (moved || changed) {
		d.emit(&events.SeriesAmended{
			EventHead: d.nextHead(s, effective), Rule: s.cite(effective).Expiry,
			LastTradingDay: s.LastTradingDay, PreviousLastTradingDay: was.LastTradingDay, Specification: s.Specification,
		})
	}
}

// retirePassed deals with the series whose last trading day the book has passed.
func (d decision) retirePassed() {
	book := d.book
	book.series = slices.DeleteFunc(book.series, func(s *Series) bool {
		if s.LastTradingDay >= book.Date {
			return false
		}
		if s.Live() {
			book.Undo.noteEnded(s)
			d.keepFinalLegs(s)
			d.expire(s, nil)
		}
		if s.Seq == 0 || s.LastTradingDay+rememberExpiredDays < book.Date {
			if s.Withdrawn { // A book that went back would list it again.
				book.Undo.noteEnded(s)
			}
			book.noteRemoval(s)
			return true
		}
		if len(s.Strikes) > 0 && !d.terms.Corrections { // Its final price can no longer change.
			s.Strikes = nil
			book.touch(s)
		}
		return false
	})
	book.forget(book.corrections, func(correction *Request) bool { return correction.Date+rememberExpiredDays < book.Date })
}

// expire ends a series, with its final price where that is known. For a series
// that has expired already it corrects the outcome.
func (d decision) expire(s *Series, final *events.Price) {
	effective := d.calendar.Next(s.LastTradingDay)
	rule := s.cite(effective).Expiry
	if !s.Expired {
		delisted := make([]events.StrikeDelisted, len(s.Strikes))
		for i, strike := range s.Strikes {
			delisted[i] = events.StrikeDelisted{Strike: strike.Price, Reason: events.ReasonExpired, Rule: rule}
			d.announceDelisting(s, effective, &delisted[i])
		}
	}
	outcome := &events.SeriesExpired{
		EventHead: d.nextHead(s, effective), LastTradingDay: s.LastTradingDay, Unit: s.Unit,
		Correction: s.Expired, Rule: rule,
	}
	if final != nil {
		s.TradeDate, s.Price = s.LastTradingDay, *final
		outcome.FinalPrice, outcome.InTheMoney = final, s.inTheMoney(*final)
		outcome.Indicative = s.spec.Product.CashSettled()
	}
	s.end()
	d.emit(outcome)
}

// end lets go of all that only a live series needs.
func (s *Series) end() {
	s.Expired, s.Undo = true, Undo{}
	s.Ranges, s.Started, s.Traded, s.Reports, s.Queue, s.Suppressed = nil, nil, nil, nil, nil, nil
}

func (s *Series) inTheMoney(price events.Price) *events.InTheMoney {
	money := &events.InTheMoney{Calls: []events.Price{}, Puts: []events.Price{}}
	for _, strike := range s.Strikes {
		switch {
		case strike.Price < price:
			money.Calls = append(money.Calls, strike.Price)
		case strike.Price > price:
			money.Puts = append(money.Puts, strike.Price)
		}
	}
	return money
}
