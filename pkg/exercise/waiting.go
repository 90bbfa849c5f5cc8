package exercise

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Lack is what keeps a series from being decided.
type Lack string

// What a series can lack. One that lacks several has the first.
const (
	NoCutoff    Lack = "cutoff"
	NoPositions Lack = "positions"
	NoPrice     Lack = "price"
)

// Wait is a decision that is owed, and cannot be made yet. It names no member.
type Wait struct {
	Series events.SeriesID
	// Date and Time are when its cutoff is due, in Chicago.
	Date calendar.Date
	Time rules.TimeOfDay
	For  Lack
	// Detail names the prices or counts the parts that are missing, if that is known.
	Detail string
}

// String returns the wait as a sentence.
func (w Wait) String() string {
	if w.For == NoCutoff {
		return fmt.Sprintf("%s is not decided for %s, as it lacks its cutoff, which is due at %s in Chicago", w.Series, w.Date, w.Time)
	}
	return strings.TrimSuffix(fmt.Sprintf("%s is not decided for %s, as it lacks its %s: %s", w.Series, w.Date, w.For, w.Detail), ": ")
}

// Waiting returns the expiries and the days with notices that are not decided, by date and series.
func (h *House) Waiting() []Wait {
	var waits []Wait
	for id := range h.Series {
		for s := range h.undecided(id) {
			if lack := h.lacks(s); lack != "" && h.owed(s) {
				waits = append(waits, Wait{id, s.date, s.terms.Exercise.Cutoff, lack, h.detail(s, lack)})
			}
		}
	}
	slices.SortFunc(waits, func(a, b Wait) int { return cmp.Or(cmp.Compare(a.Date, b.Date), a.Series.Compare(b.Series)) })
	return waits
}

// lacks returns "" for a session that is due.
func (h *House) lacks(s *session) Lack {
	switch closing := h.closing(s); {
	case !closing.passed:
		return NoCutoff
	case !s.day.hasPositions():
		return NoPositions
	case !closing.priced():
		return NoPrice
	}
	return ""
}

// owed reports whether anything can come of the session. An ordinary day with no notice changes no position.
func (h *House) owed(s *session) bool {
	if s.day.hasPositions() && len(s.day.rows()) == 0 {
		return false
	}
	return s.expiring || len(s.day.standing()) > 0
}

func (h *House) detail(s *session, lack Lack) string {
	var details []string
	if pending := s.day.Pending; lack == NoPositions && len(pending) > 0 {
		return fmt.Sprintf("%d of %d parts have come", len(pending), pending[0].Parts)
	}
	for i, price := range h.closing(s).prices {
		if price == 0 && lack == NoPrice {
			details = append(details, s.Underlying()[i].String())
		}
	}
	return strings.Join(details, ", ")
}

// expect opens the expiries that a cutoff has reached, so that one whose positions
// never come is missed. They are those of the series that were held when last
// reported, and those that the rules list and the cutoff prices.
func (h *House) expect(cutoff *Cutoff, covered *rules.Rulebook) {
	for id, series := range h.Series {
		if spec, err := covered.Series(id); err == nil && series.Held && finalDay(&spec) <= cutoff.Date {
			if s := h.session(id, spec.LastTradingDay); !s.decided && s.day == nil {
				h.open(s)
			}
		}
	}
	for _, product := range covered.Products() {
		lastTradingDay := cutoff.Date
		for range product.TermsOn(cutoff.Date).Exercise.CutoffDays {
			lastTradingDay = product.Calendar().Previous(lastTradingDay)
		}
		for _, spec := range product.Listed(lastTradingDay, nil) {
			if spec.LastTradingDay != lastTradingDay || spec.Skipped() || h.Owns != nil && !h.Owns(spec.ID) {
				continue
			}
			if s := h.session(spec.ID, lastTradingDay); !s.decided && s.day == nil && s.terms.CanBeExercised() && h.closing(s).priced() {
				h.open(s)
			}
		}
	}
}
