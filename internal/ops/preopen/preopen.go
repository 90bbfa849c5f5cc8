// Package preopen answers an operator's evening question: will the right strikes
// be there at the open?
//
// A [Watch] reads the facts from Kafka, and [Facts.Check] judges them. The check
// asks the rulebook what should be listed, and never runs the engine, so it also
// notices what the engine was never told.
package preopen

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Kind names one way in which a day can be broken.
type Kind string

// The kinds, in the order in which to fix them.
const (
	InputWaiting      Kind = "input_waiting"
	RulesChanged      Kind = "rules_changed"
	MisdatedPrice     Kind = "misdated_price"
	RefusedPrice      Kind = "refused_price"
	NoSettlement      Kind = "no_settlement"
	PastExpiry        Kind = "past_expiry"
	SeriesNotListed   Kind = "series_not_listed"
	MissingStrike     Kind = "missing_strike"
	UncheckedMove     Kind = "unchecked_move"
	UncorrectedSpread Kind = "uncorrected_spread"
	StaleOpenInterest Kind = "stale_open_interest"
)

var kinds = []Kind{InputWaiting, RulesChanged, MisdatedPrice, RefusedPrice, NoSettlement, PastExpiry, SeriesNotListed, MissingStrike, UncheckedMove, UncorrectedSpread, StaleOpenInterest}

// Severity says how sure it is that the listings are wrong.
type Severity string

// The severities.
const (
	Error   Severity = "error"   // they are wrong, or cannot be proved right
	Warning Severity = "warning" // they may be, and a person has to look
)

// Finding is one thing to put right.
type Finding struct {
	Kind     Kind     `json:"kind"`
	Severity Severity `json:"severity"`
	// Book is empty where the finding concerns the whole deployment.
	Book string `json:"book"`
	// Subjects are the contracts, series, strikes or topics that Message speaks of.
	Subjects []string `json:"subjects"`
	Message  string   `json:"message"`
	// Fix is a command for a shell. FILE, PRICE and DIR in it are for the operator to fill in.
	Fix string `json:"fix"`
}

// BookState is how far one book has come.
type BookState struct {
	Book      string        `json:"book"`
	TradeDate calendar.Date `json:"trade_date,omitempty"`
	// Settled is set once it has every price that the open needs. Overdue is set
	// if it lacks one that is due by the clock.
	Settled    bool `json:"settled"`
	Overdue    bool `json:"overdue"`
	LiveSeries int  `json:"live_series"`
}

// Report is the verdict on one trade date.
type Report struct {
	On calendar.Date `json:"on"`
	// SettlementDate is the business day before, whose prices decide the strikes.
	SettlementDate calendar.Date `json:"settlement_date"`
	Simulated      bool          `json:"simulated"`
	// Ready is set if there is no finding.
	Ready     bool        `json:"ready"`
	CheckedAt time.Time   `json:"checked_at"`
	Books     []BookState `json:"books"`
	Findings  []Finding   `json:"findings"`
	Notes     []string    `json:"notes"`
}

// Options say how to judge.
type Options struct {
	Rules *rules.Rulebook
	// Whole has the rules in force, if Rules has only some of their products.
	Whole *rules.Rulebook
	// Pinned is set if a processor needs no flags to have those rules.
	Pinned bool
	// Simulated is set where the days do not follow the clock.
	Simulated bool
	// Flags are added to each command of a fix, so that it reaches the same deployment.
	Flags []string
}

// Check judges a trade date. Zero stands for the one that opens next, after the
// prices that are due or that any book has. The error for a wrong date is an [*events.Refusal].
func (f *Facts) Check(on calendar.Date, options Options) (*Report, error) {
	days, latest := options.Rules.Calendar(), f.latestSound(options.Rules)
	switch {
	case on == 0 && options.Simulated && latest == 0:
		return nil, errors.New("the simulation has not sent a price yet")
	case on == 0:
		on = days.Next(max(f.due(options), latest))
	case !days.IsBusinessDay(on) && !slices.ContainsFunc(options.Rules.Products(), func(p *rules.Product) bool { return p.Calendar().IsBusinessDay(on) }):
		return nil, events.Refuse(events.CodeInvalidDate, "%s is a %s on which the market is closed; the next trade date is %s", on, on.Weekday(), days.Next(on))
	case on <= latest:
		return nil, events.Refuse(events.CodeTooLate, "the books have prices of %s, so %s has traded; the date to check is the one that opens next, %s",
			latest, on, days.Next(latest))
	}
	return f.check(on, options), nil
}

// CheckDue judges the trade date after the prices that are due by the clock, and
// passes over the books that are further. So it stays quiet while a day's prices arrive.
func (f *Facts) CheckDue(options Options) (*Report, error) {
	if options.Simulated {
		return f.Check(0, options)
	}
	return f.check(options.Rules.Calendar().Next(f.due(options)), options), nil
}

func (f *Facts) due(options Options) calendar.Date {
	if options.Simulated {
		return 0
	}
	return chicago.SettlementsDue(f.time, options.Rules.Calendar())
}

// An inspection is the making of one report.
type inspection struct {
	*Facts
	*Report
	Options
	// These are the report's, or those of one market while its book is looked at.
	days               *calendar.Calendar
	On, SettlementDate calendar.Date
}

// of returns the inspection on the days of a book's own market, which may be closed when others open.
func (in inspection) of(book string) inspection {
	in.days = in.Rules.CalendarOf(book)
	in.On, in.SettlementDate = in.days.OnOrAfter(in.Report.On), in.days.Previous(in.Report.On)
	return in
}

func (f *Facts) inspect(on calendar.Date, options Options) inspection {
	days := options.Rules.Calendar()
	report := &Report{
		On: on, SettlementDate: days.Previous(on), Simulated: options.Simulated, CheckedAt: f.time.UTC(),
		Books: []BookState{}, Findings: []Finding{}, Notes: []string{},
	}
	return inspection{f, report, options, days, report.On, report.SettlementDate}
}

// check looks at the processors each time, and at the books only if they or the question have changed.
func (f *Facts) check(on calendar.Date, options Options) *Report {
	in := f.inspect(on, options)
	in.checkInput()
	in.checkRules()
	asked := question{on, f.due(options), options.Rules, options.Whole, in.command()}
	judged := f.answer(asked, f.inspect(on, options).judgeSnapshot)
	in.Books, in.Findings, in.Notes = append(in.Books, judged.Books...), append(in.Findings, judged.Findings...), append(in.Notes, judged.Notes...)
	in.Ready = len(in.Findings) == 0
	return in.Report
}

func (in inspection) judgeSnapshot() *Report {
	needed := in.checkBooks()
	in.checkDates()
	in.checkFeed(needed)
	if latest := in.latestSound(in.Rules); latest != 0 && latest < in.days.Previous(in.SettlementDate) {
		in.note("The latest prices are of %s. To check the day after them, as during a backfill, ask for %s.", latest, in.days.Next(latest))
	}
	slices.SortStableFunc(in.Findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(slices.Index(kinds, a.Kind), slices.Index(kinds, b.Kind)), cmp.Compare(a.Book, b.Book))
	})
	return in.Report
}

func (in inspection) find(finding Finding) {
	if finding.Subjects == nil {
		finding.Subjects = []string{}
	}
	in.Findings = append(in.Findings, finding)
}

func (in inspection) note(format string, args ...any) {
	in.Notes = append(in.Notes, fmt.Sprintf(format, args...))
}

// Count returns how many findings have a severity.
func (r *Report) Count(severity Severity) (n int) {
	for _, finding := range r.Findings {
		if finding.Severity == severity {
			n++
		}
	}
	return n
}
