package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// settle takes a price, and evaluates every series that rests on its contract.
func (d decision) settle(in *events.SettlementPrice) *events.Refusal {
	future, refusal := d.future(in.Future)
	if refusal != nil {
		return refusal
	}
	book, price := d.book, ContractPrice{in.Contract(), in.TradeDate, in.Price}
	price.Contract.Future = future.Code // Strings that share their bytes compare without being read.
	latest := book.latestOf(future.Code)
	if refusal := d.checkFresh(in, latest); refusal != nil {
		return refusal
	}
	if last := book.price(price.Contract); last != nil && *last == price {
		return nil
	}
	if refusal := d.checkGap(in, future, latest); refusal != nil {
		return refusal
	}
	if refusal := d.checkMove(in, future); refusal != nil {
		return refusal
	}
	d.accept(price, future)
	return nil
}

func (d decision) accept(price ContractPrice, future *rules.Future) {
	book := d.book
	if price.TradeDate > book.Date && d.terms.Corrections {
		book.Undo = BookUndo{Date: price.TradeDate, Replaced: book.Undo.Replaced[:0]}
	}
	d.record(price, future)
	if price.TradeDate < book.Date {
		return // In a spread book, another future has moved the date on.
	}
	if price.TradeDate > book.Date {
		book.Date = price.TradeDate
		d.retirePassed()
	}
	d.listDue(price.Contract)
	for _, s := range book.series {
		if s.LastTradingDay >= book.Date && slices.Contains(s.Underlying, price.Contract) {
			d.settleSeries(s)
		}
	}
}

// settleSeries acts on a series' price, if all its legs have one for the book's date.
func (d decision) settleSeries(s *Series) {
	price, date := d.book.underlyingPrice(s.spec.Product, s.Underlying)
	if date != d.book.Date || s.Withdrawn {
		return
	}
	if date == s.LastTradingDay {
		d.keepFinalLegs(s)
	}
	switch {
	case s.TradeDate == date && s.Price == price: // A leg's second price was rounded away.
	case date == s.LastTradingDay:
		d.expire(s, new(price))
	case date < s.LastTradingDay && !s.Expired && (s.TradeDate != 0 || d.isDue(s)):
		d.evaluate(s, date, price)
	}
}

// isDue holds back a series that a voided price listed too early, unless an operator wants it.
func (d decision) isDue(s *Series) bool {
	return InCycle(&s.spec, d.openDate()) || slices.ContainsFunc(s.Strikes, func(strike Strike) bool { return strike.Cause == ByOverride })
}

// checkFresh goes by the future's own date. So a spread book that has seen
// the same prices accepts just those that the future's book does.
func (d decision) checkFresh(in *events.SettlementPrice, latest calendar.Date) *events.Refusal {
	if latest > in.TradeDate {
		return events.Refuse(events.CodeStale, "%s's price for %s is stale: %s has settled for %s", in.Contract(), in.TradeDate, in.Future, d.book.Date)
	}
	return nil
}

func (d decision) checkMove(in *events.SettlementPrice, future *rules.Future) *events.Refusal {
	last := d.book.price(events.Contract{Future: future.Code, Month: in.Month})
	if in.Confirmed || last == nil || future.AllowsMove(last.Price, in.Price) {
		return nil
	}
	if last.TradeDate < d.calendar.Previous(in.TradeDate) {
		return nil // After a day with no price, a real jump must not block the contract.
	}
	limit := future.MaxMove.String()
	if future.Signed() {
		limit = future.MaxMoveFrom(last.Price).String() + " " + future.Unit
	}
	return events.Refuse(events.CodeImplausibleMove, `%s price %s is more than %s from its %s on %s; if it is right, send it with "confirmed":true`,
		in.Contract(), in.Price, limit, last.Price, last.TradeDate)
}
