package engine

import (
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func (d decision) override(in *events.ListingOverride) *events.Refusal {
	spec, refusal := d.series(in.Series)
	if refusal != nil {
		return refusal
	}
	order := &Request{
		Key:    RequestKey{Series: spec.ID, Override: true, Requester: in.Operator, ID: in.RequestID},
		Action: in.Action, Strikes: union(in.Strikes),
		EffectiveDate: max(d.openDate(), in.TradeDate),
	}
	d.answer(in, order, func() *events.Refusal { return d.obey(order, &spec) })
	return nil
}

func (d decision) obey(order *Request, spec *rules.Series) *events.Refusal {
	s, denial := d.trading(spec, order.EffectiveDate)
	switch {
	case order.Action == events.ActionAdd && (denial == nil || denial.Code == events.CodeSeriesNotListed):
		return d.addByOrder(s, order, spec)
	case denial != nil:
		return denial
	case order.Action == events.ActionDelist:
		return d.delistByOrder(s, order)
	case order.Action == events.ActionPauseRequests:
		s.Paused, order.Status = true, events.StatusPaused
	default:
		s.Paused, order.Status = false, events.StatusResumed
	}
	return nil
}

// addByOrder takes a nil series for one that is not listed yet.
func (d decision) addByOrder(s *Series, order *Request, spec *rules.Series) *events.Refusal {
	if denial := checkSign(spec, order.Strikes[0]); denial != nil {
		return denial
	}
	order.Status = events.StatusAlreadyListed
	if s == nil {
		var denial *events.Refusal
		if s, denial = d.listByOrder(spec); denial != nil {
			return denial
		}
		order.Status = events.StatusAdded
	} else if s.strikesWith(order.Strikes) > maxReportedStrikes {
		return seriesFull(s.ID, maxReportedStrikes)
	}
	for _, price := range order.Strikes {
		if !s.lists(price) {
			order.Status = events.StatusAdded
			d.add(s, order.EffectiveDate, &events.StrikeAdded{
				Strike: price, Reason: events.ReasonOverride, Rule: s.cite(order.EffectiveDate).Discretion, RequestID: order.Key.ID,
			})
		}
		s.keep(price, order.EffectiveDate)
	}
	return nil
}

// listByOrder lists a series ahead of its cycle, since an older system may have
// had it. The underlying must have a price, which also catches a mistyped year.
func (d decision) listByOrder(spec *rules.Series) (*Series, *events.Refusal) {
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

func (d decision) delistByOrder(s *Series, order *Request) *events.Refusal {
	var held, absent []events.Price
	for _, price := range order.Strikes {
		i, listed := s.find(price)
		switch {
		case !listed:
			absent = append(absent, price)
		case s.isHeld(s.Strikes[i]):
			held = append(held, price)
		default:
			order.Status = events.StatusDelisted
			s.Strikes = slices.Delete(s.Strikes, i, i+1)
			if s.inRange(price) {
				s.Suppressed = union(s.Suppressed, []events.Price{price})
			}
			d.announceDelisting(s, order.EffectiveDate, &events.StrikeDelisted{
				Strike: price, Reason: events.ReasonOverride, Rule: s.cite(order.EffectiveDate).Discretion, RequestID: order.Key.ID,
			})
		}
	}
	code := events.CodeStrikeNotListed
	if len(absent) > 0 {
		order.Message = fmt.Sprintf("not listed: %s", joined(absent, ", "))
	}
	if len(held) > 0 && len(absent) > 0 {
		order.Message += "; "
	}
	if len(held) > 0 {
		code = events.CodeStrikeHeld
		order.Message += fmt.Sprintf("kept, as the latest report shows positions: %s", joined(held, ", "))
	}
	if order.Status == "" {
		return events.Refuse(code, "nothing of %s was delisted (%s)", s.ID, order.Message)
	}
	return nil
}
