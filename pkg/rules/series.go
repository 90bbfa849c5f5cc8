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
	for i := range s.Product.Legs {
		if s.legMonths[i] == contract.Month && s.Product.Legs[i].Future.Code == contract.Future {
			return true
		}
	}
	return false
}

// Skipped reports whether the series is not to be listed, as an overlay says so or its product ends too soon.
func (s *Series) Skipped() bool {
	return s.Product.skipped[s.ID] || s.Product.EndsBefore(s.LastTradingDay)
}

// EndsBefore reports whether the product has an end, and the day is after it.
func (p *Product) EndsBefore(day calendar.Date) bool { return p.End != 0 && p.End < day }

// Series looks a series up, listed or not, by its Globex or ClearPort code in
// any letter case. The result's ID has the Globex code. An error is an
// [*events.Refusal].
func (r *Rulebook) Series(id events.SeriesID) (Series, error) {
	code := r.lookUp(id.Product)
	switch {
	case code.product == nil:
		return Series{}, events.Refuse(events.CodeUnknownProduct, "no product has the code %.40q%s", id.Product, r.optionOnHint(id.Product))
	case r.leavesOut(code.product):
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
	case !p.Legs[0].months.Has(month):
		series.Kind = Serial
	}
	series.LastTradingDay = p.lastTradingDay(series.ID, p.schedule.day(expiryMonth))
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
	for p.schedule.day(nextMonthly) < day {
		nextMonthly++
	}
	if p.schedule.day(nextMonthly) == day || !p.schedule.planned.IsBusinessDay(day) {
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

// weekCodes gives each week's code for a family whose first week ends or starts with 1, and nil for any other.
func weekCodes(family string) (codes []string) {
	for week := 1; week <= maxWeeks; week++ {
		if strings.HasSuffix(family, "1") {
			codes = append(codes, weekCode(family, week))
		} else if rest, found := strings.CutPrefix(family, "1"); found {
			codes = append(codes, strconv.Itoa(week)+rest)
		}
	}
	return codes
}
