package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

const (
	requestsPerSecond = 100
	// feedRequests is how many requests a day of the feed holds at scale 1.
	feedRequests = 5
	// warmRepeats is how often a warm-up gives each price.
	warmRepeats = 8
)

// opening is after requests became dynamic, and years before today.
var opening = calendar.DateOf(2022, time.January, 3)

// input is an encoded record. A request has an id, by which its outcome is found.
type input struct {
	id         string
	key, value []byte
}

// backlog is inputs for the feed, ending in a request for each book. As the
// feed keeps its order, the answers to those say that all has been handled.
type backlog struct {
	inputs, last []input
}

// load is requests at a fixed rate, with a day's inputs each second if it is busy.
type load struct {
	requests []input
	days     [][]input
}

// author writes the inputs that all lanes get. Each call goes on from the last,
// so lanes must play the pieces in the order in which they were written.
type author struct {
	rulebook  *rules.Rulebook
	market    *simulator.Simulator
	random    *rand.Rand
	schedule  *schedule
	open      calendar.Date
	requested map[events.SeriesID]events.Price
	ids       int
	err       error
}

func newAuthor(v *venue, seed uint64, openInterest bool) (*author, error) {
	market, err := simulator.New(v.rulebook, simulator.Config{Seed: seed, From: opening, OpenInterest: openInterest, Requests: feedRequests * v.scale})
	return &author{
		rulebook: v.rulebook, market: market, random: rand.New(rand.NewPCG(seed, 0)),
		schedule: newSchedule(), requested: map[events.SeriesID]events.Price{},
	}, err
}

// day gives its requests once, and then its prices again until they have come so many times.
func (a *author) day(times int) (inputs []input) {
	day, ok := a.market.Next()
	if !ok {
		a.err = errors.New("the simulated market has reached today; lower --rounds or --backlog")
		return nil
	}
	a.open = a.rulebook.Calendar().Next(day.Date)
	a.schedule.add(day.Date, a.open, a.market.Quotes())
	var prices []input
	for _, in := range day.Inputs {
		inputs = append(inputs, input{value: events.AppendJSON(nil, in)})
		if _, isPrice := in.(*events.SettlementPrice); isPrice {
			prices = append(prices, inputs[len(inputs)-1])
		}
	}
	return append(inputs, slices.Repeat(prices, times-1)...)
}

// warmUp repeats prices, because the simulated market has too few days to warm a JVM.
func (a *author) warmUp(days int) backlog { return a.repeated(days, warmRepeats) }

func (a *author) backlog(days int) backlog { return a.repeated(days, 1) }

func (a *author) repeated(days, times int) (b backlog) {
	for range days {
		b.inputs = append(b.inputs, a.day(times)...)
	}
	asked := map[string]bool{}
	for _, quote := range a.market.Quotes() {
		if book := quote.Series.Product.Book; !asked[book] {
			asked[book] = true
			b.last = append(b.last, a.request(quote.Series.ID, quote.Ladder(a.open).ATM(quote.Price)))
		}
	}
	return b
}

// load writes requests that will each add a strike: far above any range that
// the series has had, and well under the guard at five times the price.
func (a *author) load(requests, days int) (l load) {
	var lasting []simulator.Quote
	for _, quote := range a.market.Quotes() {
		if quote.Series.Kind != rules.Spread && quote.Series.LastTradingDay > a.open+calendar.Date(2*days+7) {
			lasting = append(lasting, quote)
		}
	}
	for tries := 0; len(l.requests) < requests; tries++ {
		if len(lasting) == 0 || tries > 100*requests {
			a.err = errors.New("the products have too few series for so many requests; widen --products")
			return l
		}
		quote := lasting[a.random.IntN(len(lasting))]
		strike := quote.Ladder(a.open).Ceil(max(3*quote.Price, a.requested[quote.Series.ID]+1))
		if strike <= 4*quote.Price {
			a.requested[quote.Series.ID] = strike
			l.requests = append(l.requests, a.request(quote.Series.ID, strike))
		}
	}
	for range days {
		l.days = append(l.days, a.day(1))
	}
	return l
}

func (a *author) request(series events.SeriesID, strike events.Price) input {
	a.ids++
	// The load comes from many firms, as the rulebook would refuse it from one.
	request := &events.StrikeRequest{RequestID: fmt.Sprintf("bench-%07d", a.ids), Requester: fmt.Sprintf("firm-%03d", a.ids%1000), Series: series, Strike: strike}
	return input{id: request.RequestID, key: []byte(series.String()), value: events.AppendJSON(nil, request)}
}

// script is all the inputs of a race.
type script struct {
	opening, warmBacklog backlog
	// sample is sent slowly enough for a transaction each.
	warmLoad, sample load
	rounds           []round
	// series is how many are listed after the opening.
	series int
}

type round struct {
	// lead is not measured: it lets a contender that has just started settle.
	lead, quiet, busy load
	backlog           backlog
	// afterStart is what a process that has just started goes through before its memory is read.
	afterStart backlog
}

func (b *bench) writeScript(a *author, scale int) *script {
	days := max(b.Backlog/scale, 2)
	s := &script{opening: a.backlog(1), series: len(a.market.Quotes())}
	if b.Streams {
		s.warmBacklog = a.warmUp(2 * days)
	} else {
		s.warmBacklog = a.backlog(max(days/4, 1))
	}
	if b.wants("latency") {
		s.warmLoad, s.sample = a.load(requestsPerSecond*b.Warm, 0), a.load(20, 0)
	}
	for range b.Rounds {
		var r round
		if b.wants("latency") {
			r.lead, r.quiet, r.busy = a.load(requestsPerSecond/2, 0), a.load(requestsPerSecond*b.Seconds, 0), a.load(requestsPerSecond*b.Seconds, b.Seconds)
		}
		if b.wants("drain") {
			r.backlog = a.backlog(days)
		}
		if b.wants("start") {
			r.afterStart = a.backlog(max(days/4, 1))
		}
		s.rounds = append(s.rounds, r)
	}
	return s
}
