package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// feedRequests is how many requests a day of the feed holds at scale 1.
const feedRequests = 5

// opening is after requests became dynamic, and years before today.
var opening = calendar.DateOf(2022, time.January, 3)

var errMarketEnded = errors.New("the simulated market has reached today; lower --rounds or --backlog")

// input is an encoded record. A request has an id, by which its outcome is found.
type input struct {
	id         string
	key, value []byte
}

// backlog is days of the feed, and then a roll call: a request for each book. As the
// feed keeps its order, the answers to those say that all has been decided.
type backlog struct {
	days [][]input
	roll []input
}

func (b backlog) inputs() []input { return append(slices.Concat(b.days...), b.roll...) }

// lastDay is enough to list every series that the whole would have.
func (b backlog) lastDay() backlog { return backlog{b.days[len(b.days)-1:], b.roll} }

// repeated gives each day's prices and reports several times, which decides nothing more.
func (b backlog) repeated(times int) backlog {
	again := backlog{roll: b.roll}
	for _, day := range b.days {
		repeatable := slices.DeleteFunc(slices.Clone(day), func(in input) bool { return in.id != "" })
		again.days = append(again.days, slices.Concat(day, slices.Repeat(repeatable, times-1)))
	}
	return again
}

// author writes the inputs that all lanes get. Each call goes on from the last,
// so lanes must play the pieces in the order in which they were written.
type author struct {
	rulebook  *rules.Rulebook
	market    *simulator.Simulator
	random    *rand.Rand
	open      calendar.Date
	requested map[events.SeriesID]events.Price
	ids       int
}

func newAuthor(v *venue, seed uint64) (*author, error) {
	market, err := simulator.New(v.rulebook, simulator.Config{Seed: seed, From: opening, OpenInterest: true, Requests: feedRequests * v.scale})
	return &author{rulebook: v.rulebook, market: market, random: rand.New(rand.NewPCG(seed, 0)), requested: map[events.SeriesID]events.Price{}}, err
}

func (a *author) backlog(days int) (b backlog, err error) {
	defer runtime.GC() // Not in the middle of a trial.
	for range days {
		day, ok := a.market.Next()
		if !ok {
			return b, errMarketEnded
		}
		inputs := make([]input, len(day.Inputs))
		for i, in := range day.Inputs {
			inputs[i].value = events.AppendJSON(nil, in)
			if request, ok := in.(*events.StrikeRequest); ok {
				inputs[i].id = request.RequestID
			}
		}
		a.open, b.days = a.rulebook.Calendar().Next(day.Date), append(b.days, inputs)
	}
	asked := map[string]bool{}
	for _, quote := range a.market.Quotes() {
		if book := quote.Series.Product.Book; !asked[book] {
			asked[book] = true
			b.roll = append(b.roll, a.request(quote.Series.ID, quote.Ladder(a.open).ATM(quote.Price)))
		}
	}
	return b, nil
}

// requests writes some that will each add a strike at any time in the next so many days: far
// above any range that the series has had, and well under the guard at five times the price.
func (a *author) requests(count, days int) (requests []input, err error) {
	var lasting []simulator.Quote
	for _, quote := range a.market.Quotes() {
		if quote.Series.Kind != rules.Spread && quote.Series.LastTradingDay > a.open+calendar.Date(2*days+7) {
			lasting = append(lasting, quote)
		}
	}
	for tries := 0; len(requests) < count; tries++ {
		if len(lasting) == 0 || tries > 100*count {
			return nil, errors.New("the products have too few series for so many requests; widen --products, or lower --requests and --warm")
		}
		quote := lasting[a.random.IntN(len(lasting))]
		strike := quote.Ladder(a.open).Ceil(max(3*quote.Price, a.requested[quote.Series.ID]+1))
		if strike <= 4*quote.Price {
			a.requested[quote.Series.ID] = strike
			requests = append(requests, a.request(quote.Series.ID, strike))
		}
	}
	return requests, nil
}

func (a *author) request(series events.SeriesID, strike events.Price) input {
	a.ids++
	// The load comes from many firms, as the rulebook would refuse it from one.
	request := &events.StrikeRequest{RequestID: fmt.Sprintf("bench-%07d", a.ids), Requester: fmt.Sprintf("firm-%03d", a.ids%1000), Series: series, Strike: strike}
	return input{id: request.RequestID, key: []byte(series.String()), value: events.AppendJSON(nil, request)}
}

// longestSeries returns the listed series that expires last.
func (a *author) longestSeries() events.SeriesID {
	return slices.MaxFunc(a.market.Quotes(), func(a, b simulator.Quote) int { return int(a.Series.LastTradingDay - b.Series.LastTradingDay) }).Series.ID
}
