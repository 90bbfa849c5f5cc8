package rules

import (
	"fmt"
	"time"
)

// Guards are a product's terms against ordinary mistakes. A zero turns a guard
// off, and edition 1 has none.
type Guards struct {
	// MinStrike is the lowest strike that can be requested, as a share of the price.
	MinStrike Percent
	// A report is in another unit if most of its strikes are unlisted, and above
	// ReportMultiple times the price or below ReportMinStrike of it.
	ReportMultiple  int
	ReportMinStrike Percent
	// LatestReportOnly has a report list nothing once a later day's has been applied.
	LatestReportOnly bool
	// EarliestDate brings a strike forward when it is needed before the date that it was listed for.
	EarliestDate bool
	// QueueByDate has a queued request wait for the date that its answer gave.
	QueueByDate bool
	// RequestsPerSeries is how many strikes one requester can have listed in a series.
	RequestsPerSeries int
}

// BookTerms hold for each book as a whole. A zero turns a term off, and edition 1 has none.
type BookTerms struct {
	// Corrections has a book keep what its latest trade date changed, so that it can decide that date again.
	Corrections bool
	// GapDays is how many business days past its future's last one make a lone price implausible.
	GapDays int
	// RequestsPerDay is how many requests of one requester a book accepts on one open date.
	RequestsPerDay int
	// RememberedRequests is how many accepted requests a book remembers. Past it, the oldest are forgotten.
	RememberedRequests int
}

// BookTerms returns the terms that hold for each book.
func (r *Rulebook) BookTerms() BookTerms { return r.bookTerms }

func (s *guardsSpec) patch(guards *Guards) {
	if s == nil {
		return
	}
	takePercent(&guards.MinStrike, s.MinStrike)
	takePercent(&guards.ReportMinStrike, s.ReportMinStrike)
	take(&guards.ReportMultiple, s.ReportMultiple)
	take(&guards.LatestReportOnly, s.LatestReportOnly)
	take(&guards.EarliestDate, s.EarliestDate)
	take(&guards.QueueByDate, s.QueueByDate)
	take(&guards.RequestsPerSeries, s.RequestsPerSeries)
}

// takePercent reads a whole number, as 0 is no [Percent] that an overlay can give.
func takePercent(setting *Percent, given *int) {
	if given != nil {
		*setting = Percent(*given) * wholePercent / 100
	}
}

func (s *booksSpec) patch(terms *BookTerms) {
	if s == nil {
		return
	}
	take(&terms.Corrections, s.Corrections)
	take(&terms.GapDays, s.GapDays)
	take(&terms.RequestsPerDay, s.RequestsPerDay)
	take(&terms.RememberedRequests, s.RememberedRequests)
}

// checkEdition keeps edition 2's terms out of edition 1, whose fingerprint does
// not show them, and whose decisions release 1.0 must be able to repeat.
func (l *loader) checkEdition() error {
	if l.rulebook.set.Edition > FirstEdition {
		return nil
	}
	var err error
	refuse := func(at place, key string, given bool) {
		if given && err == nil { // Finding a line means reading the overlay again.
			err = at.at(key).errorf("%s needs edition 2 of the rulebook, and this runs on edition 1; run `processor upgrade` first", key)
		}
	}
	for _, root := range l.documents {
		refuse(root, "books", root.overlay.doc.Books != nil)
		for code, at := range root.entries("futures") {
			given := root.overlay.doc.Futures[code]
			refuse(at, "multiplier", given.Multiplier != 0)
			refuse(at, "currency", given.Currency != "")
			refuse(at, "option_tick", given.OptionTick != 0)
			refuse(at, "basis", given.Basis != "")
		}
	}
	for _, c := range l.changes {
		refuse(c.place, "guards", c.Terms.Guards != nil)
		refuse(c.place, "last_trading_time", c.Terms.LastTradingTime != nil)
		refuse(c.place, "contract", c.Terms.Contract != nil)
		refuse(c.place, "symbol", c.Terms.Symbol != nil)
		refuse(c.place, "exercise", c.Terms.Exercise != nil)
	}
	return err
}

// TimeOfDay is a time on Chicago's clocks, in minutes after midnight.
type TimeOfDay int

// TimeOfDayAt returns what a clock in the instant's own location shows.
func TimeOfDayAt(instant time.Time) TimeOfDay { return TimeOfDay(60*instant.Hour() + instant.Minute()) }

// String returns the time as 13:20.
func (t TimeOfDay) String() string { return fmt.Sprintf("%02d:%02d", t/60, t%60) }

// UnmarshalText reads 13:20.
func (t *TimeOfDay) UnmarshalText(text []byte) error {
	parsed, err := time.Parse("15:04", string(text))
	if err != nil || len(text) != len("15:04") {
		return fmt.Errorf("%.40q is not a time of day in Chicago on a 24-hour clock, such as 13:20 or 09:30", text)
	}
	*t = TimeOfDayAt(parsed)
	return nil
}
