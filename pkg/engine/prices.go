package engine

import (
	"slices"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func (d decision) record(price ContractPrice, future *rules.Future) {
	book := d.book
	book.changes.Header = true
	if last := book.price(price.Contract); last != nil {
		book.noteReplaced(*last, price.TradeDate)
		*last = price
	} else {
		book.Prices = append(book.Prices, price)
	}
	d.forgetOldPrices(future.Code, price.TradeDate)
	if book.Key == future.Code && d.isQuarterlyReference(price, future) {
		if book.Reference.TradeDate < price.TradeDate {
			book.EarlierReference = book.Reference
		}
		book.Reference = price
	}
}

// unrecord takes a price out, and brings back those that it pushed out.
func (d decision) unrecord(contract events.Contract, date calendar.Date) {
	book := d.book
	book.changes.Header = true
	book.Prices = slices.DeleteFunc(book.Prices, func(known ContractPrice) bool { return known.Contract == contract })
	book.Undo.Replaced = slices.DeleteFunc(book.Undo.Replaced, func(old ContractPrice) bool {
		comesBack := old.Contract.Future == contract.Future && book.price(old.Contract) == nil
		if comesBack {
			book.Prices = append(book.Prices, old)
		}
		return comesBack
	})
	d.forgetOldPrices(contract.Future, book.latestOf(contract.Future))
	if book.Reference.Contract == contract && book.Reference.TradeDate == date {
		book.Reference = book.EarlierReference
	}
}

func (d decision) forgetOldPrices(future string, latest calendar.Date) {
	book, oldest := d.book, d.calendar.Previous(latest)
	for i := 0; i < len(book.Prices); i++ {
		if known := &book.Prices[i]; known.TradeDate < oldest && known.Contract.Future == future {
			book.noteReplaced(*known, latest)
			book.Prices = slices.Delete(book.Prices, i, i+1)
			i--
		}
	}
}

func (h *Header) noteReplaced(old ContractPrice, by calendar.Date) {
	if by == h.Undo.Date && old.TradeDate < by {
		h.Undo.Replaced = append(h.Undo.Replaced, old)
	}
}

// latestOf returns the trade date of a future's latest price, or zero.
func (h *Header) latestOf(future string) (latest calendar.Date) {
	for i := range h.Prices {
		if known := &h.Prices[i]; known.TradeDate > latest && known.Contract.Future == future {
			latest = known.TradeDate
		}
	}
	return latest
}

// priceOn returns a contract's price of one date, if the book still has it.
func (h *Header) priceOn(contract events.Contract, date calendar.Date) *ContractPrice {
	for _, known := range slices.Concat(h.Prices, h.Undo.Replaced) {
		if known.Contract == contract && known.TradeDate == date {
			return &known
		}
	}
	return nil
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
