package history

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// A topic is one partition of events, in memory.
type topic struct {
	records []*kgo.Record
	first   int64
	reads   int
}

func (t *topic) publish(published ...events.Event) {
	for _, event := range published {
		t.records = append(t.records, &kgo.Record{Key: []byte(event.Head().Series.String()), Value: events.AppendJSON(nil, event)})
	}
}

func (t *topic) find(series events.SeriesID) (*History, error) {
	return newSearch(series).find(t.partition())
}

func (t *topic) partition() partition {
	t.reads = 0
	return partition{t.first, int64(len(t.records)), func(from, to int64, visit func(*kgo.Record) error) error {
		for i, record := range t.records[from:to] {
			record.Offset = from + int64(i)
			t.reads++
			if err := visit(record); err != nil {
				return err
			}
		}
		return nil
	}}
}

func (t *topic) scan(series events.SeriesID) (values []string) {
	key := series.String()
	for _, record := range t.records {
		if string(record.Key) == key {
			values = append(values, string(record.Value))
		}
	}
	return values
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func date(text string) calendar.Date     { return must(calendar.ParseDate(text)) }
func series(text string) events.SeriesID { return must(events.ParseSeriesID(text)) }

func simulate(from, to string, products ...string) *topic {
	rulebook := must(must(rules.Load()).Select(products...))
	market, published := engine.NewMarket(rulebook), new(topic)
	for in := range must(simulator.New(rulebook, simulator.Config{Seed: 7, From: date(from), To: date(to)})).Inputs() {
		published.publish(market.Apply(in).Events...)
	}
	return published
}

func TestTheWorkDoesNotGrowWithTheTopicsAge(t *testing.T) {
	young, old := simulate("2021-01-04", "2025-12-31", "OZC", "ZC1"), simulate("2009-01-02", "2025-12-31", "OZC", "ZC1")
	for inYoung, inOld := range map[string][]string{
		"OZC-2026-03": {"OZC-2026-03"},                // live
		"OZC-2024-03": {"OZC-2024-03", "OZC-2013-03"}, // expired lately, and long ago
	} {
		must(young.find(series(inYoung)))
		for _, id := range inOld {
			must(old.find(series(id)))
			if old.reads > 2*young.reads || old.reads > len(old.records)/3 {
				t.Errorf("%s took %d reads of %d events, and %s took %d of %d", id, old.reads, len(old.records), inYoung, young.reads, len(young.records))
			}
		}
	}
	if _, err := old.find(series("OZC-2040-03")); err == nil || old.reads > 2*firstBlock+20*probeLength {
		t.Errorf("a mistyped year took %d reads, and gave %v", old.reads, err)
	}
}

func TestAskingAgainReadsOnlyWhatIsNew(t *testing.T) {
	all, id := simulate("2021-01-04", "2021-12-31", "OZC").records, series("OZC-2021-12")
	growing, kept := new(topic), newSearch(id)
	again := func(when string) (reads int) {
		got := must(kept.update(growing.partition()))
		reads = growing.reads
		if want := must(growing.find(id)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %d events (complete: %v), want %d (%v)", when, len(got.Entries), got.Complete, len(want.Entries), want.Complete)
		}
		return reads
	}
	growing.records = all[:len(all)/2]
	again("at first")
	growing.records = all
	if reads := again("after more events"); reads != len(all)-len(all)/2 {
		t.Errorf("%d new events took %d reads", len(all)-len(all)/2, reads)
	}
	growing.first = kept.oldest + 1
	again("after its first event was deleted")
	growing.records = all[:len(all)/2]
	again("after the log was cut short")
}

func TestEveryEventIsFoundThoughBooksWereBackfilledInTurn(t *testing.T) {
	all := simulate("2018-01-02", "2023-12-29", "OZC")
	all.records = slices.Concat(all.records, simulate("2012-01-03", "2019-12-31", "OZS").records, simulate("2021-01-04", "2023-12-29", "OZW").records)
	var keys []string
	for _, record := range all.records {
		keys = append(keys, string(record.Key))
	}
	slices.Sort(keys)
	for i, key := range slices.Compact(keys) {
		if i%9 != 0 {
			continue
		}
		var got []string
		for _, entry := range must(all.find(series(key))).Entries {
			got = append(got, string(entry.Value))
		}
		if want := all.scan(series(key)); !slices.Equal(got, want) {
			t.Errorf("%s: found %d events of %d", key, len(got), len(want))
		}
	}
}

// The year has wrong prices with their corrections, requests, and the sweep.
func TestChainOnEqualsTheChainThatOpenedEachDate(t *testing.T) {
	rulebook := must(must(rules.Load()).Select("OZS", "ZS1", "CZS"))
	market, published, random := engine.NewMarket(rulebook), new(topic), rand.New(rand.NewPCG(1, 2))
	apply := func(in events.Input) { published.publish(market.Apply(in).Events...) }
	opened := map[events.SeriesID]map[calendar.Date][]events.ListedStrike{}
	year := simulator.Config{Seed: 3, From: date("2022-01-03"), To: date("2022-12-30"), OpenInterest: true, Requests: 3}
	for day := range must(simulator.New(rulebook, year)).Days() {
		for i, in := range day.Inputs {
			price, isPrice := in.(*events.SettlementPrice)
			if isPrice && market.Book("ZS").Date < day.Date { // The day's trading is over.
				for s := range market.Book("ZS").Series() {
					if s.Live() {
						if opened[s.ID] == nil {
							opened[s.ID] = map[calendar.Date][]events.ListedStrike{}
						}
						opened[s.ID][day.Date] = slices.DeleteFunc(s.Chain().Strikes, func(s events.ListedStrike) bool { return s.EffectiveDate > day.Date })
					}
				}
			}
			if !isPrice || random.IntN(40) > 0 {
				apply(in)
				continue
			}
			wrong := *price
			wrong.Price, wrong.Confirmed = price.Price/4*5, true
			apply(&wrong)
			apply(&events.SettlementCorrection{
				RequestID: fmt.Sprint(day.Date, i), Operator: "ops", Future: price.Future, TradeDate: price.TradeDate,
				Prices: []events.CorrectedPrice{{Month: price.Month, Price: price.Price}},
			})
		}
	}

	reasons := map[events.Reason]int{}
	for id, days := range opened {
		past := must(published.find(id))
		for _, entry := range past.Entries {
			if delisted, ok := entry.Event.(*events.StrikeDelisted); ok {
				reasons[delisted.Reason]++
			}
		}
		for on, want := range days {
			if got := must(past.ChainOn(on)).Strikes; !slices.Equal(prices(got), prices(want)) {
				t.Fatalf("%s on %s:\n got %v\nwant %v", id, on, prices(got), prices(want))
			}
		}
		if _, err := past.ChainOn(slices.Min(slices.Collect(maps.Keys(days))) - 1); code(err) != events.CodeSeriesNotListed {
			t.Errorf("%s before its first day: %v", id, err)
		}
	}
	if reasons[events.ReasonCorrected] == 0 || reasons[events.ReasonOutOfRange] == 0 || reasons[events.ReasonExpired] == 0 {
		t.Errorf("the year lacks a kind of delisting: %v", reasons)
	}
}

func prices(strikes []events.ListedStrike) (list []events.Price) {
	for _, strike := range strikes {
		list = append(list, strike.Strike)
	}
	return list
}

func code(err error) events.Code {
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		return refusal.Code
	}
	return ""
}

func TestWhatCannotBeToldIsSaid(t *testing.T) {
	corn, march := simulate("2022-01-03", "2022-03-31", "OZC"), series("OZC-2022-03")
	past := must(corn.find(march))
	if chain, err := past.ChainOn(date("2022-02-18")); err != nil || len(chain.Strikes) == 0 {
		t.Errorf("on the last trading day: %d strikes, %v", len(chain.Strikes), err)
	}
	if _, err := past.ChainOn(date("2022-02-22")); code(err) != events.CodeSeriesExpired {
		t.Errorf("after the last trading day: %v", err)
	}
	if _, err := corn.find(series("OZC-2021-03")); code(err) != events.CodeSeriesNotListed {
		t.Errorf("a series that was never listed: %v", err)
	}

	corn.records = slices.DeleteFunc(corn.records, func(r *kgo.Record) bool { return string(r.Key) != march.String() })
	corn.first = 3
	past = must(corn.find(march))
	if _, err := past.ChainOn(date("2022-02-18")); past.Complete || err == nil || !strings.Contains(err.Error(), "deleted the first 3 events") {
		t.Errorf("after retention: complete is %v, and the chain gives %v", past.Complete, err)
	}

	corn.records = slices.Delete(corn.records, 5, 6)
	if _, err := corn.find(march); err == nil || !strings.Contains(err.Error(), "expected seq 6, got 7") {
		t.Errorf("with an event lost: %v", err)
	}
}

func TestALaterReleasesEventIsKept(t *testing.T) {
	corn, march := simulate("2022-01-03", "2022-01-03", "OZC"), series("OZC-2022-03")
	later := fmt.Sprintf(`{"type":"SeriesHalted","series":"OZC-2022-03","seq":%d,"effective_date":"2022-01-04"}`, len(corn.scan(march))+1)
	corn.records = append(corn.records, &kgo.Record{Key: []byte(march.String()), Value: []byte(later)})
	entries := must(corn.find(march)).Entries
	if last := entries[len(entries)-1]; last.Event.Type() != "SeriesHalted" || string(last.Value) != later {
		t.Errorf("the last event is %s", last.Value)
	}
}
