// Package explain says in plain words why one strike is or is not listed.
//
// It replays the history and notes what happened to the strike. What would
// happen next is not reasoned out a second time: prices come from searching the
// ladders' own ranges, and the fate of a request from putting one to the engine.
package explain

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Question names a strike, and the day to ask about.
type Question struct {
	Series rules.Series
	Strike events.Price
	// On is a trading day, before its settlement. Zero means the day after the
	// last settlement of the series' book.
	On calendar.Date
	// From is the first trade date whose happenings are told.
	From calendar.Date
	// AssumeNoOpenInterest acts as an empty report for each day that has none.
	AssumeNoOpenInterest bool
	// Versions are for a journal, whose rows name their own rules.
	Versions backtest.Versions
}

// Explanation is the answer to a [Question].
type Explanation struct {
	Series events.SeriesID `json:"series"`
	Strike events.Price    `json:"strike"`
	Unit   string          `json:"unit"`
	On     calendar.Date   `json:"on"`
	Listed bool            `json:"listed"`
	Status Status          `json:"status"`
	// Verdict is the answer in one sentence, and Details are the rest of it.
	Verdict string   `json:"verdict"`
	Details []string `json:"details"`
	// Triggers are the settlements that would list the strike, the soonest first.
	Triggers []Trigger `json:"would_list_at"`
	History  []Entry   `json:"history"`
	// WhatIf, if set, says why this is not what a live system did.
	WhatIf string `json:"what_if,omitempty"`
}

// Status is the verdict for programs.
type Status string

// The statuses.
const (
	Listed            Status = "listed"
	Queued            Status = "queued"               // requested, and waiting for the next settlement
	OutOfRange        Status = "out_of_range"         // on a ladder's grid, but too far from the price
	LadderNotApplying Status = "ladder_not_applying"  // only on the grid of a ladder that the series lacks
	OffGrid           Status = "off_grid"             // on no ladder's grid
	OperatorDelisted  Status = "delisted_by_operator" // and kept off, although in range
	SeriesNotListed   Status = "series_not_listed"
	SeriesExpired     Status = "series_expired"
	ProductLeftOut    Status = "product_left_out" // by the rules that a live system had then
)

// Entry is something that happened to the strike or its series.
type Entry struct {
	Date calendar.Date `json:"date"`
	Text string        `json:"text"`
}

// Run replays the feed as far as the question's day, and answers it.
func Run(in *feed.Feed, rulebook *rules.Rulebook, question Question) (*Explanation, error) {
	if question.On != 0 {
		question.On = rulebook.CalendarOf(question.Series.Product.Book).OnOrAfter(question.On)
	}
	w := &witness{Question: question, rulebook: rulebook}
	var replay *backtest.Replay
	replay = backtest.New(rulebook, backtest.Options{
		AssumeNoOpenInterest: question.AssumeNoOpenInterest,
		Versions:             question.Versions,
		OnResult: func(row feed.Row, result *engine.Result) error {
			w.goBy(replay.Rulebook())
			w.observe(row, result)
			if result.Refusal != nil {
				return in.Refuse(row, result.Refusal)
			}
			return nil
		},
	})
	w.market = replay.Market()
	ahead := &scout{replay: backtest.New(rulebook, backtest.Options{Versions: question.Versions}), book: question.Series.Product.Book, day: question.On}
	if err := applyUntilSettlement(in, replay, ahead); err != nil {
		return nil, err
	}
	if err := cmp.Or(replay.Finish(), in.Unusable()); err != nil {
		return nil, err
	}
	if w.On == 0 {
		w.On = max(w.days().Next(cmp.Or(w.book().Date, in.Latest())), w.lastEffective)
	}
	return w.explain(), nil
}

// applyUntilSettlement applies the rows that come before the scout's day is settled.
func applyUntilSettlement(in *feed.Feed, replay *backtest.Replay, ahead *scout) error {
	for row, err := range in.Rows() {
		before, done := []feed.Row{row}, false
		switch {
		case err != nil:
		case row.Entry != nil:
			before, done, err = ahead.pass(row)
		default:
			done = ahead.day != 0 && afterTrading(row, ahead.day)
		}
		if err != nil || done {
			return err
		}
		for _, row := range before {
			if err := replay.Apply(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// afterTrading reports whether a row of a file comes too late to change what trades on a day.
func afterTrading(row feed.Row, day calendar.Date) bool {
	switch row.Input.(type) {
	case *events.SettlementPrice, *events.SettlementCorrection, *events.OpenInterest:
		return row.Date >= day
	default:
		return row.Date > day
	}
}

// WriteJSON writes the explanation as one JSON object.
func (e *Explanation) WriteJSON(w io.Writer) error {
	return tabular.WriteObject(w, e)
}

// WriteText writes the verdict, the details, and then the history.
func (e *Explanation) WriteText(w io.Writer) error {
	var text strings.Builder
	if e.WhatIf != "" {
		text.WriteString(tabular.Prose(e.WhatIf, "") + "\n")
	}
	text.WriteString(tabular.Prose(e.Verdict, ""))
	for _, detail := range e.Details {
		text.WriteString("\n" + tabular.Prose(detail, ""))
	}
	if len(e.History) > 0 {
		text.WriteString("\nHistory, by the day on which each step took effect:\n")
	}
	for _, entry := range e.History {
		date := fmt.Sprintf("  %s  ", entry.Date)
		text.WriteString(date + tabular.Prose(entry.Text, strings.Repeat(" ", len(date)))[len(date):])
	}
	_, err := io.WriteString(w, text.String())
	return err
}
