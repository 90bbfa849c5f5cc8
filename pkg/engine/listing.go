package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// nextHead numbers the series' next event.
func (d decision) nextHead(s *Series, effective calendar.Date) events.EventHead {
	d.book.touch(s)
	s.Seq++
	return events.EventHead{Series: s.ID, Seq: s.Seq, EffectiveDate: effective, Product: s.ID.Product}
}

func (d decision) emit(event events.Event) { d.result.Events = append(d.result.Events, event) }

// lacks reports whether a strike has to be added in order to trade on a date:
// it is not listed, or is listed only for a later date that has not come.
func (d decision) lacks(s *Series, price events.Price, on calendar.Date) bool {
	strike := s.Strike(price)
	return strike == nil || strike.EffectiveDate > on && strike.EffectiveDate > d.openDate() && s.spec.Product.TermsOn(on).Guards.EarliestDate
}

// add lists a strike that the series lacks. The event comes with its strike and its cause.
func (d decision) add(s *Series, effective calendar.Date, event *events.StrikeAdded) {
	if later := s.Strike(event.Strike); later != nil {
		// A consumer of release 1.0 can follow a change of date only as a delisting and a listing.
		d.announceDelisting(s, effective, &events.StrikeDelisted{
			Strike: event.Strike, Reason: events.ReasonBroughtForward, Rule: event.Rule, RequestID: event.RequestID,
		})
		later.EffectiveDate, later.Cause = effective, CauseOf(event.Reason)
	} else {
		s.insert(Strike{Price: event.Strike, EffectiveDate: effective, Cause: CauseOf(event.Reason)})
	}
	d.announceListing(s, effective, event)
}

// insert and remove publish nothing.
func (s *Series) insert(strike Strike) {
	i, _ := s.find(strike.Price)
	s.makeRoom(1)
	s.Strikes = slices.Insert(s.Strikes, i, strike)
	s.Suppressed = without(s.Suppressed, strike.Price)
	s.Undo.noteAdded(strike.Price)
}

func (s *Series) remove(price events.Price) {
	if i, listed := s.find(price); listed {
		s.Undo.noteRemoved(s.Strikes[i])
		s.Strikes = slices.Delete(s.Strikes, i, i+1)
	}
}

func (d decision) announceListing(s *Series, effective calendar.Date, event *events.StrikeAdded) {
	event.EventHead, event.Unit = d.nextHead(s, effective), s.Unit
	d.emit(event)
}

// announceDelisting leaves it to the caller to take the strike out.
func (d decision) announceDelisting(s *Series, effective calendar.Date, event *events.StrikeDelisted) {
	event.EventHead, event.Unit = d.nextHead(s, effective), s.Unit
	d.emit(event)
}
