package exercise

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/rules"
)

// termsOf returns the terms on which a series is exercised on a date. What was bought
// is what its instruments promised, so its style, its size and what it becomes are those
// of its first day. The procedure, such as the cutoff and the draw, is that of the date.
func termsOf(spec *rules.Series, date calendar.Date) *rules.Terms {
	date = min(date, spec.LastTradingDay)
	now := spec.Product.TermsOn(date)
	if !slices.ContainsFunc(spec.Product.Versions(), func(other rules.Terms) bool { return !sameOption(&other, now) }) {
		return now
	}
	first, terms := firstTerms(spec, date), *now
	terms.ExerciseStyle = first.ExerciseStyle
	if first.CanBeExercised() { // Otherwise its instruments gave no size, and the later one is all there is.
		terms.Contract, terms.Exercise.Into, terms.Exercise.Legs = first.Contract, first.Exercise.Into, first.Exercise.Legs
	}
	return &terms
}

func sameOption(a, b *rules.Terms) bool {
	return a.ExerciseStyle == b.ExerciseStyle && a.Contract.Multiplier == b.Contract.Multiplier &&
		a.Exercise.Into == b.Exercise.Into && slices.Equal(a.Exercise.Legs, b.Exercise.Legs)
}

// firstTerms returns those of the day on which the listing cycle reached the series, or of the date if that is earlier.
func firstTerms(spec *rules.Series, date calendar.Date) *rules.Terms {
	product := spec.Product
	for _, version := range product.Versions()[1:] {
		if version.From > date {
			break
		}
		eve := product.Calendar().Previous(version.From)
		if slices.ContainsFunc(product.Listed(eve, nil), func(listed rules.Series) bool { return listed.ID == spec.ID }) {
			return product.TermsOn(eve)
		}
	}
	return product.TermsOn(date)
}
