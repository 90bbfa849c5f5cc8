package decide

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/live/journal/route"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

func rulebookOf(products ...string) func() *rules.Rulebook {
	return sync.OnceValue(func() *rules.Rulebook {
		rulebook, err := rules.Load()
		if err == nil {
			rulebook, err = rulebook.Select(products...)
		}
		if err != nil {
			panic(err)
		}
		return rulebook
	})
}

var (
	corn  = rulebookOf("OZC")
	mixed = rulebookOf("OZC", "ZC1", "CZC", "ZCW", "LE")

	testJournal = state.Journal{ID: [16]byte{1}, Partitions: 1}
	friday      = calendar.DateOf(2021, time.December, 10)
)

const corn590 = `{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":"2021-12-10","price":"590"}`

func request(id, strike string) string {
	return fmt.Sprintf(`{"type":"StrikeRequest","request_id":%q,"series":"OZC-2022-03","strike":%q}`, id, strike)
}

func record(offset int64, key, value []byte) *kgo.Record {
	return &kgo.Record{Topic: "journal", Offset: offset, Key: key, Value: value}
}

// routed returns the journal that the inputs make.
func routed(rulebook *rules.Rulebook, today calendar.Date, inputs ...string) (journal []*kgo.Record) {
	router := route.New(flagged(rulebook), "requests", testJournal.Partitions)
	for offset, input := range inputs {
		entries, _ := router.Route(&kgo.Record{Topic: "settlements", Offset: int64(offset), Value: []byte(input)}, [16]byte{2}, today)
		for _, entry := range entries {
			journal = append(journal, record(int64(len(journal)), []byte(entry.Book), entry.Append(nil)))
		}
	}
	return journal
}

// A bench is a decider with the topics that it would write.
type bench struct {
	testing.TB
	rulebook *rules.Rulebook
	decider  *Decider

	published []string
	chains    map[string]string
	state     state.Records
}

func newBench(t testing.TB, rulebook *rules.Rulebook) *bench {
	b := &bench{TB: t, rulebook: rulebook, chains: make(map[string]string), state: state.Records{}}
	b.open(state.NewPartition())
	return b
}

func (b *bench) open(partition *state.Partition) {
	b.decider = must(New(Config{Journal: testJournal, Release: "test", Unpinned: Flags(ruleset.Of(b.rulebook))}, partition))
}

func flagged(rulebook *rules.Rulebook) ruleset.Standing {
	return ruleset.Standing{Rules: ruleset.Of(rulebook)}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (b *bench) decide(record *kgo.Record) *Outcome {
	b.Helper()
	return b.decideRouted(record, nil)
}

func (b *bench) decideRouted(record *kgo.Record, in events.Input) *Outcome {
	b.Helper()
	outcome, err := b.decider.DecideRouted(record, in)
	if err != nil {
		b.Fatal(err)
	}
	publish := func(record events.Record) { b.published = append(b.published, string(events.AppendJSON(nil, record))) }
	for _, event := range outcome.Events {
		publish(event)
	}
	if outcome.Answer != nil {
		publish(outcome.Answer)
	}
	if outcome.Rejection != nil {
		publish(outcome.Rejection)
	}
	return outcome
}

func (b *bench) commit() { b.write(b.decider.TakeChanges()) }

func (b *bench) commitAt(pace Pace) { b.write(b.decider.TakeChangesAt(pace)) }

func (b *bench) write(changes Changes) {
	for _, change := range changes.Records {
		b.state.Apply(change)
	}
	for _, change := range changes.Chains {
		if delete(b.chains, change.Series.String()); change.Live != nil {
			b.chains[change.Series.String()] = string(events.AppendJSON(nil, change.Live.Chain()))
		}
	}
}

func (b *bench) restart() {
	b.Helper()
	b.commit()
	restored, err := state.Restore(maps.Clone(b.state))
	if err != nil {
		b.Fatal(err)
	}
	b.open(restored)
}

func simulate(t testing.TB, rulebook *rules.Rulebook, config simulator.Config) (inputs []string) {
	market, err := simulator.New(rulebook, config)
	if err != nil {
		t.Fatal(err)
	}
	for in := range market.Inputs() {
		inputs = append(inputs, string(events.AppendJSON(nil, in)))
	}
	return inputs
}

func TestCommitsRestartsAndRedeliveriesNeverChangeTheOutput(t *testing.T) {
	for seed, from := range []calendar.Date{calendar.DateOf(2010, 10, 15), calendar.DateOf(2021, 11, 1)} {
		inputs := simulate(t, mixed(), simulator.Config{Seed: uint64(seed), From: from, To: from + 100, OpenInterest: true, Requests: 5})
		journal := routed(mixed(), from+365, inputs...)
		want := newBench(t, mixed())
		for _, record := range journal {
			want.decide(record)
		}
		want.commit()
		for _, kind := range []string{`"out_of_range"`, `"SeriesExpired"`, `"queued"`} {
			if !slices.ContainsFunc(want.published, func(line string) bool { return strings.Contains(line, kind) }) {
				t.Fatalf("the market from %s has no %s", from, kind)
			}
		}

		for _, every := range []int{1, 10, 300} {
			random := rand.New(rand.NewPCG(uint64(seed), uint64(every)))
			got := newBench(t, mixed())
			for i, record := range journal {
				got.decide(record)
				if random.IntN(every) == 0 {
					got.commit()
				}
				if random.IntN(150) == 0 {
					got.restart()
				}
				if random.IntN(10) == 0 && !got.decide(journal[random.IntN(i+1)]).Repeat {
					t.Fatal("an old entry was not taken for a repeat")
				}
			}
			got.commit()
			if !slices.Equal(got.published, want.published) || !maps.Equal(got.chains, want.chains) || !maps.EqualFunc(got.state, want.state, slices.Equal) {
				t.Fatalf("from %s, committing every %d:\n%.2000s", from, every,
					cmp.Diff(want.published, got.published)+cmp.Diff(want.chains, got.chains)+cmp.Diff(want.state, got.state))
			}
		}
	}
}

func TestPanicBecomesARejectAndLeavesTheBookAsItWas(t *testing.T) {
	inputs := []string{corn590, request("before", "1200"), request("poison", "1300"), request("after", "1300")}
	for commitAfter := range len(inputs) {
		b := newBench(t, corn())
		b.decider.apply = func(e *engine.Engine, book *engine.Book, in events.Input, result *engine.Result) {
			apply(e, book, in, result) // The harm is done first.
			if result.Answer != nil && result.Answer.RequestID == "poison" {
				panic("a fault in the engine")
			}
		}
		want := newBench(t, corn())
		for i, record := range routed(corn(), friday, inputs...) {
			before := len(b.published)
			if outcome := b.decide(record); i != 2 {
				want.decide(record)
			} else {
				if len(outcome.Events) > 0 || outcome.Rejection.Code != events.CodeInternal || outcome.Answer.Status != events.StatusRejected ||
					!strings.Contains(outcome.Panic, "decide_test.go") {
					t.Fatalf("the outcome is %+v", outcome)
				}
				b.published = b.published[:before]
			}
			if i == commitAfter {
				b.commit()
			}
		}
		b.restart()
		want.restart()
		if diff := cmp.Diff(want.published, b.published) + cmp.Diff(want.chains, b.chains) + cmp.Diff(want.state, b.state); diff != "" {
			t.Errorf("with a commit after input %d:\n%s", commitAfter, diff)
		}
	}
}

func TestEntryThatThisRulebookLeavesOutIsRejectedOnce(t *testing.T) {
	journal := routed(mixed(), friday, corn590)
	b := newBench(t, rulebookOf("LE")())
	for _, record := range journal {
		if outcome := b.decide(record); outcome.OtherRulebook != mixed().Fingerprint() {
			t.Errorf("the other rulebook is %q", outcome.OtherRulebook)
		}
	}
	if len(journal) != 2 || len(b.published) != 1 || !strings.Contains(b.published[0], "other --products or --rules") {
		t.Errorf("%d entries gave %q", len(journal), b.published)
	}
}

func TestRefusedInputStaysRefusedWhenRoutedAgainLater(t *testing.T) {
	b := newBench(t, corn())
	if rejection := b.decide(routed(corn(), friday-1, corn590)[0]).Rejection; rejection == nil || rejection.Code != events.CodeFutureDate {
		t.Fatalf("on the day before: %+v", rejection)
	}
	again := routed(corn(), friday, corn590)[0]
	if again.Offset++; !b.decide(again).Repeat {
		t.Error("the input was both rejected and applied")
	}
}

func FuzzDecide(f *testing.F) {
	entries := slices.Concat(routed(corn(), friday, corn590, request("r", "six")), switchTo(1, 0, closed()))
	for _, entry := range entries {
		f.Add(entry.Key, entry.Value)
		f.Add([]byte("Z/C"), entry.Value[:30])
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		// Whatever is decided leaves state that can be restored.
		b := newBench(t, corn())
		if _, err := b.decider.Decide(record(0, key, value)); err == nil {
			b.restart()
		}
	})
}
