package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// witness watches a replay and tells what happens to one strike.
type witness struct {
	Question
	// rulebook is the rules of the book now. If they leave out the series, Series is as others have it.
	rulebook *rules.Rulebook
	leftOut  bool
	market   *engine.Market

	history []Entry
	// added and delisted are the strike's latest events of each kind.
	added    *events.StrikeAdded
	delisted *events.StrikeDelisted
	// withdrawn outlasts the book's memory of the series.
	withdrawn bool
	// before is the series as it was until the current row, for the ladders that it had started.
	before engine.Series

	lastRow, lastEffective calendar.Date
}

// state returns the engine's record of the series, or nil.
func (w *witness) state() *engine.Series { return w.book().Lookup(w.Series.ID) }

func (w *witness) book() *engine.Book { return w.market.Book(w.Series.Product.Book) }

func (w *witness) goBy(rulebook *rules.Rulebook) {
	if rulebook == w.rulebook {
		return
	}
	series, err := rulebook.Series(w.Series.ID)
	if w.rulebook, w.leftOut = rulebook, err != nil; !w.leftOut {
		w.Series = series
	}
}

func (w *witness) tell(date calendar.Date, format string, args ...any) {
	if w.lastRow >= w.From {
		w.history = append(w.history, Entry{date, fmt.Sprintf(format, args...)})
	}
}

func (w *witness) observe(row feed.Row, result *engine.Result) {
	w.lastRow = row.Date
	for _, event := range result.Events {
		if event.Head().Series == w.Series.ID {
			w.observeEvent(event, row.Input)
		}
	}
	if state := w.state(); state != nil {
		w.before = *state
	}
	switch in := row.Input.(type) {
	case *events.StrikeRequest:
		if in.Strike == w.Strike {
			w.observeAnswer(result.Answer, max(row.Date, w.openDate()), "Request "+quoted(in.RequestID)+from(in.Requester))
		}
	case *events.ListingOverride:
		if slices.Contains(in.Strikes, w.Strike) && !w.changedBy(result) {
			w.observeAnswer(result.Answer, max(row.Date, w.openDate()), fmt.Sprintf("An override to %s it%s", in.Action, from(in.Operator)))
		}
	}
}

func (w *witness) days() *calendar.Calendar { return w.rulebook.CalendarOf(w.Series.Product.Book) }

func (w *witness) openDate() calendar.Date { return w.book().OpenDate(w.days()) }

func (w *witness) changedBy(result *engine.Result) bool {
	return slices.ContainsFunc(result.Events, func(e events.Event) bool { return e == w.added || e == w.delisted })
}

// observeAnswer tells of a request or an override that left the strike as it was.
func (w *witness) observeAnswer(answer *events.StrikeRequestAnswered, date calendar.Date, subject string) {
	if answer == nil || answer.Series != w.Series.ID.String() {
		return
	}
	switch {
	case answer.Status == events.StatusRejected:
		w.tell(date, "%s was rejected: %s.", subject, answer.Message)
	case answer.Status == events.StatusQueued:
		w.tell(date, "%s was queued for the next settlement.", subject)
	case answer.Status == events.StatusAlreadyListed:
		w.tell(date, "%s found it listed already.", subject)
	case answer.Message != "":
		w.tell(date, "%s left it as it was (%s).", subject, answer.Message)
	}
}

func (w *witness) observeEvent(event events.Event, in events.Input) {
	date := event.Head().EffectiveDate
	w.lastEffective = max(w.lastEffective, date)
	switch event := event.(type) {
	case *events.SeriesListed:
		w.tell(date, "%s was listed, on %s, to trade until %s%s.", event.Series, w.underlying(), event.LastTradingDay, cited(event.Rule))
	case *events.SeriesAmended:
		if event.LastTradingDay == event.PreviousLastTradingDay {
			return // A new specification has no bearing on a strike.
		}
		w.tell(date, "A change of rules moved the last trading day from %s to %s%s.", event.PreviousLastTradingDay, event.LastTradingDay, cited(event.Rule))
	case *events.StrikeAdded:
		if event.Strike == w.Strike {
			w.added = event
			w.tell(date, "Added %s", w.whyAdded(event, in))
		}
	case *events.StrikeDelisted:
		if event.Strike == w.Strike {
			w.delisted = event
			w.tell(date, "Delisted %s", w.whyDelisted(event, in))
		}
	case *events.SeriesExpired:
		switch {
		case event.Correction:
			w.tell(date, "The final price was corrected%s. %s", signature(in, ""), w.outcome(event))
		case event.Withdrawn:
			w.withdrawn = true
			w.tell(date, "%s was withdrawn%s.", event.Series, signature(in, event.Rule))
		default:
			w.tell(date, "%s expired. %s", event.Series, w.outcome(event))
		}
	}
}

func (w *witness) whyAdded(event *events.StrikeAdded, in events.Input) string {
	switch event.Reason {
	case events.ReasonRange:
		return w.whyInRange(event)
	case events.ReasonRequest:
		if request, atOnce := in.(*events.StrikeRequest); atOnce {
			return fmt.Sprintf("at once on request %s%s%s.", quoted(event.RequestID), from(request.Requester), cited(event.Rule))
		}
		return fmt.Sprintf("on request %s, at the settlement after it%s.", quoted(event.RequestID), cited(event.Rule))
	case events.ReasonOpenInterest:
		return "because an open-interest report showed positions in it" + cited(event.Rule) + "."
	default:
		return byOperator(in, event.Rule)
	}
}

func (w *witness) whyInRange(event *events.StrikeAdded) string {
	state := w.state()
	ladder := ladderNamed(w.Series.Product.TermsOn(event.EffectiveDate), event.Ladder)
	text := fmt.Sprintf("by the %s ladder%s, when %s settled at %s on %s. The ladder lists %s",
		ladder.Name, cited(event.Rule), w.underlying(), event.Settlement, state.TradeDate, lowerFirst(ladder.Sentence()))
	firstDay := !w.before.HasStarted(ladder)
	if firstDay && ladder.Count == 0 && ladder.Centre == rules.OnSettlement {
		text += ", and on its first day of the at-the-money strike too"
	}
	at := slices.IndexFunc(state.Ranges, func(r engine.Range) bool { return r.Ladder == ladder.Name })
	text += ", which came to " + span(state.Ranges[at]) + "."
	if firstDay && event.EffectiveDate > state.FirstDay {
		text += " That was the first day on which the series had this ladder."
	}
	return text
}

func (w *witness) whyDelisted(event *events.StrikeDelisted, in events.Input) string {
	switch event.Reason {
	case events.ReasonExpired:
		return "with every other strike, as the series had passed its last trading day" + cited(event.Rule) + "."
	case events.ReasonBroughtForward:
		return "only to be added again, as it was needed before the date that it had been listed for."
	case events.ReasonOutOfRange:
		state, assumed := w.state(), ""
		if in == nil {
			assumed = " That it had no positions is assumed, for want of a report."
		}
		return fmt.Sprintf("as out of range%s. For more than %s in a row it had been outside every range, with no positions, volume or request. "+
			"On %s %s settled at %s, which added other strikes and set %s.%s",
			cited(event.Rule), days(w.Series.Product.TermsOn(event.EffectiveDate).KeepDays),
			state.TradeDate, w.underlying(), state.Price, rangesInWords(state.Ranges), assumed)
	default:
		return byOperator(in, event.Rule)
	}
}

// outcome says how the strike ended, if it was listed to the last.
func (w *witness) outcome(event *events.SeriesExpired) string {
	if event.FinalPrice == nil {
		return fmt.Sprintf("The input has no price for its last trading day, %s.", event.LastTradingDay)
	}
	text := fmt.Sprintf("On its last trading day, %s, %s settled at %s", event.LastTradingDay, w.underlying(), event.FinalPrice)
	switch {
	case slices.Contains(event.InTheMoney.Calls, w.Strike):
		text += fmt.Sprintf(", so the %s call was in the money", w.Strike)
	case slices.Contains(event.InTheMoney.Puts, w.Strike):
		text += fmt.Sprintf(", so the %s put was in the money", w.Strike)
	case w.delisted != nil && w.delisted.Reason == events.ReasonExpired:
		text += ", so neither the call nor the put was in the money"
	}
	if event.Indicative {
		return text + ". That is indicative: the future settles on an index published later."
	}
	return text + "."
}

func byOperator(in events.Input, rule string) string {
	how := ""
	switch in := in.(type) {
	case *events.SettlementCorrection:
		how = fmt.Sprintf("when %s's prices of %s were corrected", in.Future, in.TradeDate)
	case *events.ListingOverride:
		if in.Action == events.ActionPrune {
			how = "as out of range and empty, in a prune"
		}
	}
	return strings.TrimSpace(how+signature(in, rule)) + "."
}

// signature says who gave an override or a correction, and why. Any other input has none.
func signature(in events.Input, rule string) string {
	var operator, note string
	switch in := in.(type) {
	case *events.ListingOverride:
		operator, note = in.Operator, in.Note
	case *events.SettlementCorrection:
		operator, note = in.Operator, in.Note
	default:
		return ""
	}
	text := " by the operator " + quoted(operator) + cited(rule)
	if note != "" {
		text += ", with the note " + quoted(note)
	}
	return text
}

// underlying names what the series' price is that of.
func (w *witness) underlying() string {
	names := prose.Texts(w.Series.Underlying())
	if len(names) == 1 {
		return names[0]
	}
	return "the spread of " + prose.List(names)
}
