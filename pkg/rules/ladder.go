package rules

import (
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Grid is the prices at which a ladder can have strikes: the multiples of
// Step, and of FineStep below FineBelow where those are set.
type Grid struct {
	Step, FineStep, FineBelow events.Price
}

// StepAt returns the distance from a strike at this price to the next one up.
func (g Grid) StepAt(price events.Price) events.Price {
	if g.FineStep != 0 && price < g.FineBelow {
		return g.FineStep
	}
	return g.Step
}

// Floor returns the highest strike that is not above the price.
func (g Grid) Floor(price events.Price) events.Price { return floorTo(price, g.StepAt(price)) }

// Ceil returns the lowest strike that is not below the price.
func (g Grid) Ceil(price events.Price) events.Price { return -floorTo(-price, g.StepAt(price)) }

// Has reports whether the price is a strike of the grid.
func (g Grid) Has(price events.Price) bool { return price%g.StepAt(price) == 0 }

// ATM returns the at-the-money strike: the nearest, and midway the larger.
func (g Grid) ATM(price events.Price) events.Price {
	below, above := g.Floor(price), g.Ceil(price)
	if price-below < above-price {
		return below
	}
	return above
}

func floorTo(price, step events.Price) events.Price {
	return price - (price%step+step)%step
}

// Centre says what a ladder's percentage is taken of.
type Centre string

// The centres.
const (
	// OnSettlement takes it of each day's price, and on the ladder's first day of the ATM too.
	OnSettlement Centre = "settlement"
	// OnATM takes it of each day's at-the-money strike.
	OnATM Centre = "atm"
	// Quarterly takes it of the quarter's reference price, as a count of strikes around the ATM.
	Quarterly Centre = "quarterly"
)

// Ladder is a named grid of strikes with a range around the price. It keeps its
// name from one version of the rules to the next.
type Ladder struct {
	Name string
	Grid
	// Count is how many strikes lie on each side of the ATM. Where it is zero,
	// Percent and Centre give the range.
	Count   int
	Percent Percent
	Centre  Centre
	// First limits the ladder to so many listed months, unless it is zero.
	First int
	// OwnMonth holds the ladder back until the series' own month begins.
	OwnMonth bool
	// Always are the kinds of series that have the ladder from their first
	// day, and Never are those that do not get it.
	Always, Never []Kind
	// Rule is what the ladder's events cite.
	Rule string

	// signed ladders, those of spreads, go on through zero.
	signed bool
}

// Applies reports whether a series has the ladder on an effective date.
func (l *Ladder) Applies(series *Series, on calendar.Date) bool {
	switch {
	case slices.Contains(l.Never, series.Kind):
		return false
	case slices.Contains(l.Always, series.Kind):
		return true
	case l.OwnMonth && on.Month() < series.ID.Month:
		return false
	default:
		return l.First == 0 || series.isAmongFirst(l.First, on)
	}
}

// Range returns the ends, both included, between which a settlement needs
// every strike of the grid. The reference is the quarter's price, or zero where
// there is none; firstDay is set the first time the ladder applies to a series.
func (l *Ladder) Range(price, reference events.Price, firstDay bool) (low, high events.Price) {
	switch {
	case l.Count > 0:
		low, high = l.strikesAround(price, l.Count)
	case l.Centre == Quarterly:
		if reference == 0 {
			reference = price
		}
		low, high = l.strikesAround(price, int(l.Percent.Of(reference)/l.Step))
	case l.Centre == OnATM:
		low, high = l.percentAround(l.ATM(price))
	default:
		low, high = l.percentAround(price)
		if firstDay {
			atmLow, atmHigh := l.percentAround(l.ATM(price))
			low, high = min(low, atmLow, l.ATM(price)), max(high, atmHigh)
		}
	}
	if !l.signed {
		low = max(low, 1)
	}
	return low, high
}

func (l *Ladder) percentAround(centre events.Price) (low, high events.Price) {
	reach := l.Percent.Of(centre) // Rounded down, so that neither end rounds outward.
	return centre - reach, centre + reach
}

func (l *Ladder) strikesAround(price events.Price, count int) (low, high events.Price) {
	low, high = l.ATM(price), l.ATM(price)
	if l.FineStep == 0 {
		return low - events.Price(count)*l.Step, high + events.Price(count)*l.Step
	}
	for range count {
		low, high = l.Floor(low-1), l.Ceil(high+1)
	}
	return low, high
}

// Sentence returns the grid and the range in plain words, with no full stop.
func (l *Ladder) Sentence() string {
	grid := "Every " + l.Step.String()
	if l.FineStep != 0 {
		grid += fmt.Sprintf(" (every %s below %s)", l.FineStep, l.FineBelow)
	}
	switch {
	case l.Count > 0:
		return fmt.Sprintf("%s, %d strikes on each side of the at-the-money strike", grid, l.Count)
	case l.Centre == Quarterly:
		return fmt.Sprintf("%s, as many strikes on each side of the at-the-money strike as fit in %s of the quarter's reference price", grid, l.Percent)
	case l.Centre == OnATM:
		return fmt.Sprintf("%s within %s of the at-the-money strike", grid, l.Percent)
	default:
		return fmt.Sprintf("%s within %s of the settlement price", grid, l.Percent)
	}
}
