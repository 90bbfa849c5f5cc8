package engine_test

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/strikeline/strikeline/pkg/calendar"
)

// The naive model's own reading of the notices. It shares only the calendar
// with the engine, so a slip in the rulebook's YAML shows up as a difference.

type naiveProduct struct {
	code, future, months string
	expiry               calendar.Expiry
	typical              string
	regular, reduced     string
	cycle                map[string]int // months -> how many
}

const allMonths = calendar.MonthLetters

var naiveProducts = []naiveProduct{
	{"OZC", "ZC", "HKNUZ", calendar.Grain, "500", "10", "5", map[string]int{allMonths: 3, "H": 2, "K": 2, "U": 2, "NZ": 6}},
	{"OZS", "ZS", "FHKNQUX", calendar.Grain, "1100", "20", "10", map[string]int{allMonths: 3, "FHKNQUX": 11, "X": 2}},
	{"OZW", "ZW", "HKNUZ", calendar.Grain, "600", "10", "5", map[string]int{allMonths: 3, "HKNUZ": 8, "N": 2}},
	{"OZO", "ZO", "HKNUZ", calendar.Grain, "300", "10", "5", map[string]int{allMonths: 1, "HKNUZ": 5}},
	{"OZL", "ZL", "FHKNQUVZ", calendar.Grain, "30", "0.5", "", map[string]int{allMonths: 2, "FHKNQUVZ": 10, "Z": 2}},
	{"OZM", "ZM", "FHKNQUVZ", calendar.Grain, "280", "10", "5", map[string]int{allMonths: 1, "FHKNQUVZ": 10, "Z": 2}},
	{"OZR", "ZR", "FHKNUX", calendar.Grain, "12", "0.2", "", map[string]int{allMonths: 1, "FHKNUX": 6}},
	{"LE", "LE", "GJMQVZ", calendar.Cattle, "120", "2", "1", map[string]int{"GJMQVZ": 9, "FHKNUX": 1}},
	{"GF", "GF", "FHJKQUVX", calendar.Feeder, "140", "2", "1", map[string]int{"FHJKQUVX": 8}},
	{"HE", "HE", "GJKMNQVZ", calendar.Hog, "75", "2", "1", map[string]int{"GJKMNQVZ": 11}},
}

var naiveCalendar calendar.Calendar

func day(text string) calendar.Date   { return must(calendar.ParseDate(text)) }
func dec(text string) decimal.Decimal { return decimal.RequireFromString(text) }

func among(letters string, month calendar.Month) bool {
	return strings.Contains(letters, allMonths[month%12:month%12+1])
}

func (p naiveProduct) livestock() bool { return p.expiry != calendar.Grain }

func (p naiveProduct) lastDay(month calendar.Month) calendar.Date {
	return naiveCalendar.LastTradingDay(p.expiry, month)
}

func (p naiveProduct) underlying(month calendar.Month) calendar.Month {
	for !among(p.months, month) {
		month++
	}
	return month
}

// trading returns the first n of those months whose options still trade.
func (p naiveProduct) trading(letters string, n int, on calendar.Date) (months []calendar.Month) {
	for month := on.Month() - 1; len(months) < n; month++ {
		if among(letters, month) && p.lastDay(month) >= on {
			months = append(months, month)
		}
	}
	return months
}

func (p naiveProduct) listed(on calendar.Date) (months []calendar.Month) {
	if on < day("2008-04-01") || p.livestock() && on < day("2016-12-19") {
		return nil
	}
	for letters, n := range p.cycle {
		if letters == allMonths && (p.code == "OZC" || p.code == "OZS") && on < day("2010-07-01") {
			n = 1
		}
		months = append(months, p.trading(letters, n, on)...)
	}
	slices.Sort(months)
	return slices.Compact(months)
}

type naiveLadder struct {
	name        string
	step, share decimal.Decimal
	meal        bool
}

func (p naiveProduct) ladders(month calendar.Month, on calendar.Date) []naiveLadder {
	ladders := []naiveLadder{{"regular", dec(p.regular), dec("0.5"), p.code == "OZM"}}
	first := func(n int, letters string) bool { return slices.Contains(p.trading(letters, n, on), month) }
	serial, since2017 := !among(p.months, month), on >= day("2017-05-15")
	reduced, share := false, "0.25"
	switch {
	case p.reduced == "":
	case (p.livestock() || p.code == "OZM") && since2017:
		reduced = serial || first(3, p.months)
	case p.livestock():
		reduced = serial || first(2, p.months)
	case p.code == "OZM":
		reduced = on >= day("2010-12-27") && first(1, allMonths)
	case (p.code == "OZC" || p.code == "OZS") && on >= day("2010-12-27"):
		reduced = serial || first(3, allMonths)
	default:
		reduced = serial || first(2, allMonths)
	}
	if p.code == "OZM" {
		share = "0.5"
	}
	if reduced {
		ladders = append(ladders, naiveLadder{"reduced", dec(p.reduced), dec(share), false})
	}
	if p.code == "GF" && first(1, p.months) && (since2017 || on >= month.FirstDay()) {
		ladders = append(ladders, naiveLadder{"half_cent", dec("0.5"), dec("0.05"), false})
	}
	return ladders
}

// grid returns every strike from zero to past the limit.
func (l naiveLadder) grid(limit decimal.Decimal) []decimal.Decimal {
	strikes := []decimal.Decimal{decimal.Zero}
	for last := decimal.Zero; last.LessThanOrEqual(limit); strikes = append(strikes, last) {
		if l.meal && last.LessThan(decimal.NewFromInt(200)) {
			last = last.Add(decimal.NewFromInt(5))
		} else {
			last = last.Add(l.step)
		}
	}
	return strikes
}
