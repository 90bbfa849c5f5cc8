package exercise

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

var firstTradeDate, lastTradeDate = calendar.DateOf(1990, time.January, 1), calendar.DateOf(2099, time.December, 31)

// Check refuses all that needs no state. It returns the input's series under its
// Globex code, and the zero id for a cutoff or a series that the rules do not know.
func Check(rulebook *rules.Rulebook, in events.ClearingInput) (events.SeriesID, *events.Refusal) {
	if refusal := in.Validate(); refusal != nil {
		return events.SeriesID{}, refusal
	}
	var spec rules.Series
	var refusal *events.Refusal
	switch in := in.(type) {
	case *events.ExerciseCutoff:
		refusal = checkCutoff(rulebook, in)
	case *events.Positions:
		spec, refusal = checkSeries(rulebook, in.Series, in.TradeDate)
	case *events.ExerciseInstruction:
		if spec, refusal = checkSeries(rulebook, in.Series, in.TradeDate); refusal == nil {
			refusal = checkInstruction(&spec, in)
		}
	}
	return spec.ID, refusal
}

// checkDate takes a date on which the market of any of the products is open.
func checkDate(date calendar.Date, products ...*rules.Product) *events.Refusal {
	switch {
	case date < firstTradeDate || date > lastTradeDate:
		return events.Refuse(events.CodeInvalidDate, "trade date %s is outside 1990 to 2099", date)
	case len(products) > 0 && !slices.ContainsFunc(products, func(p *rules.Product) bool { return p.Calendar().IsBusinessDay(date) }):
		return events.Refuse(events.CodeInvalidDate, "trade date %s is a %s on which the market is closed", date, date.Weekday())
	}
	return nil
}

func checkSeries(rulebook *rules.Rulebook, id events.SeriesID, date calendar.Date) (rules.Series, *events.Refusal) {
	spec, err := rulebook.Series(id)
	if refusal, unknown := errors.AsType[*events.Refusal](err); unknown {
		return spec, refusal
	}
	refusal := checkDate(date, spec.Product)
	switch {
	case refusal != nil:
	case !termsOf(&spec, date).CanBeExercised():
		refusal = events.Refuse(events.CodeNoTerms, "the rules do not say what %s is worth; give its future a multiplier in an overlay", spec.Product.Code)
	case date > finalDay(&spec):
		refusal = events.Refuse(events.CodeSeriesExpired, "%s expired on %s, which is before %s", spec.ID, spec.LastTradingDay, date)
	}
	return spec, refusal
}

func checkInstruction(spec *rules.Series, in *events.ExerciseInstruction) *events.Refusal {
	terms, early := termsOf(spec, in.TradeDate), in.TradeDate < spec.LastTradingDay
	switch {
	case !early && !terms.Exercise.Contrary:
		return events.Refuse(events.CodeAutomaticOnly, "%s is exercised automatically at expiry, and takes no instruction", spec.ID)
	case early && in.Action == events.Exercise && terms.ExerciseStyle != events.American:
		return events.Refuse(events.CodeNotAmerican, "%s is European, so it can be exercised only at its expiry, on %s", spec.ID, spec.LastTradingDay)
	case early && in.Action == events.Abandon && in.Quantity > 0:
		return events.Refuse(events.CodeNotExpiring, "%s can be abandoned only at its expiry; give the trade date %s", spec.ID, spec.LastTradingDay)
	}
	return checkStrikes(spec, in.Strike, in.Strike, false)
}

// checkStrikes takes the ends of a range. If whole is set they are those of all a series' positions, which
// cannot all lie far outside the future's band. Strikes in dollars would exercise every call.
func checkStrikes(spec *rules.Series, lowest, highest events.Price, whole bool) *events.Refusal {
	switch future := spec.Product.Legs[0].Future; {
	case spec.Kind == rules.Spread:
	case lowest <= 0:
		return events.Refuse(events.CodeImplausibleStrike, "strike %s is not above zero, and %s is no spread", lowest, spec.ID)
	case whole && (highest < future.Low/2 || lowest > 2*future.High):
		return events.Refuse(events.CodeImplausibleStrike, "strike %s of %s seems to be in another unit, as %s trades between %s and %s %s",
			highest, spec.ID, future.Code, future.Low, future.High, future.Unit)
	}
	return nil
}

// checkCutoff refuses a cutoff whole, because an exercise at a wrong price cannot be taken back.
func checkCutoff(rulebook *rules.Rulebook, in *events.ExerciseCutoff) *events.Refusal {
	covered, err := rulebook.Select(in.Products...)
	if err != nil {
		return events.Refuse(events.CodeUnknownProduct, "products: %v", err)
	}
	if refusal := checkDate(in.TradeDate, covered.Products()...); refusal != nil {
		return refusal
	}
	for _, contract := range contractsOf(in.Prices) {
		switch future, price := rulebook.Future(contract.Future), in.Prices[contract]; {
		case future == nil:
			return events.Refuse(events.CodeUnknownFuture, "no future has the code %q; futures go by their Globex codes, such as ZC", contract.Future)
		case !future.Months.Has(contract.Month):
			return events.Refuse(events.CodeUnknownContract, "%s has no %s contract; its months are %s", future.Code, contract.Month.OfYear(), future.Months.Names())
		case price < future.Low || price > future.High:
			return events.Refuse(events.CodeImplausiblePrice, "%s price %s is outside %s..%s %s; is it in another unit?", contract, price, future.Low, future.High, future.Unit)
		}
	}
	return nil
}

func contractsOf(prices map[events.Contract]events.Price) []events.Contract {
	return slices.SortedFunc(maps.Keys(prices), func(a, b events.Contract) int {
		return cmp.Or(strings.Compare(a.Future, b.Future), cmp.Compare(a.Month, b.Month))
	})
}
