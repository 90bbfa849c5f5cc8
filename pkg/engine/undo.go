package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Undo is what a series needs to go back to before its last evaluation's trade
// date. It holds only what has changed since, so a quiet day's is a few numbers.
// It is zero where the rulebook takes no corrections.
type Undo struct {
	// Date is the trade date that can be undone.
	Date calendar.Date

	// These are the series' fields of the same names, as they were. Started is its length.
	TradeDate, RangeAddedOn, ReportDate calendar.Date
	Price                               events.Price
	Ranges                              []Range
	Started                             int

	// Added are the strikes that the series did not have. Changed are those that
	// it had and that have changed or gone, as they were. Both ascend.
	Added   []events.Price
	Changed []Strike
	// Older merges the reports of earlier dates that were applied. The series still has that of Date itself.
	Older Report
	// Delisted and Pruned are what operators took off, which a correction must not bring back by itself.
	Delisted, Pruned []events.Price
}

// BookUndo is what a book needs to take back the prices of its latest trade date.
type BookUndo struct {
	// Date is the book's, or zero if the book has kept nothing of that date.
	Date calendar.Date
	// Replaced are the earlier prices that the date's own pushed out.
	Replaced []ContractPrice
	// Ended is the last of the series that ended for good because the book
	// reached the date, and EndedOn its last trading day.
	Ended   events.SeriesID
	EndedOn calendar.Date
}

// startUndo reuses the day before's memory, so that a quiet day allocates nothing.
func (s *Series) startUndo(date calendar.Date) {
	s.Undo = Undo{
		Date: date, TradeDate: s.TradeDate, RangeAddedOn: s.RangeAddedOn, ReportDate: s.ReportDate,
		Price: s.Price, Ranges: append(s.Undo.Ranges[:0], s.Ranges...), Started: len(s.Started), Changed: s.Undo.Changed[:0],
	}
}

func (u *Undo) noteAdded(price events.Price) {
	if u.Date == 0 {
		return
	}
	u.Delisted, u.Pruned = without(u.Delisted, price), without(u.Pruned, price)
	if _, hadIt := findStrike(u.Changed, price); !hadIt {
		u.Added = with(u.Added, price)
	}
}

// noteChange is called before a strike changes.
func (u *Undo) noteChange(strike Strike) {
	if i, noted := findStrike(u.Changed, strike.Price); u.Date != 0 && !noted && !has(u.Added, strike.Price) {
		u.Changed = slices.Insert(u.Changed, i, strike)
	}
}

func (u *Undo) noteRemoved(strike Strike) {
	u.noteChange(strike)
	u.Added = without(u.Added, strike.Price)
}

// noteOverride takes u.Delisted or u.Pruned.
func (u *Undo) noteOverride(set *[]events.Price, price events.Price) {
	if u.Date != 0 {
		*set = with(*set, price)
	}
}

func (u *Undo) noteReport(report Report) {
	if report.TradeDate < u.Date {
		u.Older = u.Older.merged(report)
	}
}

func (u *BookUndo) noteEnded(s *Series) {
	if u.Date != 0 && s.LastTradingDay > u.EndedOn {
		u.Ended, u.EndedOn = s.ID, s.LastTradingDay
	}
}

// rewind puts a series back as it was before the undo's date, with the reports
// that it has applied since waiting again. It publishes nothing, and leaves the
// old slice of strikes as it is.
func (s *Series) rewind() {
	undo := s.Undo
	if s.ReportDate == undo.Date {
		s.Reports = slices.Insert(s.Reports, 0, s.latestReport())
	}
	if undo.Older.TradeDate != 0 {
		s.Reports = slices.Insert(s.Reports, 0, undo.Older)
	}
	s.Strikes = slices.DeleteFunc(slices.Clone(s.Strikes), func(strike Strike) bool { return has(undo.Added, strike.Price) })
	for _, was := range undo.Changed {
		if i, listed := s.find(was.Price); listed {
			s.Strikes[i].IdleDays, s.Strikes[i].Held = was.IdleDays, was.Held
		} else {
			s.Strikes = slices.Insert(s.Strikes, i, was)
		}
	}
	for _, price := range undo.Delisted {
		s.Suppressed = without(s.Suppressed, price)
	}
	s.TradeDate, s.RangeAddedOn, s.ReportDate = undo.TradeDate, undo.RangeAddedOn, undo.ReportDate
	s.Price, s.Ranges, s.Started, s.Undo = undo.Price, undo.Ranges, s.Started[:undo.Started], Undo{}
}

func (s *Series) latestReport() Report {
	report := Report{TradeDate: s.ReportDate, Traded: s.Traded}
	for _, strike := range s.Strikes {
		if strike.Held {
			report.Held = append(report.Held, strike.Price)
		}
	}
	return report
}

// dropUndo is for rules that take no corrections, under which an undo would go out of date.
func (b *Book) dropUndo() {
	if b.Undo.Date != 0 {
		b.Undo, b.changes.Header = BookUndo{}, true
	}
	for _, s := range b.series {
		if s.Undo.Date != 0 {
			s.Undo = Undo{}
			b.touch(s)
		}
	}
}
