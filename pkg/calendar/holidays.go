package calendar

import "time"

const firstJuneteenth = 2022

// isHoliday reports whether the agricultural markets observe a holiday on d.
// They traded through Hurricane Sandy and the national days of mourning, so
// unlike a stock exchange's calendar this one has no special days.
func isHoliday(d Date) bool {
	year, month, day := d.Time().Date()
	weekday, week := d.Weekday(), (day+6)/7
	observes := func(holiday int) bool {
		return day == holiday ||
			weekday == time.Friday && day == holiday-1 ||
			weekday == time.Monday && day == holiday+1
	}
	switch month {
	case time.January: // A Saturday New Year's Day would move into December, and is not observed.
		return observes(1) || weekday == time.Monday && week == 3
	case time.February:
		return weekday == time.Monday && week == 3
	case time.March, time.April:
		return weekday == time.Friday && d == easter(year)-2
	case time.May:
		return weekday == time.Monday && day > 31-7
	case time.June:
		return year >= firstJuneteenth && observes(19)
	case time.July:
		return observes(4)
	case time.September:
		return weekday == time.Monday && week == 1
	case time.November:
		return weekday == time.Thursday && week == 4
	case time.December:
		return observes(25)
	default:
		return false
	}
}

// easter is the Sunday after the Gregorian paschal full moon.
func easter(year int) Date {
	golden, century := year%19+1, year/100+1
	droppedLeapDays, moonCorrection := 3*century/4-12, (8*century+5)/25-5
	epact := ((11*golden+20+moonCorrection-droppedLeapDays)%30 + 30) % 30
	if epact == 24 || epact == 25 && golden > 11 {
		epact++
	}
	fullMoon := 44 - epact
	if fullMoon < 21 {
		fullMoon += 30
	}
	return DateOf(year, time.March, fullMoon+1).onOrAfter(time.Sunday)
}
