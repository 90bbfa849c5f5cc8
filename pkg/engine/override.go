package engine

import (
	"fmt"

	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func (d decision) override(in *events.ListingOverride) *events.Refusal {
	spec, refusal := d.series(in.Series)
	if refusal != nil {
		return refusal
	}
	override := &Request{
		Key:    RequestKey{Series: spec.ID, Override: true, Requester: in.Operator, ID: in.RequestID},
		Action: in.Action, Strikes: union(in.Strikes),
		EffectiveDate: max(d.openDate(), in.TradeDate),
	}
	d.answer(in, override, func() *events.Refusal { return d.carryOut(override, &spec) })
	return nil
}

func (d decision) carryOut(override *Request, spec *rules.Series) *events.Refusal {
	s, denial := d.trading(spec, override.EffectiveDate)
	switch {
	case override.Action == events.ActionAdd && (denial == nil || denial.Code == events.CodeSeriesNotListed):
		return d.addByOperator(s, override, spec)
	case denial != nil:
		return denial
	case override.Action == events.ActionDelist:
		return d.delistByOperator(s, override)
	case override.Action == events.ActionPrune:
		return d.prune(s, override)
	case override.Action == events.ActionWithdraw:
		return d.withdraw(s, override)
	case override.Action == events.ActionPauseRequests:
		s.Paused, override.Status = true, events.StatusPaused
	default:
		s.Paused, override.Status = false, events.StatusResumed
	}
	return nil
}

// addByOperator takes a nil series for one that is not listed yet.
func (d decision) addByOperator(s *Series, override *Request, spec *rules.Series) *events.Refusal {
	if denial := checkSign(spec, override.Strikes[0]); denial != nil {
		return denial
	}
	override.Status = events.StatusAlreadyListed
	if s == nil {
		var denial *events.Refusal
		if s, denial = d.listAheadOfCycle(spec); denial != nil {
			return denial
		}
		override.Status = events.StatusAdded
	} else if s.overflowsWith(override.Strikes) {
		return seriesFull(s.ID, maxReportedStrikes)
	}
	for _, price := range override.Strikes {
		if d.lacks(s, price, override.EffectiveDate) {
			override.Status = events.StatusAdded
			d.add(s, override.EffectiveDate, &events.StrikeAdded{
				Strike: price, Reason: events.ReasonOverride, Rule: s.cite(override.EffectiveDate).Discretion, RequestID: override.Key.ID,
			})
		}
		s.keep(price, override.EffectiveDate)
	}
	return nil
}

// listAheadOfCycle lists a series ahead of its cycle, since an older system may have
// had it. The underlying must have a price, which also catches a mistyped year.
func (d decision) listAheadOfCycle(spec *rules.Series) (*Series, *events.Refusal) {
	price, date := d.book.underlyingPrice(spec.Product, spec.Underlying())
	switch {
	case spec.Skipped():
		return nil, events.Refuse(events.CodeSeriesNotListed, "the rulebook says that %s is not to be listed", spec.ID)
	case date == 0:
		return nil, unpriced(spec)
	case d.calendar.Next(date) < spec.Product.Start:
		return nil, events.Refuse(events.CodeSeriesNotListed, "%s lists nothing before %s", spec.Product.Code, spec.Product.Start)
	}
	s := d.list(spec, d.calendar.Next(date))
	d.evaluate(s, date, price)
	return s, nil
}

func (d decision) delistByOperator(s *Series, override *Request) *events.Refusal {
	var held, absent []events.Price
	for _, price := range override.Strikes {
		i, listed := s.find(price)
		switch {
		case !listed:
			absent = append(absent, price)
		case s.isHeld(s.Strikes[i]):
			held = append(held, price)
		default:
			override.Status = events.StatusDelisted
			s.takeOff(price)
			d.announceOverride(s, price, override)
		}
	}
	code := events.CodeStrikeNotListed
	if len(absent) > 0 {
		override.Message = fmt.Sprintf("not listed: %s", joined(absent, ", "))
	}
	if len(held) > 0 && len(absent) > 0 {
		override.Message += "; "
	}
	if len(held) > 0 {
		code = events.CodeStrikeHeld
		override.Message += fmt.Sprintf("kept, as the latest report shows positions: %s", joined(held, ", "))
	}
	if override.Status == "" {
		return events.Refuse(code, "nothing of %s was delisted (%s)", s.ID, override.Message)
	}
	return nil
}

// takeOff removes a strike at an operator's word, and keeps its range from listing it again.
func (s *Series) takeOff(price events.Price) {
	s.remove(price)
	s.Undo.noteOverride(&s.Undo.Delisted, price)
	if s.InRange(price) {
		s.Suppressed = with(s.Suppressed, price)
	}
}

func (d decision) announceOverride(s *Series, price events.Price, override *Request) {
	d.announceDelisting(s, override.EffectiveDate, &events.StrikeDelisted{
		Strike: price, Reason: events.ReasonOverride, Rule: s.cite(override.EffectiveDate).Discretion, RequestID: override.Key.ID,
	})
}
