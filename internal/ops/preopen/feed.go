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
	byContract, others := map[events.Contract][]quote{}, slices.Clone(in.refusedOthers)
	for _, q := range in.feed {
		if future := in.Rules.Future(q.Contract.Future); future != nil && future.Months.Has(q.Contract.Month) {
			byContract[q.Contract] = append(byContract[q.Contract], q)
		} else if q.refusal != nil {
			others = append(others, q.place)
		}
	}
	for _, contract := range slices.SortedFunc(maps.Keys(byContract), func(a, b events.Contract) int {
		return cmp.Or(cmp.Compare(a.Future, b.Future), cmp.Compare(a.Month, b.Month))
	}) {
		if in := in.of(contract.Future); len(in.Rules.BooksFedBy(contract.Future)) > 0 && in.book(contract.Future).Date <= in.SettlementDate {
			in.checkRefusals(byContract[contract], needed[contract])
			if needed[contract] {
				in.checkMove(byContract[contract])
			}
		}
	}
	in.checkSpreads()
	in.noteRefused(others)
}

// noteRefused counts the refusals since the day before's last price. One may be why a contract has no price.
func (in inspection) noteRefused(places []place) {
	for _, q := range slices.Backward(in.feed) {
		if q.refusal == nil && q.TradeDate < in.SettlementDate {
			places = slices.DeleteFunc(places, func(at place) bool { return at.partition == q.place.partition && at.offset < q.place.offset })
			break
		}
	}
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
func (in inspection) checkSpreads() {
	corrected := in.days.Previous(in.SettlementDate)
	reached, missed := map[string]calendar.Date{}, map[string]contracts{}
	for _, q := range in.feed {
		if q.refusal != nil {
			continue
		}
		for _, key := range in.Rules.BooksFedBy(q.Contract.Future) {
			if !q.correction {
				reached[key] = max(reached[key], q.TradeDate)
			} else if key != q.Contract.Future && q.TradeDate == corrected && reached[key] > corrected {
				if missed[key] == nil {
					missed[key] = contracts{}
				}
				missed[key][q.Contract] = true
			}
		}
	}
	for key, wrong := range missed {
		for _, s := range in.book(key).live() {
			if len(s.strays) > 0 && s.TradeDate == in.SettlementDate && slices.ContainsFunc(s.Underlying, func(c events.Contract) bool { return wrong[c] }) {
				in.find(Finding{
					Kind: UncorrectedSpread, Severity: Warning, Book: key, Subjects: prose.Texts(s.strays), Fix: in.override(events.ActionDelist, s.ID, s.strays),
					Message: fmt.Sprintf("A leg of %s was corrected for %s after this book had moved on, so it still has these strikes from the wrong price. No range needs them, and none is held.", s.ID, corrected),
				})
			}
		}
	}
}

// vouch is the command that gives the right price for a contract that has one.
func (in inspection) vouch(contract events.Contract) string {
	if !takesCorrections(in.Rules) {
		return in.sendConfirmed(contract)
	}
	return in.command("correct", "--trade-date", in.SettlementDate.String(), contract.String()+"=PRICE")
}
