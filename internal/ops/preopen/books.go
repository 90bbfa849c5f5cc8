package preopen

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// staleAfter is the business days by which open interest may trail the prices.
// A day's report commonly comes the next morning.
const staleAfter = 2

// contracts is a set.
type contracts map[events.Contract]bool

// checkBooks returns the contracts whose prices the open needs.
func (in inspection) checkBooks() contracts {
	needed, unpriced := contracts{}, map[string]contracts{}
	var left abandoned
	keys := in.Rules.Books()
	for key, b := range in.books {
		if _, ruled := slices.BinarySearch(keys, key); !ruled {
			left.count(in, b.open())
		}
	}
	for _, key := range keys {
		b := in.book(key).open()
		left.count(in, b)
		in := in.of(key)
		state := BookState{Book: key, TradeDate: b.Date, Settled: true, LiveSeries: len(b.live)}
		if b.Date > in.SettlementDate {
			in.Books = append(in.Books, state)
			continue
		}
		needs := in.needs(b, in.On)
		for contract := range needs {
			needed[contract] = true
			if in.lacksPrice(contract, in.SettlementDate) {
				if unpriced[contract.Future] == nil {
					unpriced[contract.Future] = contracts{}
				}
				unpriced[contract.Future][contract], state.Settled = true, false
			}
		}
		state.Overdue = !state.Settled && in.isOverdue(b)
		if len(needs) > 0 || state.LiveSeries > 0 {
			in.Books = append(in.Books, state)
		}
		in.checkExpiries(b)
		in.checkCycle(b)
		in.checkStrikes(b)
		in.checkOpenInterest(b)
	}
	for future, missing := range unpriced {
		in.of(future).findUnpriced(future, missing)
	}
	in.noteAbandoned(left)
	return needed
}

// dueSeries returns the series in a book's cycles on a trade date, unless the venue does not feed their contracts.
func (in inspection) dueSeries(b *openBook, on calendar.Date) (due []rules.Series) {
	for _, product := range in.Rules.ProductsIn(b.Key) {
		due = product.Listed(on, due)
	}
	return slices.DeleteFunc(due, func(spec rules.Series) bool {
		known := b.find(spec.ID)
		return known != nil && known.Expired || !in.Rules.FeedsAll(spec.Underlying(), in.days.Previous(on))
	})
}

// needs returns the contracts whose prices a book needs on the eve of a trade date.
func (in inspection) needs(b *openBook, on calendar.Date) contracts {
	needs, eve := contracts{}, in.days.Previous(on)
	add := func(underlying []events.Contract) {
		for _, contract := range underlying {
			needs[contract] = true
		}
	}
	for _, spec := range in.dueSeries(b, on) {
		add(spec.Underlying())
	}
	for _, s := range b.live {
		if s.LastTradingDay >= eve && in.Rules.FeedsAll(s.Underlying, eve) && in.Rules.Product(s.ID.Product) != nil {
			add(s.Underlying)
		}
	}
	return needs
}

func (in inspection) lacksPrice(contract events.Contract, date calendar.Date) bool {
	return in.book(contract.Future).price(contract).TradeDate < date
}

func (in inspection) isOverdue(b *openBook) bool {
	due := min(in.due(in.Options), in.SettlementDate)
	if due == 0 {
		return false
	}
	if due = in.days.OnOrBefore(due); b.Date > due {
		return false
	}
	for contract := range in.needs(b, in.days.Next(due)) {
		if in.lacksPrice(contract, due) {
			return true
		}
	}
	return false
}

func (in inspection) findUnpriced(future string, missing contracts) {
	message := fmt.Sprintf("These contracts have no settlement for %s. ", in.SettlementDate)
	switch latest := in.book(future).Date; {
	case latest == 0:
		message += future + " has never been fed. If the venue does not list its options, name the products that it does list with `processor rules apply --add --drop --products`."
	case latest < in.SettlementDate:
		message += fmt.Sprintf("The latest prices of %s are of %s.", future, latest)
	default:
		message += "Other months have one. If the venue never feeds these, say so once with `feed` in an overlay."
	}
	in.find(Finding{
		Kind: NoSettlement, Severity: Error, Book: future, Message: message, Fix: in.sendFile(),
		Subjects: prose.Texts(slices.SortedFunc(maps.Keys(missing), func(a, b events.Contract) int { return cmp.Compare(a.Month, b.Month) })),
	})
}

func (in inspection) checkExpiries(b *openBook) {
	var late []events.SeriesID
	for _, s := range b.live {
		switch {
		case s.LastTradingDay >= in.On:
		case b.Date == in.SettlementDate && s.TradeDate >= s.LastTradingDay: // No input can expire it sooner.
			in.note("%s no longer trades, as the rules moved its last trading day to %s after that day had settled. It expires with its book's next prices.", s.ID, s.LastTradingDay)
		case s.LastTradingDay < in.SettlementDate || in.Rules.FeedsAll(s.Underlying, s.LastTradingDay):
			late = append(late, s.ID)
		default: // With no final price to come, a series rightly waits for its book's next day.
		}
	}
	if len(late) > 0 {
		in.find(Finding{
			Kind: PastExpiry, Severity: Error, Book: b.Key, Subjects: prose.Texts(late), Fix: in.sendFile(),
			Message: "These series are past their last trading day, and still listed. A series expires with that day's settlement of its underlying.",
		})
	}
}

func (in inspection) checkCycle(b *openBook) {
	var unpriced []events.SeriesID
	for _, spec := range in.dueSeries(b, in.On) {
		if known := b.find(spec.ID); known != nil && known.Live {
			continue
		}
		var legs []events.Price
		for _, contract := range spec.Underlying() {
			if price := b.price(contract); price.TradeDate == in.SettlementDate {
				legs = append(legs, price.Price)
			}
		}
		if len(legs) < len(spec.Product.Legs) {
			unpriced = append(unpriced, spec.ID)
			continue
		}
		// The same price again would do nothing, but an operator's strike lists a series with all its ranges.
		atTheMoney := spec.Product.TermsOn(in.On).Ladders[0].ATM(spec.Product.Price(legs))
		in.find(Finding{
			Kind: SeriesNotListed, Severity: Error, Book: b.Key, Subjects: []string{spec.ID.String()},
			Message: fmt.Sprintf("This series is due on %s, and is not listed though its underlying has settled. The rules may have changed since.", in.On),
			Fix:     in.override(events.ActionAdd, spec.ID, []events.Price{atTheMoney}),
		})
	}
	if len(unpriced) > 0 {
		in.find(Finding{
			Kind: SeriesNotListed, Severity: Error, Book: b.Key, Subjects: prose.Texts(unpriced), Fix: in.sendFile(),
			Message: fmt.Sprintf("These series are due on %s, and are not listed. They wait for their underlying's settlement.", in.On),
		})
	}
}

// checkOpenInterest does not expect a report for each series, as files leave out those with no positions.
func (in inspection) checkOpenInterest(b *openBook) {
	oldest, live := b.Date, b.live
	for range staleAfter {
		oldest = in.days.Previous(oldest)
	}
	var latest, latestStale calendar.Date
	for _, s := range live {
		latest = max(latest, s.ReportDate)
	}
	var stale []events.SeriesID
	for _, s := range live {
		if s.ReportDate != 0 && s.ReportDate < oldest && (s.held || latest < oldest) {
			stale, latestStale = append(stale, s.ID), max(latestStale, s.ReportDate)
		}
	}
	if len(stale) > 0 {
		in.find(Finding{
			Kind: StaleOpenInterest, Severity: Warning, Book: b.Key, Subjects: prose.Texts(stale), Fix: in.sendFile(),
			Message: fmt.Sprintf("These series have had no open-interest report since %s, and the prices are of %s. Without reports, "+
				"nothing is delisted, and an operator cannot see what is held. A report with no strikes is right only if nobody holds any.", latestStale, b.Date),
		})
	}
}

// abandoned counts the live series that nothing above judges.
type abandoned struct{ leftOut, unfed int }

func (a *abandoned) count(in inspection, b *openBook) {
	for _, s := range b.live {
		switch {
		case in.Rules.Product(s.ID.Product) == nil:
			a.leftOut++
		case !in.Rules.FeedsAll(s.Underlying, in.SettlementDate):
			a.unfed++
		}
	}
}

func (in inspection) noteAbandoned(a abandoned) {
	if a.leftOut > 0 && in.Whole == nil {
		in.note("Live series of products that the rules leave out, which get no more strikes: %d.", a.leftOut)
	}
	if a.unfed > 0 {
		in.note("Live series on contracts that the venue does not feed, which get no more strikes: %d.", a.unfed)
	}
}
