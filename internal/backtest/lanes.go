package backtest

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// lanes decide many rows at once. Books share nothing, so each has a lane in which
// it takes its own steps in order. The cores share the lanes, and a book stays in
// one core's cache for all its steps.
type lanes struct {
	byKey map[string]*lane
	busy  []*lane
	// steps are in the order in which they were added.
	steps   []step
	workers []worker
}

type lane struct {
	book  *engine.Book
	steps []int
}

// step is one thing that happens to one book.
type step struct {
	// under applies the input. With none it ends the day if endsDay is set, and otherwise adopts the book.
	under   *engine.Engine
	input   events.Input
	endsDay bool
	printed bool

	// lines has the events, if they are printed.
	lines   []byte
	events  int
	answer  *events.StrikeRequestAnswered
	refusal *events.Refusal
}

func newLanes() *lanes {
	return &lanes{byKey: map[string]*lane{}, workers: make([]worker, runtime.GOMAXPROCS(0))}
}

func (l *lanes) add(book string, s step) {
	to := l.byKey[book]
	if to == nil {
		to = &lane{book: engine.NewBook(book)}
		l.byKey[book] = to
	}
	if len(to.steps) == 0 {
		l.busy = append(l.busy, to)
	}
	to.steps, l.steps = append(to.steps, len(l.steps)), append(l.steps, s)
}

// decide takes the steps that were added, and returns them with their outcomes. They are good until the next add.
func (l *lanes) decide() []step {
	var taken atomic.Int64
	var group sync.WaitGroup
	for i := range min(len(l.workers), len(l.busy)) {
		group.Go(func() {
			w := l.workers[i] // A copy, as neighbours in the slice would share a cache line.
			w.lines = w.lines[:0]
			for n := taken.Add(1); n <= int64(len(l.busy)); n = taken.Add(1) {
				w.run(l.busy[n-1], l.steps)
			}
			l.workers[i] = w
		})
	}
	group.Wait()
	steps := l.steps
	l.steps, l.busy = l.steps[:0], l.busy[:0]
	return steps
}

type worker struct {
	result engine.Result
	lines  []byte
}

func (w *worker) run(lane *lane, steps []step) {
	for _, i := range lane.steps {
		s := &steps[i]
		switch {
		case s.input != nil:
			s.under.Apply(lane.book, s.input, &w.result)
		case s.endsDay:
			s.under.AssumeNoOpenInterest(lane.book, &w.result)
		default:
			s.under.Adopt(lane.book, &w.result)
		}
		s.events, s.answer, s.refusal = len(w.result.Events), w.result.Answer, w.result.Refusal
		if s.printed {
			from := len(w.lines)
			for _, event := range w.result.Events {
				w.lines = append(events.AppendJSON(w.lines, event), '\n')
			}
			s.lines = w.lines[from:]
		}
	}
	lane.book.TakeChanges()
	lane.steps = lane.steps[:0]
}
