package preopen

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// checkFeed finds what the books cannot show, since a refused price leaves no trace in them.
func (in inspection) checkFeed(needed contracts) {
	var quotes, corrections []quote
	var dayBefore quote // the last that was accepted
	var others []place
	unquoted := maps.Clone(in.feed.refusals)
	for _, code := range slices.Sorted(maps.Keys(in.feed.tapes)) {
		future := in.Rules.Future(code)
		quotes = quotes[:0]
		for q := range in.feed.quotes(code) {
			if future != nil && future.Months.Has(q.Contract.Month) {
				quotes = append(quotes, q)
			} else if q.refusal != nil {
				others = append(others, q.place)
			}
			if q.refusal != nil {
				delete(unquoted, q.place)
				continue
			}
			if q.correction {
				corrections = append(corrections, q)
			}
			if q.TradeDate < in.SettlementDate && q.turn > dayBefore.turn {
				dayBefore = q
			}
		}
		if in := in.of(code); len(in.Rules.BooksFedBy(code)) > 0 && in.book(code).Date <= in.SettlementDate {
			in.checkQuotes(quotes, needed)
		}
	}
	in.checkSpreads(corrections)
	in.noteRefused(slices.AppendSeq(others, maps.Keys(unquoted)), dayBefore.place)
}

// checkQuotes takes one future's, oldest first, and sorts them by contract.
func (in inspection) checkQuotes(quotes []quote, needed contracts) {
	slices.SortFunc(quotes, func(a, b quote) int {
		return cmp.Or(cmp.Compare(a.Contract.Month, b.Contract.Month), cmp.Compare(a.turn, b.turn))
	})
	for len(quotes) > 0 {
		contract, n := quotes[0].Contract, 1
		for n < len(quotes) && quotes[n].Contract.Month == contract.Month {
			n++
		}
		in.checkRefusals(quotes[:n], needed[contract])
		if needed[contract] {
			in.checkMove(quotes[:n])
		}
		quotes = quotes[n:]
	}
}

// noteRefused counts the refusals since the day before's last price. One may be why a contract has no price.
func (in inspection) noteRefused(places []place, since place) {
	places = slices.DeleteFunc(places, func(at place) bool { return at.partition == since.partition && at.offset < since.offset })
	if len(places) > 0 {
		in.note("Other records of the feed that were refused since the day before's prices: %d. The rejects topic and the page show why.", len(places))
	}
}

// checkRefusals takes one contract's quotes, oldest first.
func (in inspection) checkRefusals(quotes []quote, needed bool) {
	contract := quotes[0].Contract
	taken := in.book(contract.Future).price(contract)
	unpriced := taken.TradeDate < in.SettlementDate
	for _, q := range slices.Backward(quotes) {
		switch {
		case q.refusal == nil, q.ContractPrice == taken: // The latter was set aside, and taken after all.
			return
		case q.TradeDate < in.SettlementDate && (!unpriced || !needed): // An old file was sent again.
			continue
		}
		finding := Finding{
			Kind: RefusedPrice, Severity: Warning, Book: contract.Future, Subjects: []string{contract.String()},
			Message: fmt.Sprintf("Its price of %s for %s was refused, and none has come since. The cause was %s: %s.", q.Price, q.TradeDate, q.refusal.Code, q.refusal.Message),
			Fix:     in.sendConfirmed(contract),
		}
		if unpriced && q.refusal.Code == events.CodeStale {
			finding.Fix = in.sendFile() // The price itself was not in doubt.
		}
		if !unpriced {
			finding.Message += fmt.Sprintf(" The earlier price of %s stands.", taken.Price)
			finding.Fix = in.vouch(contract)
		} else if needed {
			finding.Severity = Error
		}
		in.find(finding)
		return
	}
}

// checkMove applies the limit on a day's move where the engine does not: after a day with no price.
func (in inspection) checkMove(quotes []quote) {
	contract := quotes[0].Contract
	taken := in.book(contract.Future).price(contract)
	if taken.TradeDate != in.SettlementDate {
		return
	}
	var before quote
	cause := "had no price"
	for _, q := range quotes {
		switch {
		case q.refusal != nil && q.TradeDate == in.days.Previous(in.SettlementDate):
			cause = "was refused"
		case q.refusal != nil:
		case q.TradeDate < in.SettlementDate && q.Price != 0:
			before = q
		case q.TradeDate == in.SettlementDate && (q.confirmed || q.correction):
			return
		}
	}
	future := in.Rules.Future(contract.Future)
	if before.TradeDate == 0 || before.TradeDate == in.days.Previous(in.SettlementDate) || future.AllowsMove(before.Price, taken.Price) {
		return
	}
	in.find(Finding{
		Kind: UncheckedMove, Severity: Warning, Book: contract.Future, Subjects: []string{contract.String()}, Fix: in.vouch(contract),
		Message: fmt.Sprintf("Its price of %s is more than %s from its %s on %s. It was let in unchecked, because the day before %s. Give the right price, even if it is the same.",
			taken.Price, future.MaxMove, before.Price, before.TradeDate, cause),
	})
}

// checkSpreads finds the strikes that a correction could not take back, because
// another future had already moved the spread's book on to the next day.
func (in inspection) checkSpreads(corrections []quote) {
	corrected := in.days.Previous(in.SettlementDate)
	if corrections = slices.DeleteFunc(corrections, func(q quote) bool { return q.TradeDate != corrected }); len(corrections) == 0 {
		return
	}
	movedOn, missed := in.turnsPast(corrected), map[string]contracts{}
	for _, q := range corrections {
		for _, key := range in.Rules.BooksFedBy(q.Contract.Future) {
			if turn, moved := movedOn[key]; moved && turn < q.turn && key != q.Contract.Future {
				if missed[key] == nil {
					missed[key] = contracts{}
				}
				missed[key][q.Contract] = true
			}
		}
	}
	for key, wrong := range missed {
		for _, s := range in.book(key).open().live {
			if len(s.strays) > 0 && s.TradeDate == in.SettlementDate && slices.ContainsFunc(s.Underlying, func(c events.Contract) bool { return wrong[c] }) {
				in.find(Finding{
					Kind: UncorrectedSpread, Severity: Warning, Book: key, Subjects: prose.Texts(s.strays), Fix: in.override(events.ActionDelist, s.ID, s.strays),
					Message: fmt.Sprintf("A leg of %s was corrected for %s after this book had moved on, so it still has these strikes from the wrong price. No range needs them, and none is held.", s.ID, corrected),
				})
			}
		}
	}
}

// turnsPast returns, by book, the turn of the first settlement that took it past a date.
func (in inspection) turnsPast(date calendar.Date) map[string]int64 {
	turns := map[string]int64{}
	for future := range in.feed.tapes {
		for q := range in.feed.quotes(future) {
			if q.refusal == nil && !q.correction && q.TradeDate > date {
				for _, key := range in.Rules.BooksFedBy(future) {
					turns[key] = min(cmp.Or(turns[key], q.turn), q.turn)
				}
				break
			}
		}
	}
	return turns
}

// vouch is the command that gives the right price for a contract that has one.
func (in inspection) vouch(contract events.Contract) string {
	if !takesCorrections(in.Rules) {
		return in.sendConfirmed(contract)
	}
	return in.command("correct", "--trade-date", in.SettlementDate.String(), contract.String()+"=PRICE")
}
