// Package feed is the one way in for files. It recognises each file's format,
// reads it as people really save and type it, and merges all the files into one
// stream of inputs in trade-date order.
//
// Every file is read twice. A quick survey, in [Open], finds its dates, whether
// they are in order, and how it writes dates and numbers, so an ambiguous file
// stops a run before anything is printed or sent. [Feed.Rows] then streams the
// files that are in order, and sorts the others when their first date comes.
//
// Each format has a file named for it, such as format_csv.go. Those that hold
// tables share the reading of columns and rows, in the table files. [From] makes a feed of
// rows that come from no file.
package feed

import (
	"cmp"
	"context"
	"io"
	"iter"
	"strconv"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Options say how to read a feed.
type Options struct {
	Flags
	// Rulebooks has at least one rulebook. A row that none covers is only
	// counted. The first one's calendar is used.
	Rulebooks []*rules.Rulebook
	// To, unless zero, is the last trade date to read.
	To calendar.Date
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Report, if set, is told of each bad row and of each file that is left out.
	Report func(Problem)
	// Progress, if set, is called as each trade date starts, with the share of
	// the feed's dates that lie before it, or -1 where that is not known.
	Progress func(date calendar.Date, share float64)

	onlyListing bool // set by ReadListing
}

// Place is where a row came from.
type Place struct {
	File string
	// Line counts from 1. Zero stands for the whole file.
	Line int
}

// String returns the place as prices.csv:14.
func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Row is one input of a feed.
type Row struct {
	Place Place
	// Date is the trade date that the row is merged at. It never goes back.
	Date calendar.Date
	// Input is nil for a malformed request or override, which is still owed an
	// answer. Malformed says why, and has the answer.
	Input     events.Input
	Malformed *events.Refusal
	// Entry is set if the row is from a live system's journal.
	Entry *Entry

	raw   []byte // a malformed record, as the file has it
	early bool   // a price from before its rules start
}

// Entry is what a journal says of a row, besides its input.
type Entry struct {
	// Rulebook is the rules that decided it.
	Rulebook *rules.Rulebook
	// Book is the one book that it is for, or empty if it is to be routed anew.
	Book string
	// Extra is set if the row is no input of its own. It repeats one for a further
	// book or, with no Input, has its book switch to the rulebook.
	Extra bool
	// Voided is set on a price that a later correction takes back, if the reader looked ahead.
	Voided bool
}

func (r Row) isExtra() bool { return r.Entry != nil && r.Entry.Extra }

// Record returns the row as a record's value. A malformed request of a file is
// given as it was written, so that its sender gets the answer that a replay prints.
func (r Row) Record() []byte {
	if r.Input == nil {
		return r.raw
	}
	return events.AppendJSON(nil, r.Input)
}

// Feed is a set of open files, or another source of rows.
type Feed struct {
	ctx     context.Context
	options Options
	rules   *coverage
	tally   tally
	sources []*source
	closers []io.Closer
	memory  allowance
	// tables has the names of the sources that are tables.
	tables map[string]bool
	// hasStlags says that one of the files is the exchange's.
	hasStlags bool
	adopted   map[string]Place
	listing   Listing

	first, last calendar.Date
	latest      calendar.Date
	rows        func(yield func(Row) bool) error
	// holdBack is set while rows are read ahead, and takes the telling of each problem.
	holdBack func(tell func())
	// reached is the date of the last row that was read ahead and has taken effect.
	reached calendar.Date
}

func newFeed(ctx context.Context, options Options) *Feed {
	return &Feed{ctx: ctx, options: options, rules: newCoverage(options.Rulebooks), adopted: map[string]Place{}, tables: map[string]bool{}}
}

// Open surveys the files. A folder stands for the files in it, and "-" for
// standard input. The context also governs [Feed.Rows].
func Open(ctx context.Context, paths []string, options Options) (*Feed, error) {
	f := newFeed(ctx, options)
	f.rows = f.mergeAcrossGaps
	if err := options.check(); err != nil {
		return nil, err
	}
	for _, path := range paths {
		if err := f.addPath(path); err != nil {
			f.Close()
			return nil, err
		}
	}
	if err := f.checkFlagsUsed(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Rows returns the inputs by trade date. Within a date come requests and
// overrides, then settlements, then open interest, then the requests that have
// no date of their own, then corrections with what follows them in their files,
// each in file order. An error ends the sequence.
//
// Ranging again starts over, and so do the counts of [Feed.Summary].
func (f *Feed) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		f.tally.restart()
		err := f.rows(func(row Row) bool {
			f.latest = row.Date
			if row.Input != nil && !row.early && !row.isExtra() {
				f.tally.passed.Add(1)
			}
			return yield(row, nil)
		})
		if err != nil {
			yield(Row{}, err)
		}
	}
}

// Options returns those that the feed was opened with.
func (f *Feed) Options() Options { return f.options }

// Mute stops the reports, which ranging again would repeat.
func (f *Feed) Mute() (unmute func()) {
	report := f.options.Report
	f.options.Report = nil
	return func() { f.options.Report = report }
}

// Latest returns the date of the last row that [Feed.Rows] gave.
func (f *Feed) Latest() calendar.Date { return f.latest }

// Close lets go of the files.
func (f *Feed) Close() {
	for _, closer := range f.closers {
		closer.Close() // They were only read.
	}
	f.closers = nil
}

func (f *Feed) startDate(date calendar.Date) error {
	if f.options.Progress != nil {
		f.options.Progress(date, f.share(date))
	}
	return f.ctx.Err()
}

func (f *Feed) share(date calendar.Date) float64 {
	last := min(f.last, cmp.Or(f.options.To, atEnd))
	if last == 0 || last < f.first {
		return -1
	}
	return float64(date-f.first) / float64(last-f.first+1)
}
