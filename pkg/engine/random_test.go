package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// randomMarket returns some days of one product's inputs, rougher than any real
// market: prices on midpoints, missing days and contracts, corrections, reports
// before and after their settlements, and requests good and bad.
func randomMarket(seed uint64, product naiveProduct, from calendar.Date, days int) (market [][]events.Input) {
	random := rand.New(rand.NewPCG(seed, 0))
	typical, tick := must(events.ParsePrice(product.typical)), must(events.ParsePrice(product.regular))/8
	level := typical
	near := func(price events.Price, percent int, grain events.Price) events.Price {
		return max(price*events.Price(100+random.IntN(2*percent+1)-percent)/100/grain, 1) * grain
	}
	for date := naiveCalendar.OnOrAfter(from); len(market) < days; date = naiveCalendar.Next(date) {
		if len(market) > 0 && random.IntN(15) == 0 {
			continue
		}
		level = min(max(near(level, 5, tick), typical*2/3), typical*3/2)
		var inputs []events.Input
		months := product.trading(allMonths, 7, date)
		contracts := map[calendar.Month]bool{product.underlying(date.Month()): true}
		for _, month := range months {
			contracts[product.underlying(month)] = true
		}
		for _, contract := range slices.Sorted(maps.Keys(contracts)) {
			if len(market) > 0 && random.IntN(12) == 0 {
				continue
			}
			for again := true; again; again = random.IntN(15) == 0 {
				inputs = append(inputs, &events.SettlementPrice{Future: product.future, Month: contract, TradeDate: date, Price: near(level, 2, tick)})
			}
			for _, month := range months {
				if product.underlying(month) != contract || random.IntN(6) == 0 {
					continue
				}
				report := &events.OpenInterest{Series: events.SeriesID{Product: product.code, Month: month}, TradeDate: date}
				strikes := map[events.Price]bool{}
				for range random.IntN(8) {
					strikes[near(level, 70, 4*tick)] = true
				}
				for _, strike := range slices.Sorted(maps.Keys(strikes)) {
					report.Strikes = append(report.Strikes, events.Position{Strike: strike, Calls: random.Int64N(2), Puts: random.Int64N(2), Volume: random.Int64N(2)})
				}
				inputs = append(inputs, report)
			}
		}
		for range random.IntN(5) {
			if month := months[random.IntN(len(months))]; among(product.months, month) || product.code != "GF" && product.code != "HE" {
				inputs = append(inputs, &events.StrikeRequest{
					RequestID: fmt.Sprint(date, len(inputs)), Series: events.SeriesID{Product: product.code, Month: month},
					Strike: near(level*events.Price(1+random.IntN(3)), 95, 2*tick),
				})
			}
		}
		random.Shuffle(len(inputs), func(i, j int) { inputs[i], inputs[j] = inputs[j], inputs[i] })
		market = append(market, inputs)
	}
	return market
}
