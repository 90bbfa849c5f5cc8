// Package backtest runs the rules over a feed, with every book in memory.
//
// A [Replay] gives the engine the same inputs, in the same order, as the live
// processor would get from the same files, so it decides the same events.
package backtest

import (
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Options say what a [Replay] assumes and whom it tells. An error from either
// callback ends the replay.
type Options struct {
	// AssumeNoOpenInterest acts as an empty report for each series that has none that day.
	AssumeNoOpenInterest bool
	// Versions are for a journal, whose rows name their own rules.
	Versions Versions
	// OnResult, if set, gets what each row caused. The result is good until it
	// returns. For assumed reports, the row has only its date.
	OnResult func(feed.Row, *engine.Result) error
	// OnDayEnd, if set, is called after the last row of each date.
	OnDayEnd func(calendar.Date, *engine.Market) error
}

// Replay is one run of a rulebook. It is for one goroutine, but several
// replays can be given the same rows.
type Replay struct {
	market  *engine.Market
	options Options
	date    calendar.Date

	rulebook *rules.Rulebook
	engines  engines
}

// New returns a replay in which nothing has happened yet.
func New(rulebook *rules.Rulebook, options Options) *Replay {
	return &Replay{market: engine.NewMarket(rulebook), options: options, rulebook: rulebook, engines: engines{}}
}

// Market returns the books as they stand.
func (r *Replay) Market() *engine.Market { return r.market }

// Rulebook returns the rules of the latest row.
func (r *Replay) Rulebook() *rules.Rulebook { return r.rulebook }

// Run applies the whole feed, tells it which rows the engine refused, and finishes.
func (r *Replay) Run(in *feed.Feed) error {
	for row, err := range in.Rows() {
		if err != nil {
			return err
		}
		result, err := r.apply(row)
		if err == nil && result.Refusal != nil {
			err = in.Refuse(row, result.Refusal)
		}
		if err != nil {
			return err
		}
	}
	return r.Finish()
}

// Apply applies one row, after ending the day before if the row starts a new one.
func (r *Replay) Apply(row feed.Row) error {
	_, err := r.apply(row)
	return err
}

func (r *Replay) apply(row feed.Row) (*engine.Result, error) {
	if row.Date != r.date {
		if err := r.Finish(); err != nil {
			return nil, err
		}
		r.date = row.Date
	}
	var result *engine.Result
	switch {
	case row.Malformed != nil:
		result = &engine.Result{Refusal: row.Malformed}
	case row.Entry != nil:
		result = r.applyEntry(row)
	default:
		result = r.market.Apply(row.Input)
	}
	return result, r.tell(row, result)
}

// Finish ends the last day.
func (r *Replay) Finish() error {
	date := r.date
	if date == 0 {
		return nil
	}
	r.date = 0
	if r.options.AssumeNoOpenInterest {
		if err := r.tell(feed.Row{Date: date}, r.market.AssumeNoOpenInterest()); err != nil {
			return err
		}
	}
	if r.options.OnDayEnd == nil {
		return nil
	}
	return r.options.OnDayEnd(date, r.market)
}

func (r *Replay) tell(row feed.Row, result *engine.Result) error {
	if r.options.OnResult == nil {
		return nil
	}
	return r.options.OnResult(row, result)
}
