// Package calendar knows the exchange's days: dates and contract months, which
// days are business days, and on which day an option stops trading.
//
// Dates and months are small integers. They compare with < and ==, count with
// + and -, and carry no time zone.
package calendar

import (
	"fmt"
	"time"
)

// Date is a day, counted from 1970-01-01. The zero Date stands for no date.
type Date int32

const secondsPerDay = 24 * 60 * 60

// DateOf returns the given day. Values out of range roll over, as in [time.Date].
func DateOf(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// FromTime returns the day that t falls on, in t's own location.
func FromTime(t time.Time) Date { return DateOf(t.Date()) }

// ParseDate reads a date written as 2021-12-13.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a date; write it as 2021-12-13", text)
	}
	return FromTime(t), nil
}

// Time returns the midnight, in UTC, at which the day starts.
func (d Date) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday {
	return time.Weekday((int(d)%7 + 7 + int(time.Thursday)) % 7)
}

// Month returns the month that the day lies in.
func (d Date) Month() Month {
	year, month, _ := d.Time().Date()
	return MonthOf(year, month)
}

// String returns the date as 2021-12-13.
func (d Date) String() string { return d.Time().Format(time.DateOnly) }

// AppendText appends the date as 2021-12-13.
func (d Date) AppendText(b []byte) ([]byte, error) {
	year, month, day := d.Time().Date()
	b, _ = MonthOf(year, month).AppendText(b)
	return append(b, '-', digit(day/10), digit(day)), nil
}

// MarshalText returns the date as 2021-12-13.
func (d Date) MarshalText() ([]byte, error) {
	return d.AppendText(make([]byte, 0, len(time.DateOnly)))
}

// UnmarshalText reads what [ParseDate] reads.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// onOrAfter returns the first such weekday that is not before d.
func (d Date) onOrAfter(weekday time.Weekday) Date { return d + Date(weekday-d.Weekday()+7)%7 }

// onOrBefore returns the last such weekday that is not after d.
func (d Date) onOrBefore(weekday time.Weekday) Date { return d - Date(d.Weekday()-weekday+7)%7 }

func digit(n int) byte { return byte('0' + n%10) }
