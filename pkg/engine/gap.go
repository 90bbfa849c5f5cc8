package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// IsGap reports whether one trade date lies so far past another that a lone
// price for it would be refused. A future with no price yet, whose date is zero, has no gap.
// It counts the days of the built-in calendar.
func (e *Engine) IsGap(from, to calendar.Date) bool { return e.isGap(e.rules.Calendar(), from, to) }

func (e *Engine) isGap(days *calendar.Calendar, from, to calendar.Date) bool {
	if e.terms.GapDays == 0 || from == 0 || int(to-from) < e.terms.GapDays {
		return false
	}
	for range e.terms.GapDays {
		from = days.Next(from)
	}
	return from <= to
}

// checkGap keeps one mistyped year from expiring a whole book. It sets the price
// aside, and takes it after all if the future's next price agrees that time has
// moved on. So a feed that really resumes loses nothing.
//
// It goes by the future's own prices, so every book that they feed decides alike.
func (d decision) checkGap(in *events.SettlementPrice, future *rules.Future, latest calendar.Date) *events.Refusal {
	book := d.book
	aside := book.takeSetAside(in.Future)
	if !d.isGap(d.calendar, latest, in.TradeDate) {
		return nil
	}
	isRepeat := aside.Contract == in.Contract() && aside.TradeDate == in.TradeDate
	switch {
	case aside.TradeDate != 0 && aside.TradeDate <= in.TradeDate && !isRepeat && !d.isGap(d.calendar, aside.TradeDate, in.TradeDate):
		d.accept(aside, future)
	case !in.Confirmed:
		book.SetAside, book.changes.Header = append(book.SetAside, ContractPrice{in.Contract(), in.TradeDate, in.Price}), true
		return events.Refuse(events.CodeImplausibleDate, `%s's price is dated %s, %d or more business days after %s last settled, on %s; is the year right? `+
			`If so, send it with "confirmed":true, or go on: it is taken if %s's next price is as late`,
			in.Contract(), in.TradeDate, d.terms.GapDays, in.Future, latest, in.Future)
	}
	return nil
}

// takeSetAside returns the zero price if the future has none.
func (b *Book) takeSetAside(future string) (aside ContractPrice) {
	if i := slices.IndexFunc(b.SetAside, func(price ContractPrice) bool { return price.Contract.Future == future }); i >= 0 {
		aside = b.SetAside[i]
		b.SetAside, b.changes.Header = slices.Delete(b.SetAside, i, i+1), true
	}
	return aside
}

// voidSetAside is all that a correction can do for a date that its future has not reached.
func (d decision) voidSetAside(in *events.SettlementCorrection, latest calendar.Date) (outcome string, denial *events.Refusal) {
	isVoided := func(price ContractPrice) bool { return price.TradeDate == in.TradeDate && voidedBy(in)(price.Contract) }
	if len(in.Prices) == 1 && slices.ContainsFunc(d.book.SetAside, isVoided) {
		d.book.takeSetAside(in.Future)
		return "the price had only been set aside, and is now dropped", nil
	}
	known := ""
	if latest != 0 {
		known = ", as its latest are of " + latest.String()
	}
	return "", events.Refuse(events.CodeNothingToCorrect, "%s has no prices for %s%s; is the date right? "+
		"A price that was refused or never sent needs no correction: send it as a settlement", in.Future, in.TradeDate, known)
}
