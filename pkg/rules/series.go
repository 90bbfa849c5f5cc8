package rules

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const maxWeeks = 5

// Series is one expiry of a product, as the rulebook lays it out.
type Series struct {
	ID             events.SeriesID
	Product        *Product
	Kind           Kind
	LastTradingDay calendar.Date

	legMonths [MaxLegs]calendar.Month
}

// Underlying returns the contract of each of the product's legs.
func (s *Series) Underlying() []events.Contract {
	contracts := make([]events.Contract, 0, MaxLegs) // A constant size can stay on the caller's stack.
	for i := range s.Product.Legs {
		contracts = append(contracts, events.Contract{Future: s.Product.Legs[i].Future.Code, Month: s.legMonths[i]})
	}
	return contracts
}

// RestsOn reports whether the contract is among the series' underlying.
func (s *Series) RestsOn(contract events.Contract) bool {
	return slices.Contains(s.Underlying(), contract)
}

// Skipped reports whether an overlay says that the series is not to be listed.
func (s *Series) Skipped() bool { return s.Product.skipped[s.ID] }

// Series looks a series up, listed or not, by its Globex or ClearPort code in
// any letter case. The result's ID has the Globex code. An error is an
// [*events.Refusal].
func (r *Rulebook) Series(id events.SeriesID) (Series, error) {
	code := r.codes[strings.ToUpper(id.Product)]
	switch {
	case code.product == nil:
		return Series{}, events.Refuse(events.CodeUnknownProduct, "no product has the code %.40q%s", id.Product, r.optionOnHint(id.Product))
	case r.LeavesOut(id.Product):
		return Series{}, events.Refuse(events.CodeUnknownProduct, "%s is not among the selected products", code.product.Code)
	}
	product := code.product
	if product.Kind != Weekly {
		if !product.months.Has(id.Month) {
			return Series{}, events.Refuse(events.CodeUnknownSeries, "%s has no %s series; its months are %s",
				product.Code, id.Month.OfYear(), product.months.Names())
		}
		return product.monthly(id.Month), nil
	}
	day := id.Month.Nth(code.week, product.weekday)
	if day.Month() != id.Month {
		return Series{}, events.Refuse(events.CodeUnknownSeries, "%s does not exist: %s has only four %ss", id, id.Month, product.weekday)
	}
	series, exists := product.weekly(day)
	if !exists {
		return Series{}, events.Refuse(events.CodeUnknownSeries, "%s does not exist: %s is a holiday or a monthly expiry", id, day)
	}
	return series, nil
}

// Names returns the set as "Mar, May, Jul".
func (s Months) Names() string {
	var names []string
	for month := range calendar.Month(12) {
		if s.Has(month) {
			names = append(names, month.OfYear().String()[:3])
		}
	}
	return strings.Join(names, ", ")
}

// monthly lays out the series named for a month.
func (p *Product) monthly(month calendar.Month) Series {
	series := Series{ID: events.SeriesID{Product: p.Code, Month: month}, Product: p, Kind: p.Kind}
	for i := range p.Legs {
		series.legMonths[i] = p.Legs[i].month(month)
	}
	expiryMonth := month
	switch {
	case p.Kind == Spread: // The leg that expires first decides.
		expiryMonth = slices.Min(series.legMonths[:len(p.Legs)])
	case p.Kind == ShortDated:
		series.legMonths[0] = p.newCropMonth(month)
	case series.legMonths[0] != month:
		series.Kind = Serial
	}
	series.LastTradingDay = p.lastTradingDay(series.ID, p.schedule.expiry(expiryMonth))
	return series
}

// weekly lays out the series designated for a day, if there is one.
func (p *Product) weekly(day calendar.Date) (series Series, exists bool) {
	month := day.Month()
	id := events.SeriesID{Product: p.weekCodes[(day-month.FirstDay())/7], Month: month}
	if p.newCrop != 0 {
		day = p.schedule.planned.OnOrBefore(day)
	}
	nextMonthly := month - 1
	for p.schedule.expiry(nextMonthly) < day {
		nextMonthly++
	}
	if p.schedule.expiry(nextMonthly) == day || !p.schedule.planned.IsBusinessDay(day) {
		return Series{}, false
	}
	series = Series{ID: id, Product: p, Kind: Weekly, LastTradingDay: p.lastTradingDay(id, day)}
	series.legMonths[0] = p.Legs[0].month(nextMonthly)
	if p.newCrop != 0 {
		series.legMonths[0] = p.newCropMonth(nextMonthly)
	}
	return series, true
}

// lastTradingDay applies the exceptions to a series' scheduled expiry.
func (p *Product) lastTradingDay(id events.SeriesID, scheduled calendar.Date) calendar.Date {
	return p.schedule.actual.OnOrAfter(cmp.Or(p.moved[id], scheduled))
}

// cropYear counts October to September as one year, the later.
func cropYear(month calendar.Month) int { return (month + 3).Year() }

func (p *Product) newCropMonth(series calendar.Month) calendar.Month {
	return p.newCrop.OnOrAfter(calendar.MonthOf(cropYear(series), time.January))
}

// weekCode turns a family's code, which ends in 1, into that of another week.
func weekCode(family string, week int) string { return family[:len(family)-1] + strconv.Itoa(week) }

// schedule holds one rule's expiries, before closures, for the months in which
// anything can trade. The engine asks for hundreds of them each day.
type schedule struct {
	rule            calendar.Expiry
	actual, planned *calendar.Calendar
	expiries        []calendar.Date
}

var firstScheduled, lastScheduled = calendar.MonthOf(1989, time.January), calendar.MonthOf(2104, time.December)

func newSchedule(rule calendar.Expiry, actual *calendar.Calendar) *schedule {
	s := &schedule{rule: rule, actual: actual, planned: actual.Scheduled()}
	for month := firstScheduled; month <= lastScheduled; month++ {
		s.expiries = append(s.expiries, s.planned.LastTradingDay(rule, month))
	}
	return s
}

func (s *schedule) expiry(month calendar.Month) calendar.Date {
	if month < firstScheduled || month > lastScheduled {
		return s.planned.LastTradingDay(s.rule, month)
	}
	return s.expiries[month-firstScheduled]
}
