package export

import (
	"maps"
	"slices"

	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/instrument"
)

// Change says what became of an instrument since the business day before.
type Change string

// The changes.
const (
	Added   Change = "added"
	Amended Change = "amended"
	Removed Change = "removed"
)

// Changes yields what turns the file of the business day before into that of a date.
//
// That file was usually written before its day opened. So the rows repeat whatever
// may have changed during that day, such as a requested strike.
func Changes(source Source, on calendar.Date, options Options) Rows {
	return fromEvents(source, on, options, func(past *history.History) []Row {
		before := options.dayBefore(past.Series, on)
		was, is := options.chainOn(past, before), options.chainOn(past, on)
		late := lateChangesOf(past, before)
		amended := late.amended || was.LastTradingDay != is.LastTradingDay || was.Specification != is.Specification
		if was.Seq == 0 { // It may have been withdrawn during that day.
			listed := past.Entries[0].Event.(*events.SeriesListed)
			was = &events.Chain{EventHead: listed.EventHead, Listing: listed.Listing}
			options.Rules.Specify(was)
		}

		known := maps.Clone(late.strikes)
		for _, strike := range slices.Concat(was.Strikes, is.Strikes) {
			known[strike.Strike] = strike
		}
		var rows []Row
		for _, price := range slices.Sorted(maps.Keys(known)) {
			i, wasListed := was.Find(price)
			_, isListed := is.Find(price)
			_, isLate := late.strikes[price]
			change, chain := Amended, is
			switch {
			case !isListed:
				change, chain = Removed, was
			case !wasListed || isLate:
				change = Added
			case !amended && was.Strikes[i] == known[price]:
				continue
			}
			for _, option := range instrument.Pair(chain, known[price]) {
				rows = append(rows, Row{change, option})
			}
		}
		return rows
	})
}

// lateChanges took effect on a day, and may have been published after it opened.
type lateChanges struct {
	strikes map[events.Price]events.ListedStrike
	amended bool
}

func lateChangesOf(past *history.History, day calendar.Date) lateChanges {
	late := lateChanges{strikes: map[events.Price]events.ListedStrike{}}
	listed := map[events.Price]events.ListedStrike{}
	for _, entry := range past.Entries {
		thatDay := entry.Event.Head().EffectiveDate == day
		switch event := entry.Event.(type) {
		case *events.StrikeAdded:
			listed[event.Strike] = events.ListedStrike{Strike: event.Strike, EffectiveDate: event.EffectiveDate, Reason: event.Reason}
			if thatDay && event.Reason != events.ReasonRange {
				late.strikes[event.Strike] = listed[event.Strike]
			}
		case *events.StrikeDelisted:
			if thatDay && event.Reason != events.ReasonExpired {
				late.strikes[event.Strike] = listed[event.Strike]
			}
		case *events.SeriesAmended:
			late.amended = late.amended || thatDay
		}
	}
	return late
}
