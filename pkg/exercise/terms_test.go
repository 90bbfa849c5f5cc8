package exercise_test

import (
	"testing"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
)

// The engine lists a series each month, and the contract changes in the middle of the year.
func TestASeriesIsExercisedOnTheTermsThatItWasListedWith(t *testing.T) {
	rulebook := load(`
futures: {TEA: {unit: pence/kg, months: FGHJKMNQUVXZ, low: 100, high: 2500, multiplier: 50}}
products: {OTEA: {future: TEA, expiry: grain, cycle: [{nearest: 3}], ladders: {regular: {step: 10, percent: 10}}, exercise: {into: cash}}}
changes:
  - {products: [OTEA], from: 2022-04-25, contract: {multiplier: 20}}
  - {products: [OTEA], from: 2022-07-01, exercise: {into: futures}}`)
	market, price := engine.NewMarket(rulebook), 501*events.One
	seen := map[string]int{}
	for date := calendar.DateOf(2022, 1, 3); date < calendar.DateOf(2022, 9, 1); date = rulebook.Calendar().Next(date) {
		for month := date.Month(); month < date.Month()+6; month++ {
			for _, event := range market.Apply(&events.SettlementPrice{Future: "TEA", Month: month, TradeDate: date, Price: price}).Events {
				listed, ok := event.(*events.SeriesListed)
				if !ok {
					continue
				}
				house := exercise.NewHouse(rulebook)
				apply(house, &events.Positions{Series: listed.Series, TradeDate: listed.LastTradingDay, Positions: []events.AccountPosition{
					{Holding: holding("101", "500", "call"), Long: 1}, {Holding: holding("202", "500", "call"), Short: 1},
				}})
				outcome := apply(house, &events.ExerciseCutoff{TradeDate: listed.LastTradingDay, Prices: map[events.Contract]events.Price{listed.Underlying[0]: price}, Seed: "seed"})
				promised, given := "futures", "futures"
				if listed.Delivery == "cash" {
					promised = listed.Multiplier.String()
				}
				if cash := outcome.Records[0].(*events.OptionExercised).Cash; cash != nil {
					given = cash.String()
				}
				if seen[promised]++; given != promised {
					t.Errorf("%s, listed from %s, promised %s and gave %s", listed.Series, listed.EffectiveDate, promised, given)
				}
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("the series promised %v", seen)
	}
}
