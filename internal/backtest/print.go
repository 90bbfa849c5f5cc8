package backtest

import (
	"bufio"
	"cmp"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// PrintOptions say what [Print] assumes and leaves out.
type PrintOptions struct {
	// From is the first trade date whose rows' output is printed. Earlier rows
	// only build up the books.
	From calendar.Date
	// AssumeNoOpenInterest and Versions are as in [Options].
	AssumeNoOpenInterest bool
	Versions             Versions
}

// A round is the rows that are decided together. Its output waits in memory, so
// the rows are as many as would give about roundBytes, going by the round before.
const (
	roundBytes   = 4 << 20
	minRoundRows = 64
)

// Print replays the feed and writes each event and answer as a line of JSON:
// the bytes that the live processor publishes. It uses every core, and yet writes,
// reports and stops exactly as a [Replay] of one row at a time would.
func Print(w io.Writer, rulebook *rules.Rulebook, in *feed.Feed, options PrintOptions) error {
	p := printer{
		PrintOptions: options, in: in, out: bufio.NewWriterSize(w, 64<<10), roundRows: minRoundRows,
		engine: engine.New(rulebook), engines: engines{}, lanes: newLanes(), today: map[string]*engine.Engine{},
	}
	err := p.run()
	if err == nil && !p.decided {
		err = in.TooEarly()
	}
	// What was decided before a failure is still printed, in whole lines.
	return cmp.Or(err, p.out.Flush())
}

type printer struct {
	PrintOptions
	in  *feed.Feed
	out *bufio.Writer

	engine  *engine.Engine
	engines engines
	lanes   *lanes
	date    calendar.Date
	// today has the books whose day is still to end, each with the rules of its last step.
	today map[string]*engine.Engine

	roundRows int
	turns     []turn
	decided   bool
}

// turn is a row's part in a round.
type turn struct {
	// steps counts the row's own, and those that end the day before it.
	steps int
	// refusal is set if the row reached no book.
	refusal *events.Refusal
}

func (p *printer) run() error {
	for batch := range p.in.Batches() {
		for from := 0; from < len(batch.Rows); from += len(p.turns) {
			if err := p.round(batch, from); err != nil {
				return err
			}
		}
		if err := batch.Reach(len(batch.Rows)); err != nil {
			return err
		}
	}
	p.endDay()
	_, err := p.write(p.lanes.decide())
	return err
}

func (p *printer) round(batch *feed.Batch, from int) error {
	rows := batch.Rows[from:min(from+p.roundRows, len(batch.Rows))]
	p.turns = p.turns[:0]
	for _, row := range rows {
		before := len(p.lanes.steps)
		refusal := p.plan(row)
		p.turns = append(p.turns, turn{len(p.lanes.steps) - before, refusal})
	}
	steps, bytes := p.lanes.decide(), 0
	for i, turn := range p.turns {
		if err := batch.Reach(from + i); err != nil {
			return err
		}
		written, err := p.write(steps[:turn.steps])
		if err == nil {
			err = p.answer(&rows[i], turn.refusal, steps[:turn.steps])
		}
		if err != nil {
			return err
		}
		steps, bytes = steps[turn.steps:], bytes+written
	}
	p.roundRows = max(min(len(rows)*roundBytes/(bytes+1), 2*p.roundRows, math.MaxInt16), minRoundRows)
	return nil
}

// plan gives a row to the lanes of its books, after ending the day before if the row starts a new one.
func (p *printer) plan(row feed.Row) (refusal *events.Refusal) {
	if row.Date != p.date {
		p.endDay()
		p.date = row.Date
	}
	var books []string
	under := p.engine
	switch {
	case row.Malformed != nil:
		return row.Malformed
	case row.Entry != nil:
		under, books, refusal = p.engines.routeEntry(row, p.Versions.Of(row.Entry))
	default:
		books, refusal = under.Route(row.Input)
	}
	for _, book := range books {
		p.lanes.add(book, step{under: under, input: row.Input, printed: row.Date >= p.From})
		if p.AssumeNoOpenInterest {
			p.today[book] = under
		}
	}
	return refusal
}

func (p *printer) endDay() {
	if p.date == 0 || len(p.today) == 0 {
		return
	}
	for _, book := range slices.Sorted(maps.Keys(p.today)) {
		p.lanes.add(book, step{under: p.today[book], endsDay: true, printed: p.date >= p.From})
	}
	clear(p.today)
}

func (p *printer) write(steps []step) (bytes int, err error) {
	for i := 0; i < len(steps) && err == nil; i++ {
		p.decided = p.decided || steps[i].events > 0 || steps[i].answer != nil
		_, err = p.out.Write(steps[i].lines)
		bytes += len(steps[i].lines)
	}
	return bytes, err
}

// answer ends a row, whose events have been written. Of its books, only one speaks up.
func (p *printer) answer(row *feed.Row, refusal *events.Refusal, steps []step) error {
	var answer *events.StrikeRequestAnswered
	for i := range steps {
		answer, refusal = cmp.Or(answer, steps[i].answer), cmp.Or(refusal, steps[i].refusal)
	}
	if row.Malformed == nil && row.Entry != nil && row.Entry.Extra {
		refusal = nil // An input is refused once.
	}
	if refusal != nil {
		answer = refusal.Answer
	}
	if answer != nil && row.Date >= p.From {
		if _, err := p.out.Write(append(events.AppendJSON(p.out.AvailableBuffer(), answer), '\n')); err != nil {
			return err
		}
	}
	if refusal != nil {
		return p.in.Refuse(*row, refusal)
	}
	return nil
}
