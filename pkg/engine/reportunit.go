package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// checkUnit refuses a report whose strikes are in another unit, as it would
// list junk and make every strike that is held look empty. It judges the report
// as a whole, since a real one may have a few strikes anywhere. The series may be nil.
func (d decision) checkUnit(s *Series, spec *rules.Series, report Report) *events.Refusal {
	terms := spec.Product.TermsOn(d.calendar.Next(report.TradeDate))
	if terms.Guards.ReportMultiple == 0 {
		return nil
	}
	strikes := union(s.unlisted(report.Held), s.unlisted(report.Traded))
	if len(strikes) == 0 {
		return nil
	}
	rows := len(union(report.Held, report.Traded))

	var fault string
	if spec.Kind == rules.Spread {
		fault = spreadUnitFault(s, terms, strikes, rows)
	} else {
		fault = d.outrightUnitFault(s, spec, &terms.Guards, strikes, rows)
	}
	if fault == "" {
		return nil
	}
	return events.Refuse(events.CodeImplausibleStrike, "%s Send the report again in %s; or, if its strikes are right, list them first with the override add", fault, spec.Product.Unit)
}

func (d decision) outrightUnitFault(s *Series, spec *rules.Series, guards *rules.Guards, unlisted []events.Price, rows int) string {
	price, _ := d.book.underlyingPrice(spec.Product, spec.Underlying())
	if s != nil {
		price = cmp.Or(price, s.Price)
	}
	low, high := guards.ReportMinStrike.Of(price), price*events.Price(guards.ReportMultiple)
	if future := spec.Product.Legs[0].Future; price == 0 || future.Signed() {
		low, high = future.Low, future.High
	}
	strays := slices.DeleteFunc(unlisted, func(strike events.Price) bool { return low <= strike && strike <= high })
	if 2*len(strays) <= rows {
		return ""
	}
	example, guess := strays[len(strays)/2], "tenths, or do they lack a decimal point"
	if example < low && inCents(spec.Product.Unit) {
		guess = "dollars"
	} else if example < low {
		guess = "another unit"
	}
	return fmt.Sprintf("most of the report's strikes for %s, such as %s, are outside %s..%s; are they in %s?", spec.ID, example, low, high, guess)
}

// spreadUnitFault cannot go by a multiple of the price, which may be zero.
func spreadUnitFault(s *Series, terms *rules.Terms, unlisted []events.Price, rows int) string {
	if s != nil {
		held := without(s.latestReport().Held, 0)
		for _, factor := range []events.Price{10, 100} {
			moved := slices.DeleteFunc(slices.Clone(held), func(strike events.Price) bool { return !has(unlisted, strike*factor) })
			if len(moved) > 1 && 2*len(moved) > len(held) && 2*len(unlisted) > rows {
				return fmt.Sprintf("the report has %s's held strikes at %d times their size, such as %s for %s; are they in tenths, or do they lack a decimal point?",
					s.ID, factor, moved[0]*factor, moved[0])
			}
		}
	}
	fractions := slices.DeleteFunc(unlisted, func(strike events.Price) bool {
		return strike%events.One == 0 || slices.ContainsFunc(terms.Ladders, func(ladder rules.Ladder) bool { return ladder.Has(strike) })
	})
	if 2*len(fractions) <= rows {
		return ""
	}
	return fmt.Sprintf("most of the report's strikes, such as %s, are fractions that lie on no grid of the spread; are they in dollars?", fractions[len(fractions)/2])
}

func inCents(unit string) bool { return strings.HasPrefix(unit, "cents") }
