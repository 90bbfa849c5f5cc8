package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

const (
	fewStrikes  = "59 strikes"
	manyStrikes = "1,959 strikes"

	quietDays    = 400
	quietRepeats = 100
)

// measureEngine settles one distant corn contract day after day, so that every
// settlement opens a new day, and at prices that move the range but add nothing.
func (b *bench) measureEngine(_ context.Context, v *venue) error {
	if v.rulebook.Product("OZC") == nil {
		return errors.New("the engine is measured on OZC, which --products leaves out")
	}
	// Other products of the book would list series on the contract as the days pass.
	var codes []string
	for _, product := range v.rulebook.Products() {
		if product.Book != "ZC" || product.Code == "OZC" {
			codes = append(codes, product.Code)
		}
	}
	rulebook, err := v.rulebook.Select(codes...)
	if err != nil {
		return err
	}
	for range b.Rounds {
		for _, chain := range []struct {
			name  string
			extra int
		}{{fewStrikes, 0}, {manyStrikes, 1900}} {
			var took time.Duration
			allocations := ^uint64(0)
			for range quietRepeats {
				spent, allocated, err := settleQuietly(rulebook, chain.extra)
				if err != nil {
					return err
				}
				took, allocations = took+spent, min(allocations, allocated) // The runtime's own come and go.
			}
			b.report.add(engineTime, chain.name, v.scale, float64(took.Nanoseconds())/(quietRepeats*quietDays))
			b.report.add(engineAllocs, chain.name, v.scale, float64(allocations)/quietDays)
		}
	}
	return nil
}

func settleQuietly(rulebook *rules.Rulebook, extraStrikes int) (took time.Duration, allocations uint64, err error) {
	const warmDays = 20
	month, date := calendar.MonthOf(2024, time.December), opening
	days := make([]events.Input, warmDays+quietDays)
	for i := range days {
		days[i] = &events.SettlementPrice{Future: "ZC", Month: month, TradeDate: date, Price: events.Price(590+i%3) * events.One}
		date = rulebook.Calendar().Next(date)
	}
	override := &events.ListingOverride{Operator: "bench", Series: events.SeriesID{Product: "OZC", Month: month}, Action: events.ActionAdd}
	for i := range extraStrikes {
		override.Strikes = append(override.Strikes, 100*events.One+events.One/4+events.Price(i)*events.One/2)
	}

	eng, book, result := engine.New(rulebook), engine.NewBook("ZC"), new(engine.Result)
	published := 0
	apply := func(inputs ...events.Input) {
		for _, input := range inputs {
			eng.Apply(book, input, result)
			book.TakeChanges()
			published += len(result.Events)
		}
	}
	if apply(days[:warmDays]...); extraStrikes > 0 {
		apply(override)
	}
	if strikes := len(book.Lookup(override.Series).Strikes); strikes != 59+extraStrikes {
		return 0, 0, fmt.Errorf("the series has %d strikes, not %d", strikes, 59+extraStrikes)
	}

	var before, after runtime.MemStats
	published = 0
	runtime.ReadMemStats(&before)
	began := time.Now()
	apply(days[warmDays:]...)
	took = time.Since(began)
	runtime.ReadMemStats(&after)
	if published > 0 || book.Date != days[len(days)-1].Date() {
		return 0, 0, fmt.Errorf("the days were not quiet: they gave %d events, and reached %s", published, book.Date)
	}
	return took, after.Mallocs - before.Mallocs, nil
}
