package engine

import (
	"slices"
	"time"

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
	if refusal := d.checkFresh(in); refusal != nil {
		return refusal
	}
	if last := book.price(price.Contract); last != nil && *last == price {
		return nil
	}
	if refusal := d.checkMove(in, future); refusal != nil {
		return refusal
	}
	d.record(price, future)
	if in.TradeDate < book.Date {
		return nil // In a spread book, another future has moved the date on.
	}
	if in.TradeDate > book.Date {
		book.Date = in.TradeDate
		d.retirePassed()
	}
	d.listDue(price.Contract)
	for _, s := range book.series {
		if !slices.Contains(s.Underlying, price.Contract) {
			continue
		}
		if underlying, date := book.underlyingPrice(s.spec.Product, s.Underlying); date == book.Date {
			d.settleSeries(s, date, underlying)
		}
	}
	return nil
}

func (d decision) settleSeries(s *Series, date calendar.Date, price events.Price) {
	switch {
	case s.TradeDate == date && s.Price == price: // A leg's correction was rounded away.
	case date == s.LastTradingDay:
		d.expire(s, new(price))
	case date < s.LastTradingDay && !s.Expired:
		d.evaluate(s, date, price)
	}
}

// checkFresh goes by the future's own date. So a spread book that has seen
// the same prices accepts just those that the future's book does.
func (d decision) checkFresh(in *events.SettlementPrice) *events.Refusal {
	for _, known := range d.book.Prices {
		if known.TradeDate > in.TradeDate && known.Contract.Future == in.Future {
			return events.Refuse(events.CodeStale, "%s's price for %s is stale: %s has settled for %s", in.Contract(), in.TradeDate, in.Future, d.book.Date)
		}
	}
	return nil
}

func (d decision) checkMove(in *events.SettlementPrice, future *rules.Future) *events.Refusal {
	last := d.book.price(in.Contract())
	if in.Confirmed || last == nil || max(in.Price-last.Price, last.Price-in.Price) <= future.MaxMove.Of(last.Price) {
		return nil
	}
	if last.TradeDate < d.calendar.Previous(in.TradeDate) {
		return nil // After a day with no price, a real jump must not block the contract.
	}
	return events.Refuse(events.CodeImplausibleMove, `%s price %s is more than %s from its %s on %s; if it is right, send it with "confirmed":true`,
		in.Contract(), in.Price, future.MaxMove, last.Price, last.TradeDate)
}

func (d decision) record(price ContractPrice, future *rules.Future) {
	book := d.book
	book.changes.Header = true
	if last := book.price(price.Contract); last != nil {
		*last = price
	} else {
		book.Prices = append(book.Prices, price)
	}
	oldest := d.calendar.Previous(price.TradeDate)
	book.Prices = slices.DeleteFunc(book.Prices, func(known ContractPrice) bool {
		return known.TradeDate < oldest && known.Contract.Future == future.Code
	})
	if book.Key == future.Code && d.isQuarterlyReference(price, future) {
		if book.Reference.TradeDate < price.TradeDate {
			book.EarlierReference = book.Reference
		}
		book.Reference = price
	}
}

// isQuarterlyReference picks the nearest contract on the first business day of
// March, July, September and December (S-5476).
func (d decision) isQuarterlyReference(price ContractPrice, future *rules.Future) bool {
	switch month := price.TradeDate.Month(); month.OfYear() {
	case time.March, time.July, time.September, time.December:
		return price.Contract.Month == future.Months.OnOrAfter(month) && price.TradeDate == d.calendar.OnOrAfter(month.FirstDay())
	default:
		return false
	}
}

// referenceFor returns the reference price that holds for a trade date, or zero.
func (h *Header) referenceFor(date calendar.Date) events.Price {
	if h.Reference.TradeDate < date {
		return h.Reference.Price
	}
	return h.EarlierReference.Price
}

func (h *Header) price(contract events.Contract) *ContractPrice {
	for i := range h.Prices {
		if known := &h.Prices[i]; known.Contract.Month == contract.Month && known.Contract.Future == contract.Future {
			return known
		}
	}
	return nil
}

// underlyingPrice returns a series' price and its trade date. The date is zero
// unless all legs last settled on the same day.
func (h *Header) underlyingPrice(product *rules.Product, underlying []events.Contract) (events.Price, calendar.Date) {
	if product == nil || len(product.Legs) != len(underlying) {
		return 0, 0
	}
	var legs [rules.MaxLegs]events.Price
	var date calendar.Date
	for i, contract := range underlying {
		leg := h.price(contract)
		if leg == nil || i > 0 && leg.TradeDate != date {
			return 0, 0
		}
		legs[i], date = leg.Price, leg.TradeDate
	}
	return product.Price(legs[:]), date
}
