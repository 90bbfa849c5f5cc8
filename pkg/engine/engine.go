// Package engine decides which strikes are listed. It is a deterministic state
// machine with no clock, I/O, goroutine or randomness, so live processing and
// replay share it and give the same events.
//
// [Engine.Route] says which books an input concerns, and [Engine.Apply] applies
// it to one [Book]. The caller owns the books and their storage. A [Market]
// does both for programs that keep every book in memory.
package engine

import (
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Engine applies one rulebook. It has no state and never modifies an input, so
// goroutines can share it as long as each has its own books.
type Engine struct {
	rules *rules.Rulebook
	terms rules.BookTerms
	// original is set for edition 1, which takes only the inputs of release 1.0, and stores only its fields.
	original bool
}

// New returns an engine for the rulebook.
func New(rulebook *rules.Rulebook) *Engine {
	return &Engine{rules: rulebook, terms: rulebook.BookTerms(), original: rulebook.Set().Edition == rules.FirstEdition}
}

// Result is what one input caused.
type Result struct {
	// Events are in the order of publication, and come before the answer.
	Events []events.Event
	// Answer is set for every request, override and correction that has no
	// Refusal, also where the rules turn it down.
	Answer *events.StrikeRequestAnswered
	// Refusal is set where the input was bad, and changed no listing.
	Refusal *events.Refusal
}

func (r *Result) reset() {
	clear(r.Events)
	*r = Result{Events: r.Events[:0]}
}

// Apply applies an input to one of the books that [Engine.Route] gave for it.
// It overwrites result, and reuses its slice of events.
func (e *Engine) Apply(book *Book, in events.Input, result *Result) {
	result.reset()
	e.apply(book, in, result)
}

// Adopt ties a book to the engine's rulebook now, as its next input otherwise
// would, so that a series whose last trading day has moved is amended at once.
// It overwrites result, and does nothing more to a book that has these rules.
func (e *Engine) Adopt(book *Book, result *Result) {
	result.reset()
	e.begin(book, result)
}

// AssumeNoOpenInterest acts as an empty report for each series that settled on the
// book's date and has no report for it. It overwrites result.
func (e *Engine) AssumeNoOpenInterest(book *Book, result *Result) {
	result.reset()
	e.begin(book, result).assumeNoOpenInterest()
}

func (e *Engine) apply(book *Book, in events.Input, result *Result) {
	d := e.begin(book, result)
	switch in := in.(type) {
	case *events.SettlementPrice:
		// A price goes to several books, and only its future's own speaks up.
		if refusal := d.settle(in); book.Key == in.Future {
			result.Refusal = refusal
		}
	case *events.OpenInterest:
		result.Refusal = d.report(in)
	case *events.StrikeRequest:
		result.Refusal = d.request(in).Answering(in)
	case *events.ListingOverride:
		result.Refusal = d.override(in).Answering(in)
	case *events.SettlementCorrection:
		if refusal := d.correct(in); book.Key == in.Future {
			result.Refusal = refusal.Answering(in)
		}
	}
}

// decision is the work on one input: its methods read the rules, change the
// book and add to the result.
type decision struct {
	*Engine
	book     *Book
	result   *Result
	calendar *calendar.Calendar
}

func (e *Engine) begin(book *Book, result *Result) decision {
	d := decision{e, book, result, book.calendar}
	if book.rules != e.rules {
		book.calendar = e.rules.CalendarOf(book.Key)
		d.calendar = book.calendar
		d.adoptRulebook()
	}
	return d
}

func (d decision) openDate() calendar.Date { return d.book.OpenDate(d.calendar) }
