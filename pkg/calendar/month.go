package calendar

import (
	"fmt"
	"time"
)

// Month is a contract month, such as March 2022. The zero Month stands for no month.
type Month int32

// MonthLetters are the exchange's letters for January to December.
const MonthLetters = "FGHJKMNQUVXZ"

const monthLayout = "2006-01"

// MonthOf returns the given month.
func MonthOf(year int, month time.Month) Month { return Month(year*12 + int(month) - 1) }

// ParseMonth reads a month written as 2022-03.
func ParseMonth(text string) (Month, error) {
	t, err := time.Parse(monthLayout, text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a month; write it as 2022-03", text)
	}
	return MonthOf(t.Year(), t.Month()), nil
}

// Year returns the month's year.
func (m Month) Year() int { return int(m) / 12 }

// OfYear returns which month of its year this is.
func (m Month) OfYear() time.Month { return time.Month(m%12 + 1) }

// FirstDay returns the first of the month.
func (m Month) FirstDay() Date { return DateOf(m.Year(), m.OfYear(), 1) }

// LastDay returns the last of the month.
func (m Month) LastDay() Date { return (m + 1).FirstDay() - 1 }

// Nth returns the month's nth such weekday, counted from 1. A fifth may lie in
// the month after.
func (m Month) Nth(n int, weekday time.Weekday) Date {
	return m.FirstDay().onOrAfter(weekday) + Date(7*(n-1))
}

// String returns the month as 2022-03.
func (m Month) String() string {
	text, _ := m.MarshalText()
	return string(text)
}

// AppendText appends the month as 2022-03.
func (m Month) AppendText(b []byte) ([]byte, error) {
	year, month := m.Year(), int(m.OfYear())
	return append(b, digit(year/1000), digit(year/100), digit(year/10), digit(year), '-', digit(month/10), digit(month)), nil
}

// MarshalText returns the month as 2022-03.
func (m Month) MarshalText() ([]byte, error) { return m.AppendText(make([]byte, 0, len(monthLayout))) }

// UnmarshalText reads what [ParseMonth] reads.
func (m *Month) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMonth(string(text))
	return err
}
