package preopen

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/pkg/events"
)

func TestTheSameQuestionIsNotJudgedTwice(t *testing.T) {
	v, _ := soybeans("2022-03-01")
	facts, options := v.at(date("2022-03-01"), 14), Options{Rules: v.rules}
	check := func() { must(facts.CheckDue(options)) }
	again := testing.AllocsPerRun(3, check)
	anew := testing.AllocsPerRun(3, func() { facts.verdicts = nil; check() })
	if again > anew/5 {
		t.Errorf("a check allocates %v times, and the same one again %v times", anew, again)
	}
}

func TestARememberedVerdictIsTheOneThatWouldBeReached(t *testing.T) {
	v, _ := soybeans("2022-03-01", "OZM")
	day := date("2022-03-01")
	shared := v.at(day, 0).snapshot
	meal := must(v.rules.Select("OZM"))
	// Each differs from the one before in one thing.
	for i, c := range []struct {
		hour    int
		options Options
	}{
		{14, Options{Rules: v.rules}},
		{19, Options{Rules: v.rules}},
		{19, Options{Rules: meal}},
		{19, Options{Rules: meal, Whole: v.rules}},
		{19, Options{Rules: meal, Whole: v.rules, Flags: []string{"--topic-prefix", "test"}}},
		{19, Options{Rules: meal, Whole: v.rules, Flags: []string{"--topic-prefix", "test"}, Simulated: true}},
	} {
		facts := v.at(day, c.hour)
		want := must(facts.Check(day+1, c.options))
		facts.snapshot = shared
		if got := must(facts.Check(day+1, c.options)); !reflect.DeepEqual(got, want) {
			t.Errorf("question %d:\ngot  %+v\nwant %+v", i, got, want)
		}
	}
}

func TestTheBooksAndTheFeedAreKeptSmall(t *testing.T) {
	v, inputs := soybeans("2022-03-01", "CZS")
	v.send(inputs...)
	facts := v.at(date("2022-03-01"), 19)
	packed, bytes := facts.book("ZS").packed, 0
	for _, series := range packed {
		bytes += cap(series.digest)
	}
	if each := bytes / len(packed); each > 200 {
		t.Errorf("a series takes %d bytes", each)
	}
	if each := len(facts.feed.tapes["ZS"].packed) / len(slices.Collect(facts.feed.quotes("ZS"))); each > 20 {
		t.Errorf("a quote takes %d bytes", each)
	}
}

func TestALedgerForgetsWithoutChangingEarlierFacts(t *testing.T) {
	v, inputs := soybeans("2022-03-01")
	earlier := v.at(date("2022-03-01"), 9).feed
	before := slices.Collect(earlier.quotes("ZS"))
	v.send(inputs...)
	v.ledger.forget([]int64{v.sent}, int64(len(inputs)))
	v.ledger.forget([]int64{v.sent}, v.sent) // A wider window brings nothing back.
	var got []events.Input
	for q := range v.ledger.tapes["ZS"].quotes("ZS") {
		got = append(got, &events.SettlementPrice{Future: "ZS", Month: q.Contract.Month, TradeDate: q.TradeDate, Price: q.Price})
	}
	same := func(a, b events.Input) bool {
		x, y := a.(*events.SettlementPrice), b.(*events.SettlementPrice)
		return x.Contract() == y.Contract() && x.TradeDate == y.TradeDate && x.Price == y.Price
	}
	if want := pricesOf(inputs, "ZS"); !slices.EqualFunc(got, want, same) {
		t.Errorf("%d quotes are kept, want the last day's %d", len(got), len(want))
	}
	if len(before) == 0 || !slices.Equal(before, slices.Collect(earlier.quotes("ZS"))) {
		t.Error("the earlier facts have changed")
	}
}

func TestTheWatchRestsInABacklogAndSaysThatInputWaits(t *testing.T) {
	v, inputs := soybeans("2022-03-01")
	v.send(inputs...)
	backlog := lag.Report{Partitions: []lag.Partition{{Topic: "feed"}}}
	backlog.Seconds, backlog.Partitions[0].Seconds = 30, 30
	latest := NewLatest(nil, func() lag.Report { return backlog })
	read := v.at(date("2022-03-01"), 19)
	latest.facts, latest.took, latest.ended = read, 5*time.Second, time.Now().Add(-11*time.Second)
	impatient, cancel := context.WithCancel(t.Context())
	cancel()

	report := must(must(latest.Facts(impatient)).CheckDue(Options{Rules: v.rules}))
	if len(latest.wanted) > 0 || found(report) != "error input_waiting feed" || !report.CheckedAt.Equal(read.time) {
		t.Errorf("in a backlog, %d reads were asked for, and the report is %+v", len(latest.wanted), report)
	}
	backlog = lag.Report{}
	if must(latest.Facts(impatient)); len(latest.wanted) == 0 {
		t.Error("the rest outlasts the backlog")
	}
}

// The time for a book should not grow with the number of books.
func BenchmarkCheck(b *testing.B) {
	v, inputs := soybeans("2022-03-01")
	v.send(inputs...)
	facts := v.at(date("2022-03-01"), 19)
	for _, copies := range []int{10, 1000} {
		for i := range copies {
			key := fmt.Sprint("F", i)
			other := facts.book("ZS").clone()
			other.Key, other.Prices = key, nil
			for _, price := range facts.book("ZS").Prices {
				price.Contract.Future = key
				other.Prices = append(other.Prices, price)
			}
			facts.books[key], facts.feed.tapes[key] = other, facts.feed.tapes["ZS"]
		}
		b.Run(fmt.Sprint(copies, " books"), func(b *testing.B) {
			for b.Loop() {
				facts.snapshot = newSnapshot(facts.books, facts.feed)
				must(facts.CheckDue(Options{Rules: v.rules}))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*copies), "ns/book")
		})
	}
}
