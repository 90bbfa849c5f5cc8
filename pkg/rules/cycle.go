package rules

import (
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
)

const (
	maxCycleTerms = 16
	// maxExpiryMove is how far, in days, an overlay may move an expiry. It bounds
	// how far back the search for series that still trade has to start.
	maxExpiryMove  = 28
	monthsLookBack = 3
)

// cycleTerm is one part of a listing cycle: the nearest few of some months, or
// those months in the nearest few crop years. Each term counts from the front,
// and the cycle is their union.
type cycleTerm struct {
	months             Months
	nearest, cropYears int
}

// Listed appends the series that the cycle lists on an effective date, nearest first.
func (p *Product) Listed(on calendar.Date, listed []Series) []Series {
	switch cycle := p.TermsOn(on).cycle; {
	case on < p.Start:
		return listed
	case p.Kind == Weekly:
		return p.listedWeeks(cycle[0].nearest, on, listed)
	default:
		return p.listedMonths(cycle, on, listed)
	}
}

func (p *Product) listedMonths(cycle []cycleTerm, on calendar.Date, listed []Series) []Series {
	var counted [maxCycleTerms]int
	frontCrop := on.Month().Year()
	if p.schedule.expiry(calendar.MonthOf(frontCrop, time.September)) < on {
		frontCrop++
	}
	for month, open := on.Month()-monthsLookBack, true; open; month++ {
		if !p.months.Has(month) {
			continue
		}
		series := p.monthly(month)
		if series.LastTradingDay < on {
			continue
		}
		wanted := false
		open = false
		for i, term := range cycle {
			if counted[i] >= term.nearest && (term.cropYears == 0 || cropYear(month) >= frontCrop+term.cropYears) {
				continue
			}
			open = true
			if term.months.Has(month) {
				counted[i]++
				wanted = true
			}
		}
		if wanted && !series.Skipped() {
			listed = append(listed, series)
		}
	}
	return listed
}

// listedWeeks does not count a week that has no series.
func (p *Product) listedWeeks(count int, on calendar.Date, listed []Series) []Series {
	day := on - maxExpiryMove
	for day.Weekday() != p.weekday {
		day--
	}
	for ; count > 0; day += 7 {
		if series, exists := p.weekly(day); exists && series.LastTradingDay >= on && !series.Skipped() {
			listed = append(listed, series)
			count--
		}
	}
	return listed
}

// isAmongFirst reports whether fewer than n of the months that count, and whose
// options still trade, come before the series. It does not matter whether they
// are listed yet.
func (s *Series) isAmongFirst(n int, on calendar.Date) bool {
	p := s.Product
	counting := p.months
	switch {
	case p.Kind == Weekly || p.Kind == ShortDated:
		return false
	case p.Kind == Standard && p.TermsOn(on).Rank == StandardMonths:
		counting = p.Legs[0].Future.Months
	case p.Kind == Standard:
		counting = everyMonth
	}
	// Months expire in order, so only the nth before this one needs a look.
	month := s.ID.Month
	for n > 0 {
		if month--; counting.Has(month) {
			n--
		}
	}
	return counting.Has(s.ID.Month) && p.monthly(month).LastTradingDay < on
}
