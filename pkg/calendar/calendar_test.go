package calendar_test

import (
	"testing"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
)

func date(text string) calendar.Date {
	d, err := calendar.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return d
}

func month(text string) calendar.Month {
	m, err := calendar.ParseMonth(text)
	if err != nil {
		panic(err)
	}
	return m
}

func TestDatesAgreeWithTheTimePackage(t *testing.T) {
	for day := time.Date(1965, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2105; day = day.AddDate(0, 0, 1) {
		d := calendar.FromTime(day)
		text, _ := d.MarshalText()
		if string(text) != day.Format(time.DateOnly) || d.Weekday() != day.Weekday() || d.Month().String() != day.Format("2006-01") {
			t.Fatalf("%v is %s, a %s in %s", day, text, d.Weekday(), d.Month())
		}
	}
}

func TestUnreadableDatesAndMonths(t *testing.T) {
	for _, text := range []string{"", "2021-02-29", "2021-13-01", "12/13/2021", "2021-12-13T00:00:00Z", "2021-1-3"} {
		if d, err := calendar.ParseDate(text); err == nil {
			t.Errorf("%q read as %s", text, d)
		}
	}
	for _, text := range []string{"", "2022-3", "2022-00", "22-03", "2022-03-01"} {
		if m, err := calendar.ParseMonth(text); err == nil {
			t.Errorf("%q read as %s", text, m)
		}
	}
}

func TestBusinessDays(t *testing.T) {
	var cal calendar.Calendar
	for _, c := range []struct {
		day  string
		open bool
		why  string
	}{
		{"2021-01-01", false, "New Year's Day"},
		{"2017-01-02", false, "a Sunday New Year's Day moves to Monday"},
		{"2021-12-31", true, "a Saturday New Year's Day is not observed"},
		{"2022-01-17", false, "Martin Luther King Day"},
		{"2022-02-21", false, "Presidents' Day"},
		{"2008-03-21", false, "an early Good Friday"},
		{"2038-04-23", false, "the latest Good Friday"},
		{"2049-04-16", false, "a Good Friday that needs the epact's exception"},
		{"2076-04-17", false, "a Good Friday that needs the other one"},
		{"2021-05-31", false, "Memorial Day"},
		{"2021-05-24", true, "the fourth Monday of a May with five"},
		{"2021-06-18", true, "Juneteenth before 2022"},
		{"2022-06-20", false, "a Sunday Juneteenth"},
		{"2020-07-03", false, "a Saturday July 4"},
		{"2022-09-05", false, "Labor Day"},
		{"2018-11-22", false, "Thanksgiving"},
		{"2018-11-29", true, "November's fifth Thursday"},
		{"2021-12-24", false, "a Saturday Christmas"},
		{"2021-12-11", false, "a Saturday"},
		{"2012-10-29", true, "Hurricane Sandy"},
		{"2012-10-30", true, "Hurricane Sandy"},
		{"2018-12-05", true, "a national day of mourning"},
		{"2025-01-09", true, "a national day of mourning"},
	} {
		if got := cal.IsBusinessDay(date(c.day)); got != c.open {
			t.Errorf("%s (%s): open = %v", c.day, c.why, got)
		}
	}
}

func TestLastTradingDays(t *testing.T) {
	var cal calendar.Calendar
	for _, c := range []struct {
		rule       calendar.Expiry
		month, day string
	}{
		{calendar.Grain, "2013-07", "2013-06-21"},
		{calendar.Grain, "2011-01", "2010-12-23"},
		{calendar.Grain, "2022-01", "2021-12-23"},
		{calendar.Grain, "2026-01", "2025-12-26"},
		{calendar.Grain, "2022-03", "2022-02-18"},
		{calendar.Cattle, "2018-07", "2018-07-06"},
		{calendar.Cattle, "2021-04", "2021-04-01"},
		{calendar.Cattle, "2021-01", "2020-12-31"},
		{calendar.Feeder, "2018-08", "2018-08-30"},
		{calendar.Feeder, "2018-11", "2018-11-15"},
		{calendar.Feeder, "2019-04", "2019-04-18"},
		{calendar.Feeder, "2019-05", "2019-05-23"},
		{calendar.Hog, "2018-07", "2018-07-16"},
		{calendar.Lumber, "2018-07", "2018-06-29"},
		{calendar.Dairy, "2018-06", "2018-07-03"},
		{calendar.Dairy, "2018-08", "2018-08-28"},
		{calendar.Dairy, "2018-12", "2019-01-02"},
		{calendar.MonthEnd, "2021-05", "2021-05-28"},
	} {
		if got := cal.LastTradingDay(c.rule, month(c.month)); got != date(c.day) {
			t.Errorf("%s %s: got %s, want %s", c.rule, c.month, got, c.day)
		}
	}
}

func TestRule10A01I5_AnExpiryOnAClosureMovesToTheNextOpenDay(t *testing.T) {
	cal := calendar.New([]calendar.Date{date("2022-02-18"), date("2022-03-31"), date("2022-03-30"), date("2022-03-29")}, nil)
	if got := cal.LastTradingDay(calendar.Grain, month("2022-03")); got != date("2022-02-22") {
		t.Errorf("March expires on %s, not on the Tuesday after Presidents' Day", got)
	}
	if got := cal.LastTradingDay(calendar.Grain, month("2022-04")); got != date("2022-03-25") {
		t.Errorf("closures after April's expiry moved it to %s", got)
	}
	if got := cal.Next(date("2022-02-17")); got != date("2022-02-22") {
		t.Errorf("the day after 2022-02-17 is %s", got)
	}
}

func TestAnOpeningMakesAHolidayABusinessDay(t *testing.T) {
	cal := calendar.New(nil, []calendar.Date{date("2021-12-24")})
	if got := cal.LastTradingDay(calendar.Grain, month("2022-01")); got != date("2021-12-24") {
		t.Errorf("January expires on %s", got)
	}
}
