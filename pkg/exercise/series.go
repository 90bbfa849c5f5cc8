package exercise

import (
	"iter"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Series is what a house knows of one series.
type Series struct {
	ID events.SeriesID
	// Days ascend. One that nothing more is owed for is forgotten after a week.
	Days []*Day
	// Decided are the dates that have been decided. They are kept for good, so that none is decided twice.
	Decided []calendar.Date
	// Reported is the date of the latest whole positions, and Held is whether anyone had one.
	Reported calendar.Date
	Held     bool
}

// Day is a series' inputs for one cutoff. They are never modified.
type Day struct {
	Date calendar.Date
	// Positions are the parts of the latest whole set, and Pending those of one that is still arriving.
	Positions, Pending []*events.Positions
	// Instructions are all that were accepted, in order.
	Instructions []*events.ExerciseInstruction

	// The rest is derived when it is first needed.
	sorted []*events.AccountPosition
	byID   map[string]map[string]*events.ExerciseInstruction // by member, then by request id
}

// A session is one day of a series, with the rules that hold for it.
type session struct {
	rules.Series
	terms *rules.Terms
	// date is that of the cutoff which closes the day.
	date     calendar.Date
	expiring bool
	// day is nil until it has had an input.
	day     *Day
	decided bool
}

// finalDay is when a series' last instructions are due: its last trading day, or
// later if it is judged against an index.
func finalDay(spec *rules.Series) calendar.Date {
	date := spec.LastTradingDay
	for range spec.Product.TermsOn(date).Exercise.CutoffDays {
		date = spec.Product.Calendar().Next(date)
	}
	return date
}

// session finds the day that a trade date belongs to. Those from the last trading
// day to the final one are a single day, the expiry. The rules must know the series.
func (h *House) session(id events.SeriesID, date calendar.Date) *session {
	spec, _ := h.Rules.Series(id)
	s := &session{Series: spec, terms: termsOf(&spec, date), date: date, expiring: date >= spec.LastTradingDay}
	if s.expiring {
		s.date = finalDay(&spec)
	}
	if series := h.Series[id]; series != nil {
		s.decided = slices.Contains(series.Decided, s.date)
		if i, found := series.find(s.date); found {
			s.day = series.Days[i]
		}
	}
	return s
}

// undecided yields the days of a series that have had an input and no decision.
func (h *House) undecided(id events.SeriesID) iter.Seq[*session] {
	return func(yield func(*session) bool) {
		series := h.Series[id]
		if series == nil || len(series.Days) == 0 {
			return
		}
		if _, err := h.Rules.Series(id); err != nil {
			return
		}
		for _, day := range series.Days {
			if slices.Contains(series.Decided, day.Date) {
				continue
			}
			// A day is passed over if a change of rules has moved the expiry to before it.
			if s := h.session(id, day.Date); s.day == day && !yield(s) {
				return
			}
		}
	}
}

// open returns the session's day for a change.
func (h *House) open(s *session) *Day {
	if series := h.touch(s.ID); s.day == nil {
		i, _ := series.find(s.date)
		s.day = &Day{Date: s.date}
		series.Days = slices.Insert(series.Days, i, s.day)
	}
	return s.day
}

func (s *Series) find(date calendar.Date) (index int, found bool) {
	return slices.BinarySearchFunc(s.Days, date, func(day *Day, date calendar.Date) int { return int(day.Date - date) })
}
