package calendar

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	maxSteps = 16
	dayKinds = `(day|business day|(?:mon|tues|wednes|thurs|fri|satur|sun)day)`
)

var (
	betweenSteps = regexp.MustCompile(` ?, ?(?:then )?| then `)
	conditional  = regexp.MustCompile(`^(.+?) (if|while) (.+)$`)

	pickForm  = regexp.MustCompile(`^(?:last|([1-9]|[12]\d|3[01])(?:st|nd|rd|th)) ` + dayKinds + `(?: of (.+))?$`)
	countForm = regexp.MustCompile(`^([1-9]\d{0,2}) ` + dayKinds + `s? (before|after)$`)
	rollForm  = regexp.MustCompile(`^` + dayKinds + ` on or (before|after)$`)

	monthsForm  = regexp.MustCompile(`^([1-9]\d{0,2}) months? (before|after)$`)
	holidayForm = regexp.MustCompile(`^holiday within ([1-9]\d?) days? (before|after)$`)
)

// ParseRule reads steps that are joined by commas or by "then". A kind of day
// is "day", "business day" or a weekday.
//
//	3rd friday, last business day    picks a day of the month
//	15th day of previous month       or of "next month", "3 months before" or "july"
//	easter                           picks Easter Sunday
//	grain                            takes all the steps of a named [Expiry]
//	2 business days before           counts days of a kind, "before" or "after"
//	friday on or before              stays on a day of the kind, or else goes to one
//
// A step after the first may end in "if" or "while" and a condition: a kind of
// day, a month's name, or "holiday within 6 days before" or "after", which counts
// the day itself. "and" and "or" join conditions, and "and" binds tighter.
func ParseRule(text string) (Rule, error) {
	if Expiry(text).IsNamed() {
		return parsedRules()[Expiry(text)], nil
	}
	return parseRule(text)
}

func parseRule(text string) (Rule, error) {
	rule := Rule{text: strings.Join(strings.Fields(strings.ToLower(text)), " ")}
	phrases := betweenSteps.Split(rule.text, -1)
	if len(phrases) > maxSteps {
		return Rule{}, fmt.Errorf("a rule has at most %d steps", maxSteps)
	}
	if named, found := namedRules[Expiry(phrases[0])]; found {
		phrases = slices.Concat(betweenSteps.Split(named, -1), phrases[1:])
	}
	for i, phrase := range phrases {
		s, err := parseStep(phrase, i == 0)
		if err != nil {
			return Rule{}, err
		}
		rule.steps = append(rule.steps, s)
	}
	return rule, nil
}

func parseStep(phrase string, first bool) (s step, err error) {
	if parts := conditional.FindStringSubmatch(phrase); parts != nil && !first {
		if s.when, err = parseCondition(parts[3]); err != nil {
			return s, err
		}
		phrase, s.repeats = parts[1], parts[2] == "while"
	}
	pick, count, roll := pickForm.FindStringSubmatch(phrase), countForm.FindStringSubmatch(phrase), rollForm.FindStringSubmatch(phrase)
	switch {
	case phrase == "easter":
		s.move = func(_ *Calendar, m Month, _ Date) Date { return easter(m.Year()) }
	case pick != nil:
		s.move, err = parsePick(pick[1], kindOf(pick[2]), pick[3])
	case first:
		err = fmt.Errorf(`%.40q is not one of %s, nor a first step such as "3rd friday", "last business day" or "25th day of previous month"`, phrase, ruleNames)
	case count != nil:
		kind, n := kindOf(count[2]), signed(count[1], count[3])
		s.move = func(c *Calendar, _ Month, d Date) Date { return c.count(kind, d, n) }
	case roll != nil:
		kind, n := kindOf(roll[1]), signed("1", roll[2])
		s.move = func(c *Calendar, _ Month, d Date) Date { return c.count(kind, d-Date(n), n) }
	default:
		err = fmt.Errorf(`%.60q is not a step such as "2 business days before", "1 friday after" or "business day on or before"`, phrase)
	}
	return s, err
}

// parsePick takes an empty nth for the last.
func parsePick(nth string, kind condition, of string) (func(*Calendar, Month, Date) Date, error) {
	month, err := parseMonthOf(of)
	if nth == "" {
		return func(c *Calendar, m Month, _ Date) Date { return c.count(kind, month(m).LastDay()+1, -1) }, err
	}
	n := signed(nth, "after")
	return func(c *Calendar, m Month, _ Date) Date { return c.count(kind, month(m).FirstDay()-1, n) }, err
}

func parseMonthOf(words string) (func(Month) Month, error) {
	if named := monthNamed(words); named != 0 {
		return func(m Month) Month { return MonthOf(m.Year(), named) }, nil
	}
	shift, known := map[string]int{"": 0, "month": 0, "previous month": -1, "next month": 1}[strings.TrimPrefix(words, "the ")]
	if parts := monthsForm.FindStringSubmatch(words); parts != nil {
		shift = signed(parts[1], parts[2])
	} else if !known {
		return nil, fmt.Errorf(`%.40q is not a month such as "previous month", "next month", "3 months before" or "july"`, words)
	}
	return func(m Month) Month { return m + Month(shift) }, nil
}

func parseCondition(words string) (condition, error) {
	for _, joint := range []string{" or ", " and "} {
		left, right, found := strings.Cut(words, joint)
		if !found {
			continue
		}
		a, err := parseCondition(left)
		if err != nil {
			return nil, err
		}
		b, err := parseCondition(right)
		if joint == " or " {
			return func(c *Calendar, d Date) bool { return a(c, d) || b(c, d) }, err
		}
		return func(c *Calendar, d Date) bool { return a(c, d) && b(c, d) }, err
	}
	if kind := kindOf(words); kind != nil {
		return kind, nil
	}
	if month := monthNamed(words); month != 0 {
		return func(_ *Calendar, d Date) bool { return d.Month().OfYear() == month }, nil
	}
	if parts := holidayForm.FindStringSubmatch(words); parts != nil {
		n := Date(signed(parts[1], parts[2]))
		return func(c *Calendar, d Date) bool { return c.hasHoliday(min(d, d+n), max(d, d+n)) }, nil
	}
	return nil, fmt.Errorf(`%.40q is not a condition such as "friday", "november" or "holiday within 1 day after"`, words)
}

// kindOf returns nil for words that name no kind of day.
func kindOf(words string) condition {
	for weekday := time.Sunday; weekday <= time.Saturday; weekday++ {
		if strings.EqualFold(words, weekday.String()) {
			return on(weekday)
		}
	}
	return map[string]condition{"day": anyDay, "business day": (*Calendar).IsBusinessDay}[words]
}

func monthNamed(word string) time.Month {
	for month := time.January; month <= time.December; month++ {
		if strings.EqualFold(word, month.String()) {
			return month
		}
	}
	return 0
}

func signed(digits, direction string) int {
	n, _ := strconv.Atoi(digits) // A pattern has matched them.
	if direction == "before" {
		return -n
	}
	return n
}
