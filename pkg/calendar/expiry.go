package calendar

import (
	"fmt"
	"maps"
	"slices"
	"time"
)

// Expiry names a rule that gives a contract month's last trading day.
type Expiry string

// The last-trading-day rules.
const (
	// Grain is the last Friday that is at least two business days before the
	// last business day of the month before, or the day before if it is closed.
	Grain Expiry = "grain"
	// Cattle is the month's first Friday, or the business day before if it is closed.
	Cattle Expiry = "cattle"
	// Feeder is the month's last Thursday, and in November the one before
	// Thanksgiving; a week earlier while it or the four weekdays before hold a holiday.
	Feeder Expiry = "feeder"
	// Hog is the month's tenth business day.
	Hog Expiry = "hog"
	// Lumber is the last business day of the month before.
	Lumber Expiry = "lumber"
	// Dairy is the business day before USDA announces the month's price. The
	// rule is fitted to past announcements, so single months may need an exception.
	Dairy Expiry = "dairy"
	// MonthEnd is the month's last business day.
	MonthEnd Expiry = "month_end"
)

var expiryRules = map[Expiry]func(*Calendar, Month) Date{
	Grain:    (*Calendar).grainExpiry,
	Cattle:   func(c *Calendar, m Month) Date { return c.OnOrBefore(m.Nth(1, time.Friday)) },
	Feeder:   (*Calendar).feederExpiry,
	Hog:      (*Calendar).hogExpiry,
	Lumber:   func(c *Calendar, m Month) Date { return c.Previous(m.FirstDay()) },
	Dairy:    (*Calendar).dairyExpiry,
	MonthEnd: func(c *Calendar, m Month) Date { return c.OnOrBefore(m.LastDay()) },
}

// UnmarshalText reads the name of a rule.
func (e *Expiry) UnmarshalText(text []byte) error {
	if expiryRules[Expiry(text)] == nil {
		return fmt.Errorf("%.40q is not one of %v", text, slices.Sorted(maps.Keys(expiryRules)))
	}
	*e = Expiry(text)
	return nil
}

// LastTradingDay returns the day on which the month's options stop trading
// under the rule, which must be one of this package's. An expiry that falls on
// a closure moves to the next open day (CBOT Rule 10A01.I.5).
func (c *Calendar) LastTradingDay(rule Expiry, m Month) Date {
	return c.OnOrAfter(expiryRules[rule](c.Scheduled(), m))
}

func (c *Calendar) grainExpiry(m Month) Date {
	monthEnd := c.Previous(m.FirstDay())
	return c.OnOrBefore(c.Previous(c.Previous(monthEnd)).onOrBefore(time.Friday))
}

func (c *Calendar) feederExpiry(m Month) Date {
	thursday := m.LastDay().onOrBefore(time.Thursday)
	if m.OfYear() == time.November {
		thursday = m.Nth(3, time.Thursday)
	}
	for c.hasHoliday(thursday-6, thursday) {
		thursday -= 7
	}
	return thursday
}

func (c *Calendar) hogExpiry(m Month) Date {
	day := m.FirstDay() - 1
	for range 10 {
		day = c.Next(day)
	}
	return day
}

// USDA announces on the last release day up to the 5th of the next month. It
// releases on Wednesday, or on Thursday in a week that starts with a holiday.
func (c *Calendar) dairyExpiry(m Month) Date {
	deadline := m.LastDay() + 5
	for wednesday := deadline.onOrBefore(time.Wednesday); ; wednesday -= 7 {
		release := wednesday
		if c.hasHoliday(wednesday-2, wednesday) {
			release++
		}
		if release <= deadline {
			return c.Previous(release)
		}
	}
}

func (c *Calendar) hasHoliday(from, through Date) bool {
	for d := from; d <= through; d++ {
		if !isWeekend(d) && !c.IsBusinessDay(d) {
			return true
		}
	}
	return false
}
