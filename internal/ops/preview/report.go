package preview

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/live/journal/decide"
	"github.com/strikeline/strikeline/pkg/events"
)

// Flags are those of every command that can be previewed.
type Flags struct {
	DryRun bool   `env:"-" help:"Write nothing. Print what would be published and refused, and fail if anything would be refused."`
	Format string `default:"text" enum:"text,json" env:"-" help:"How --dry-run prints: text sums up each series, and json gives the records as JSON lines."`
}

// A Report prints what a preview would publish and refuse.
type Report struct {
	out, notes io.Writer
	// lines is set if each record is printed as it comes.
	lines *bufio.Writer

	series map[events.SeriesID]*summary
	events int
	// answers are those to operators that say more than the events do.
	answers []string
	refused []feed.Problem
	// skipped are the refusals that reading the files has found.
	skipped map[feed.Problem]bool
	caveat  string
}

// shownLines bounds the answers and the refusals that the text spells out.
const shownLines = 20

// Report returns an empty report. In JSON, what is not a record goes to stderr.
func (f Flags) Report(stdout, stderr io.Writer) *Report {
	r := &Report{out: stdout, notes: stdout, series: map[events.SeriesID]*summary{}, skipped: map[feed.Problem]bool{}}
	if f.Format == "json" {
		r.notes, r.lines = stderr, bufio.NewWriter(stdout)
	}
	return r
}

// Say prints a sentence for people.
func (r *Report) Say(format string, args ...any) {
	fmt.Fprintln(r.notes, tabular.Printable(fmt.Sprintf(format, args...)))
}

func (r *Report) add(o *decide.Outcome, from feed.Place) error {
	records := make([]events.Record, 0, len(o.Events)+2)
	for _, event := range o.Events {
		id := event.Head().Series
		if r.series[id] == nil {
			r.series[id] = new(summary)
		}
		r.series[id].add(event)
		r.events, records = r.events+1, append(records, event)
	}
	if o.Answer != nil {
		records = append(records, o.Answer)
	}
	switch {
	case o.Rejection != nil:
		records = append(records, o.Rejection)
		r.refuse(feed.Problem{Place: from, Code: o.Rejection.Code, Cause: o.Rejection.Message})
	case o.Answer != nil && o.Answer.Status == events.StatusRejected:
		r.refuse(feed.Problem{Place: from, Code: o.Answer.Code, Cause: o.Answer.Message})
	case o.Answer != nil:
		r.noteAnswer(o.Answer)
	}
	for i := 0; r.lines != nil && i < len(records); i++ {
		if _, err := r.lines.Write(append(events.AppendJSON(r.lines.AvailableBuffer(), records[i]), '\n')); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) noteAnswer(answer *events.StrikeRequestAnswered) {
	line := fmt.Sprintf("%s would be %s", cmp.Or(answer.Series, answer.Future), answer.Status)
	switch {
	case answer.Strike != nil:
	case answer.Message != "":
		r.answers = append(r.answers, line+": "+answer.Message+".")
	case answer.Status == events.StatusPaused, answer.Status == events.StatusResumed:
		r.answers = append(r.answers, "Requests for "+line+".")
	}
}

// Skip counts a bad row of a file as refused.
func (r *Report) Skip(bad feed.Problem) {
	r.refused, r.skipped[bad] = append(r.refused, bad), true
}

func (r *Report) refuse(problem feed.Problem) {
	if !r.skipped[problem] { // A bad row that is owed an answer is sent all the same.
		r.refused = append(r.refused, problem)
	}
}

// Finish prints the summary. Its error says so if anything would be refused.
func (r *Report) Finish() error {
	if err := r.printRecords(); err != nil {
		return err
	}
	r.printRefusals()
	if r.caveat != "" {
		r.Say("%s", r.caveat)
	}
	if r.events == 0 {
		r.Say("This was a dry run, and nothing was written. No event would be published.")
	} else {
		r.Say("This was a dry run, and nothing was written. %s would be published, in %s series.", prose.Count(r.events, "event"), prose.Number(len(r.series)))
	}
	if len(r.refused) > 0 {
		return fmt.Errorf("%s would be refused", prose.Count(len(r.refused), "input"))
	}
	return nil
}

func (r *Report) printRecords() error {
	if r.lines != nil {
		return r.lines.Flush()
	}
	if len(r.series) > 0 {
		table := tabular.Table{Columns: []tabular.Column{
			{Key: "series", Title: "Series"}, {Key: "added", Title: "Added"}, {Key: "delisted", Title: "Delisted"}, {Key: "change", Title: "Change", Wrap: 70},
		}}
		for _, id := range slices.SortedFunc(maps.Keys(r.series), events.SeriesID.Compare) {
			s := r.series[id]
			table.Add(tabular.Text(id.String()), tabular.Int(len(s.added)), tabular.Int(len(s.delisted)), tabular.Text(s.words()))
		}
		if err := table.Write(r.out, tabular.Plain); err != nil {
			return err
		}
	}
	for _, line := range r.answers[:min(len(r.answers), shownLines)] {
		r.Say("%s", line)
	}
	if hidden := len(r.answers) - shownLines; hidden > 0 {
		r.Say("There would be %s; --format json gives them all.", prose.Count(hidden, "more answer"))
	}
	return nil
}

// printRefusals shows some of each kind, so that a flood of one does not hide another.
func (r *Report) printRefusals() {
	shown, hidden := map[events.Code]int{}, 0
	for _, problem := range r.refused {
		switch shown[problem.Code]++; {
		case r.lines == nil && shown[problem.Code] > shownLines:
			hidden++
		case problem.Place == feed.Place{}:
			r.Say("Refused (%s): %s", problem.Code, problem.Cause)
		default:
			r.Say("%s: refused (%s): %s", problem.Place, problem.Code, problem.Cause)
		}
	}
	if hidden > 0 {
		r.Say("%s more like those would be refused; --format json names them all.", prose.Number(hidden))
	}
}

// summary is what would happen to one series.
type summary struct {
	life            []string
	added, delisted []events.Price
}

func (s *summary) add(event events.Event) {
	switch event := event.(type) {
	case *events.SeriesListed:
		s.life = append(s.life, "is listed")
	case *events.SeriesAmended:
		if event.LastTradingDay == event.PreviousLastTradingDay {
			s.life = append(s.life, "gets new terms: "+prose.Specification(event.Specification))
			return
		}
		s.life = append(s.life, fmt.Sprintf("last trading day moves from %s to %s", event.PreviousLastTradingDay, event.LastTradingDay))
	case *events.SeriesExpired:
		s.life = append(s.life, ending(event))
	case *events.StrikeAdded:
		s.added = append(s.added, event.Strike)
	case *events.StrikeDelisted:
		s.delisted = append(s.delisted, event.Strike)
	}
}

func ending(event *events.SeriesExpired) string {
	switch {
	case event.Withdrawn:
		return "IS WITHDRAWN, for good"
	case event.Correction:
		return "its final price is corrected"
	default:
		return "EXPIRES, for good"
	}
}

func (s *summary) words() string {
	words := s.life
	if len(s.added) > 0 {
		words = append(words, "adds "+extent(s.added))
	}
	if len(s.delisted) > 0 {
		words = append(words, "delists "+extent(s.delisted))
	}
	return strings.Join(words, "; ")
}

// extent names a few strikes, and gives the ends of many.
func extent(strikes []events.Price) string {
	const few = 6
	strikes = slices.Compact(slices.Sorted(slices.Values(strikes)))
	if len(strikes) > few {
		// Strikes at both ends of a chain must not read as all those between.
		for i := 1; i < len(strikes); i++ {
			if strikes[i]-strikes[i-1] > (strikes[len(strikes)-1]-strikes[0])/2 {
				return extent(strikes[:i]) + " and " + extent(strikes[i:])
			}
		}
		return fmt.Sprintf("strikes from %s to %s", strikes[0], strikes[len(strikes)-1])
	}
	return strings.Join(prose.Texts(strikes), ", ")
}
