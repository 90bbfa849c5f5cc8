package preopen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// A misdating is a few prices that took their book to a date which its other contracts have not reached.
type misdating struct {
	ahead []events.Contract
	// dated is their date, and meant that of the other contracts.
	dated, meant calendar.Date
}

// misdatings returns, by future, those that a void can take back.
func (f *Facts) misdatings(rulebook *rules.Rulebook) map[string]misdating {
	if !takesCorrections(rulebook) {
		return nil
	}
	return f.misdated()
}

func (s *snapshot) findMisdatings() map[string]misdating {
	found := map[string]misdating{}
	for key, b := range s.books {
		if m, ok := s.misdating(b); ok && !b.expiredSince(m.meant) {
			found[key] = m
		}
	}
	return found
}

// misdating tells a wrong date from a day whose prices have only begun to arrive:
// the prices ahead skipped the others' date, or had the others refused as stale.
func (s *snapshot) misdating(b *book) (m misdating, ok bool) {
	m.dated = b.Date
	others := map[events.Contract]calendar.Date{}
	for _, price := range b.Prices {
		switch {
		case price.Contract.Future != b.Key: // a leg of a spread between futures
		case price.TradeDate == b.Date:
			m.ahead = append(m.ahead, price.Contract)
		default:
			others[price.Contract], m.meant = price.TradeDate, max(m.meant, price.TradeDate)
		}
	}
	var aheadBefore, refused calendar.Date
	for q := range s.feed.quotes(b.Key) {
		switch {
		case q.TradeDate >= b.Date:
		case slices.Contains(m.ahead, q.Contract):
			if q.refusal == nil {
				aheadBefore = max(aheadBefore, q.TradeDate)
			}
		case q.refusal != nil && q.refusal.Code == events.CodeStale && q.TradeDate > others[q.Contract]:
			others[q.Contract], refused = q.TradeDate, max(refused, q.TradeDate)
		}
	}
	m.meant = max(m.meant, refused)
	behind := 0
	for _, date := range others {
		if date == m.meant {
			behind++
		}
	}
	skipped := aheadBefore != 0 && aheadBefore < m.meant
	return m, len(m.ahead) > 0 && behind >= len(m.ahead) && (skipped || refused == m.meant)
}

// expiredSince reports whether the book has passed a last trading day that is on or after a date.
func (b *book) expiredSince(date calendar.Date) bool {
	for _, s := range b.open().series {
		if s.Expired && date <= s.LastTradingDay && s.LastTradingDay <= b.Date && s.TradeDate != date {
			return true
		}
	}
	return false
}

// latestSound returns the latest date that the books have reached, but for the misdated prices.
func (f *Facts) latestSound(rulebook *rules.Rulebook) (latest calendar.Date) {
	meant := map[string]calendar.Date{}
	for future, m := range f.misdatings(rulebook) {
		for _, key := range rulebook.BooksFedBy(future) {
			meant[key] = m.meant
		}
	}
	for key, b := range f.books {
		latest = max(latest, cmp.Or(meant[key], b.Date))
	}
	return latest
}

// checkDates finds the misdated prices that keep their books from being judged.
func (in inspection) checkDates() {
	unjudged := map[string]bool{}
	for future, m := range in.misdatings(in.Rules) {
		books := in.Rules.BooksFedBy(future)
		if m.dated <= in.SettlementDate || len(books) == 0 {
			continue
		}
		words := []string{"correct", "--trade-date", m.dated.String()}
		for _, contract := range m.ahead {
			words = append(words, contract.String()+"=void")
		}
		in.find(Finding{
			Kind: MisdatedPrice, Severity: Error, Book: future, Subjects: prose.Texts(m.ahead),
			Message: fmt.Sprintf("Only these contracts have a price for %s, while the feed has the others at %s. The book now refuses that day's prices as stale. "+
				"The fix voids these and sends the day's file again. If their date is right, send the other prices of %[1]s instead.", m.dated, m.meant),
			Fix: in.command(append(words, "--note", "preopen")...) + " && " + in.sendFile(),
		})
		for _, key := range books {
			unjudged[key] = true
		}
	}
	for i, state := range in.Books {
		in.Books[i].Settled = state.Settled && !unjudged[state.Book]
	}
}

func takesCorrections(rulebook *rules.Rulebook) bool {
	return rulebook.Set().Edition != rules.FirstEdition && rulebook.BookTerms().Corrections
}
