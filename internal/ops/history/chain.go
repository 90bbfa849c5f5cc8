package history

import (
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// CheckDate refuses a date on which nothing traded, or whose strikes nobody can know yet.
func CheckDate(on, today calendar.Date, days *calendar.Calendar) *events.Refusal {
	switch next := days.Next(today); {
	case on > next:
		return events.Refuse(events.CodeFutureDate, "the strikes of %s are not decided yet; the next trade date is %s", on, next)
	case !days.IsBusinessDay(on):
		return events.Refuse(events.CodeInvalidDate, "%s is a %s on which the market is closed; the trade dates around it are %s and %s",
			on, on.Weekday(), days.Previous(on), days.Next(on))
	}
	return nil
}

// CheckDateOfAny is [CheckDate] for rules that may hold several markets, of which one open is enough.
func CheckDateOfAny(on, today calendar.Date, rulebook *rules.Rulebook) *events.Refusal {
	if slices.ContainsFunc(rulebook.Products(), func(p *rules.Product) bool { return CheckDate(on, today, p.Calendar()) == nil }) {
		return nil
	}
	return CheckDate(on, today, rulebook.Calendar())
}

// ChainOn returns the strikes that traded on a date: the events that had taken
// effect by then, folded in order. Events do not give the day's settlement, so
// the chain has none. Its error is an [*events.Refusal] if the series did not trade then.
func (h *History) ChainOn(on calendar.Date) (events.Chain, error) {
	listed, ok := h.Entries[0].Event.(*events.SeriesListed)
	if !ok {
		return events.Chain{}, fmt.Errorf("retention has deleted the first %d events of %s, so its past chains cannot be told", h.Entries[0].Event.Head().Seq-1, h.Series)
	}
	// A price that was dated too late, and voided, leaves a series whose strikes trade before its own date.
	firstDay := listed.EffectiveDate
	for _, entry := range h.Entries {
		if added, ok := entry.Event.(*events.StrikeAdded); ok {
			firstDay = min(firstDay, added.EffectiveDate)
		}
	}
	if on < firstDay {
		return events.Chain{}, events.Refuse(events.CodeSeriesNotListed, "%s was not listed on %s; its first trade date is %s", h.Series, on, firstDay)
	}
	chain := events.Chain{EventHead: listed.EventHead, Listing: listed.Listing, Strikes: []events.ListedStrike{}}
	lastDay := listed.LastTradingDay
	for _, entry := range h.Entries {
		switch event := entry.Event.(type) {
		case *events.SeriesAmended:
			lastDay = event.LastTradingDay
		case *events.SeriesExpired:
			lastDay = event.LastTradingDay
		}
		if entry.Event.Head().EffectiveDate <= on {
			fold(&chain, entry.Event)
		}
	}
	if on > lastDay {
		return events.Chain{}, events.Refuse(events.CodeSeriesExpired, "%s did not trade on %s; its last trading day was %s", h.Series, on, lastDay)
	}
	return chain, nil
}

// fold is more lenient than [events.Chain.Apply], since an event that takes
// effect later may have been left out before this one.
func fold(chain *events.Chain, event events.Event) {
	chain.Seq = event.Head().Seq
	switch event := event.(type) {
	case *events.StrikeAdded:
		if at, listed := chain.Find(event.Strike); !listed {
			chain.Strikes = slices.Insert(chain.Strikes, at, events.ListedStrike{Strike: event.Strike, EffectiveDate: event.EffectiveDate, Reason: event.Reason})
		}
	case *events.StrikeDelisted:
		if at, listed := chain.Find(event.Strike); listed {
			chain.Strikes = slices.Delete(chain.Strikes, at, at+1)
		}
	case *events.SeriesAmended:
		chain.LastTradingDay, chain.Specification = event.LastTradingDay, event.Specification
	}
}
