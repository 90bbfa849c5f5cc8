package engine_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// naiveBook is the listing model at its plainest: decimals, maps, and every
// strike of every grid looked at anew each day.
type naiveBook struct {
	naiveProduct
	keepDays   int
	date       calendar.Date
	prices     map[string]decimal.Decimal
	references map[calendar.Date]decimal.Decimal
	series     map[calendar.Month]*naiveSeries
	reports    map[string]*events.OpenInterest
	log        map[string][]string
}

type naiveSeries struct {
	id               events.SeriesID
	strikes          map[events.Price]*naiveStrike
	date, rangeAdded calendar.Date
	price            decimal.Decimal
	ranges           [][2]decimal.Decimal
	applied          []naiveLadder
	started          map[string]bool
	queue            []events.Price
	expired          bool
}

type naiveStrike struct {
	idle        int
	requestedOn calendar.Date
}

func (b *naiveBook) note(s *naiveSeries, on calendar.Date, what ...any) {
	b.log[s.id.String()] = append(b.log[s.id.String()], fmt.Sprintln(append([]any{on}, what...)...))
}

func (b *naiveBook) add(s *naiveSeries, strike events.Price, on calendar.Date, why string) bool {
	if s.strikes[strike] != nil {
		return false
	}
	s.strikes[strike] = &naiveStrike{}
	b.note(s, on, "add", strike, why)
	return true
}

func (s *naiveSeries) inRange(strike events.Price) bool {
	return slices.ContainsFunc(s.ranges, func(r [2]decimal.Decimal) bool { return within(strike.Decimal(), r) })
}

func within(price decimal.Decimal, r [2]decimal.Decimal) bool {
	return price.GreaterThanOrEqual(r[0]) && price.LessThanOrEqual(r[1])
}

func (b *naiveBook) settle(in *events.SettlementPrice) {
	key, price, effective := fmt.Sprint(in.Month, in.TradeDate), in.Price.Decimal(), naiveCalendar.Next(in.TradeDate)
	if known, ok := b.prices[key]; ok && known.Equal(price) {
		return
	}
	b.prices[key], b.date = price, in.TradeDate
	month := in.TradeDate.Month()
	if among("HNUZ", month) && naiveCalendar.Previous(in.TradeDate).Month() != month && in.Month == b.underlying(month) {
		b.references[in.TradeDate] = price
	}
	for _, month := range b.listed(effective) {
		if b.series[month] == nil && b.underlying(month) == in.Month {
			b.series[month] = &naiveSeries{id: events.SeriesID{Product: b.code, Month: month}, strikes: map[events.Price]*naiveStrike{}, started: map[string]bool{}}
			b.note(b.series[month], effective, "list", b.lastDay(month))
		}
	}
	for month, s := range b.series {
		switch last := b.lastDay(month); {
		case last < b.date && !s.expired:
			b.expire(s, last, "none")
		case b.underlying(month) != in.Month:
		case last == b.date:
			b.expire(s, last, price.String())
		case last > b.date:
			b.evaluate(s, price, effective)
		}
	}
}

func (b *naiveBook) expire(s *naiveSeries, last calendar.Date, final string) {
	for _, strike := range slices.Sorted(maps.Keys(s.strikes)) {
		b.note(s, naiveCalendar.Next(last), "delist", strike, "expired")
	}
	b.note(s, naiveCalendar.Next(last), "expire", final)
	s.strikes, s.expired = nil, true
}

func (b *naiveBook) evaluate(s *naiveSeries, price decimal.Decimal, effective calendar.Date) {
	s.date, s.price, s.ranges, s.applied = b.date, price, nil, b.ladders(s.id.Month, effective)
	needed := map[events.Price]string{}
	for _, ladder := range s.applied {
		grid := ladder.grid(price.Mul(dec("2.5")))
		ranges := b.rangesOf(ladder, grid, price, effective, !s.started[ladder.name])
		s.started[ladder.name], s.ranges = true, append(s.ranges, ranges...)
		for _, strike := range grid[1:] {
			if scaled := events.Price(strike.Shift(6).IntPart()); needed[scaled] == "" && (within(strike, ranges[0]) || within(strike, ranges[len(ranges)-1])) {
				needed[scaled] = ladder.name
			}
		}
	}
	for _, strike := range slices.Sorted(maps.Keys(needed)) {
		if b.add(s, strike, effective, "range"+needed[strike]) {
			s.rangeAdded = b.date
		}
	}
	for strike, state := range s.strikes {
		if state.idle > 0 && s.inRange(strike) {
			state.idle = 0
		}
	}
	for _, strike := range s.queue {
		b.add(s, strike, effective, "request")
		*s.strikes[strike] = naiveStrike{requestedOn: effective}
	}
	s.queue = nil
	b.countIdle(s)
}

func (b *naiveBook) rangesOf(ladder naiveLadder, grid []decimal.Decimal, price decimal.Decimal, effective calendar.Date, first bool) [][2]decimal.Decimal {
	atm := 0
	for i, strike := range grid {
		if strike.Sub(price).Abs().LessThanOrEqual(grid[atm].Sub(price).Abs()) {
			atm = i
		}
	}
	around := func(centre decimal.Decimal) [2]decimal.Decimal {
		return [2]decimal.Decimal{centre.Sub(centre.Mul(ladder.share)), centre.Add(centre.Mul(ladder.share))}
	}
	switch {
	case b.livestock():
		return [][2]decimal.Decimal{around(grid[atm])}
	case effective < day("2010-12-02"):
		reference := price
		for _, date := range slices.Sorted(maps.Keys(b.references)) {
			if date < b.date {
				reference = b.references[date]
			}
		}
		n := int(reference.Mul(ladder.share).Div(ladder.step).IntPart())
		return [][2]decimal.Decimal{{grid[max(atm-n, 1)], grid[atm+n]}}
	case first:
		return [][2]decimal.Decimal{around(price), around(grid[atm])}
	default:
		return [][2]decimal.Decimal{around(price)}
	}
}

func (b *naiveBook) report(in *events.OpenInterest) {
	b.reports[fmt.Sprint(in.Series, in.TradeDate)] = in
	if s := b.series[in.Series.Month]; s != nil && !s.expired {
		b.countIdle(s)
	}
}

func (b *naiveBook) countIdle(s *naiveSeries) {
	key, effective := fmt.Sprint(s.id, s.date), naiveCalendar.Next(s.date)
	report := b.reports[key]
	if report == nil {
		return
	}
	delete(b.reports, key)
	active := map[events.Price]bool{}
	for _, row := range report.Strikes {
		active[row.Strike] = row.Calls+row.Puts+row.Volume > 0
		if row.Calls+row.Puts > 0 {
			b.add(s, row.Strike, effective, "open_interest")
		}
	}
	for _, strike := range slices.Sorted(maps.Keys(s.strikes)) {
		state := s.strikes[strike]
		if state.idle++; active[strike] || state.requestedOn >= s.date || s.inRange(strike) {
			state.idle = 0
		}
		if s.rangeAdded == s.date && state.idle > b.keepDays {
			delete(s.strikes, strike)
			b.note(s, effective, "delist", strike, "out_of_range")
		}
	}
}

func (b *naiveBook) request(in *events.StrikeRequest) events.Status {
	s, date, strike := b.series[in.Series.Month], naiveCalendar.Next(b.date), in.Strike.Decimal()
	if s == nil || s.expired || b.lastDay(in.Series.Month) < date {
		return events.StatusRejected
	}
	onGrid := slices.ContainsFunc(s.applied, func(l naiveLadder) bool { return slices.ContainsFunc(l.grid(strike)[1:], strike.Equal) })
	status := events.StatusAlreadyListed
	switch {
	case s.strikes[in.Strike] != nil:
	case !onGrid || strike.GreaterThan(s.price.Mul(dec("5"))):
		return events.StatusRejected
	case date >= day("2021-12-13"):
		b.add(s, in.Strike, date, "request")
		status = events.StatusAdded
	case date == b.lastDay(in.Series.Month):
		return events.StatusRejected
	default:
		s.queue = append(s.queue, in.Strike)
		return events.StatusQueued
	}
	*s.strikes[in.Strike] = naiveStrike{requestedOn: date}
	return status
}

func naiveLine(event events.Event) string {
	what := []any{event.Head().EffectiveDate}
	switch e := event.(type) {
	case *events.SeriesListed:
		what = append(what, "list", e.LastTradingDay)
	case *events.StrikeAdded:
		what = append(what, "add", e.Strike, string(e.Reason)+e.Ladder)
	case *events.StrikeDelisted:
		what = append(what, "delist", e.Strike, e.Reason)
	case *events.SeriesExpired:
		if what = append(what, "expire", "none"); e.FinalPrice != nil {
			what[2] = e.FinalPrice
		}
	}
	return fmt.Sprintln(what...)
}

func TestANaiveDecimalModelAgreesWithTheEngine(t *testing.T) {
	// Each market starts shortly before a change of the rules.
	starts := []calendar.Month{calendar.MonthOf(2008, time.March), calendar.MonthOf(2010, time.June), calendar.MonthOf(2010, time.November), calendar.MonthOf(2017, time.April), calendar.MonthOf(2021, time.November)}
	for i, product := range naiveProducts {
		for j, start := range starts {
			if product.livestock() && start.Year() < 2017 {
				start = calendar.MonthOf(2016, time.December) + calendar.Month(30*j)
			}
			seed := uint64(100*i + j)
			t.Run(fmt.Sprintf("%s/%s/seed=%d", product.code, start, seed), func(t *testing.T) {
				t.Parallel()
				compareWithNaive(t, product, j%3*2, randomMarket(seed, product, start.FirstDay(), 45))
			})
		}
	}
}

func compareWithNaive(t *testing.T, product naiveProduct, keepDays int, days [][]events.Input) {
	market := engine.NewMarket(load(fmt.Sprintf("changes: [{products: [all], delisting: {keep_days: %d}}]", keepDays), product.code))
	naive := naiveBook{
		naiveProduct: product, keepDays: keepDays,
		prices: map[string]decimal.Decimal{}, references: map[calendar.Date]decimal.Decimal{},
		series: map[calendar.Month]*naiveSeries{}, reports: map[string]*events.OpenInterest{}, log: map[string][]string{},
	}
	got := map[string][]string{}
	for _, in := range slices.Concat(days...) {
		result := market.Apply(in)
		for _, event := range result.Events {
			got[event.Head().Series.String()] = append(got[event.Head().Series.String()], naiveLine(event))
		}
		switch in := in.(type) {
		case *events.SettlementPrice:
			naive.settle(in)
		case *events.OpenInterest:
			naive.report(in)
		case *events.StrikeRequest:
			if want := naive.request(in); result.Answer.Status != want {
				t.Fatalf("%+v: got %+v, want %s", in, result.Answer, want)
			}
		}
	}
	if len(got) == 0 {
		t.Fatal("the market listed nothing")
	}
	if !maps.EqualFunc(naive.log, got, slices.Equal) {
		t.Errorf("-naive +engine:\n%.3000s", cmp.Diff(naive.log, got))
	}
}
