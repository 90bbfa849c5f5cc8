package feed

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Problem is a bad row, or a note about what was left out.
type Problem struct {
	Place Place
	// Code is empty for a note.
	Code  events.Code
	Cause string
}

// Error returns the problem as one line, which is safe to show on a terminal.
func (p Problem) Error() string {
	return tabular.Printable(p.Place.String() + ": " + p.Cause)
}

// tally counts what became of the rows.
type tally struct {
	passed, refused                atomic.Int64
	early, noPrice, withheld       atomic.Int64
	adopted, expired, unselected   atomic.Int64
	superseded, unlisted           atomic.Int64
	unwanted, earlierBars, partial atomic.Int64
	// These are counted once, when the files are opened.
	droppedFiles, droppedSheets int64

	mu    sync.Mutex
	bad   map[events.Code]int
	badIn map[string]int // by file
	// unstarted has the first day of the options on each future that has earlier prices.
	unstarted map[string]calendar.Date
	firstBad  *Problem
	uncovered map[string]int // by code
	to        calendar.Date
}

func (t *tally) restart() {
	*t = tally{droppedFiles: t.droppedFiles, droppedSheets: t.droppedSheets, bad: map[events.Code]int{}, badIn: map[string]int{},
		uncovered: map[string]int{}, unstarted: map[string]calendar.Date{}}
}

func (t *tally) uncover(code string, rows int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.uncovered[code] += rows
}

func (t *tally) cutOff(to calendar.Date) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.to = to
}

// Refuse reports and counts a row that the engine refused. It returns an error
// only under --strict. It is safe to call while another goroutine reads rows.
func (f *Feed) Refuse(row Row, refusal *events.Refusal) error {
	if row.Input == nil || row.early {
		return nil // It was counted when it was read.
	}
	f.tally.refused.Add(1)
	// The exchange lists some months that the rules' cycle does not.
	if _, ok := row.Input.(*events.OpenInterest); ok && refusal.Code == events.CodeSeriesNotListed {
		f.tally.unlisted.Add(1)
		return nil
	}
	problem := Problem{Place: row.Place, Code: refusal.Code, Cause: f.withUnitFlag(row.Place, refusal)}
	if f.options.Strict {
		return problem
	}
	f.count(problem)
	return nil
}

// bad is for a row that cannot be read.
func (f *Feed) bad(place Place, code events.Code, cause string) error {
	problem := Problem{Place: place, Code: code, Cause: cause}
	if f.options.Strict {
		return problem
	}
	f.inTurn(func() { f.count(problem) })
	return nil
}

func (f *Feed) count(problem Problem) {
	f.report(problem)
	f.tally.mu.Lock()
	defer f.tally.mu.Unlock()
	f.tally.bad[problem.Code]++
	f.tally.badIn[problem.Place.File]++
	f.tally.firstBad = cmp.Or(f.tally.firstBad, &problem)
}

// Report passes a problem to [Options.Report], without counting it.
func (f *Feed) Report(problem Problem) { f.inTurn(func() { f.report(problem) }) }

func (f *Feed) inTurn(tell func()) {
	if f.holdBack != nil {
		f.holdBack(tell)
	} else {
		tell()
	}
}

func (f *Feed) report(problem Problem) {
	if f.options.Report != nil {
		f.tally.mu.Lock()
		defer f.tally.mu.Unlock()
		f.options.Report(problem)
	}
}

func (t *tally) used() int64 { return t.passed.Load() - t.refused.Load() }

// Summary says, in a few lines, what became of the rows so far.
func (f *Feed) Summary() []string {
	lines := []string{"Used " + prose.Count(f.tally.used(), "input")}
	if len(f.sources) > 0 {
		lines[0] += " from " + prose.Count(len(f.sources), "file")
	}
	if adopted := f.tally.adopted.Load(); adopted > 0 {
		lines[0] += ", with " + prose.Count(adopted, "chain") + " to adopt"
	}
	lines[0] += "."
	return append(lines, f.tally.leftOut()...)
}

func (t *tally) leftOut() (lines []string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if total, codes := breakDown(t.bad, true); total > 0 {
		lines = append(lines, fmt.Sprintf("Skipped %s: %s.", prose.Count(total, "bad row"), codes))
	}
	var outside []string
	if early := t.early.Load(); early > 0 {
		outside = append(outside, prose.Count(early, "row")+" from before its rules start")
	}
	if total, codes := breakDown(t.uncovered, false); total > 0 {
		outside = append(outside, fmt.Sprintf("%s of other contracts (%s)", prose.Count(total, "row"), codes))
	}
	if outside != nil {
		lines = append(lines, "The rulebook does not cover "+strings.Join(outside, " and ")+".")
	}
	for _, other := range []struct {
		n          int64
		what, rest string
	}{
		{t.droppedFiles, "file", "that could not be used"},
		{t.droppedSheets, "sheet", "that could not be used"},
		{t.noPrice.Load(), "row", "with no price"},
		{t.unwanted.Load(), "row", "of another kind than was asked for"},
		{t.earlierBars.Load(), "bar", "from earlier in the day"},
		{t.partial.Load(), "row", "of open interest whose chain may be partial: a spread's, or FIXML's without --whole-chains"},
		{t.withheld.Load(), "open-interest report", "that a bad row may belong to"},
		{t.unlisted.Load(), "open-interest report", "for a series that is not listed"},
		{t.expired.Load(), "chain", "that had expired"},
		{t.superseded.Load(), "strike", "that a later chain no longer has"},
		{t.unselected.Load(), "input", "that --products does not need"},
	} {
		if other.n > 0 {
			lines = append(lines, fmt.Sprintf("Left out %s %s.", prose.Count(other.n, other.what), other.rest))
		}
	}
	if t.to != 0 {
		lines = append(lines, fmt.Sprintf("Stopped after --to %s.", t.to))
	}
	return lines
}

// Unusable returns an error, which says why, if no row so far could be used.
func (f *Feed) Unusable() error {
	if f.tally.used() > 0 {
		return nil
	}
	why := append(f.tally.leftOut(), f.tally.starts()...)
	if len(why) == 0 {
		return errors.New("nothing was usable: the input has no rows")
	}
	if first := f.tally.firstBad; first != nil {
		why = append(why, "The first bad row is "+first.Error())
	}
	return errors.New("nothing was usable. " + strings.Join(why, " "))
}

// TooEarly explains a run that listed nothing, if its prices are from before their options' rules.
func (f *Feed) TooEarly() error {
	starts := f.tally.starts()
	if starts == nil || f.tally.used() == 0 {
		return nil
	}
	return errors.New("nothing was listed. " + strings.Join(starts, " "))
}

func (t *tally) starts() (lines []string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, future := range slices.Sorted(maps.Keys(t.unstarted)) {
		lines = append(lines, fmt.Sprintf("The rules of the options on %s start on %s.", future, t.unstarted[future]))
	}
	if lines != nil {
		lines = append(lines, "Give later prices, or an overlay with an earlier start.")
	}
	return lines
}

// breakDown returns the sum of the counts, and the keys with the largest.
func breakDown[K ~string](counts map[K]int, withCounts bool) (total int, keys string) {
	const shown = 6
	order := slices.SortedFunc(maps.Keys(counts), func(a, b K) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	var names []string
	for i, key := range order {
		total += counts[key]
		switch {
		case withCounts:
			names = append(names, prose.Number(counts[key])+" "+string(key))
		case i < shown:
			names = append(names, string(key))
		case i == shown:
			names = append(names, fmt.Sprintf("and %d more", len(order)-shown))
		}
	}
	return total, strings.Join(names, ", ")
}
