package calendar

import (
	"fmt"
	"maps"
	"slices"
	"sync"
)

// Expiry is a rule that gives a contract month's last trading day: one of the
// names below, or the text of a [Rule].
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

const ruleNames = "grain, cattle, feeder, hog, lumber, dairy, month_end"

// namedRules decide edition 1 of the rulebook, so their days must never change.
var namedRules = map[Expiry]string{
	Grain:  "last business day of previous month, 2 business days before, friday on or before, business day on or before",
	Cattle: "1st friday, business day on or before",
	Feeder: "last thursday, 3rd thursday if november, 7 days before while holiday within 6 days before",
	Hog:    "10th business day",
	Lumber: "last business day of previous month",
	// USDA announces on the last release day up to the 5th of the next month. It
	// releases on Wednesday, or on Thursday in a week that starts with a holiday.
	Dairy: "5th day of next month, 1 day before if wednesday and holiday within 2 days before, " +
		"wednesday on or before, 1 day after if holiday within 2 days before, 1 business day before",
	MonthEnd: "last business day",
}

var parsedRules = sync.OnceValue(func() map[Expiry]Rule {
	parsed := map[Expiry]Rule{}
	for name := range namedRules {
		parsed[name] = must(parseRule(string(name)))
	}
	return parsed
})

// IsNamed reports whether the rule is one of this package's.
func (e Expiry) IsNamed() bool { return namedRules[e] != "" }

// UnmarshalText reads the name of a rule.
func (e *Expiry) UnmarshalText(text []byte) error {
	if !Expiry(text).IsNamed() {
		return fmt.Errorf("%.40q is not one of %v", text, slices.Sorted(maps.Keys(namedRules)))
	}
	*e = Expiry(text)
	return nil
}

// LastTradingDay returns the day on which the month's options stop trading
// under the rule, which must be a name or steps that [ParseRule] reads. An expiry
// that falls on a closure moves to the next open day (CBOT Rule 10A01.I.5).
func (c *Calendar) LastTradingDay(rule Expiry, m Month) Date {
	return c.OnOrAfter(must(ParseRule(string(rule))).Day(c.Scheduled(), m))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
