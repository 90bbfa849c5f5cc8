package decide

import (
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/live/journal/route"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

var inBacklog = Pace{Backlog: true}

// behind counts the chains that have an earlier trade date than their series, and fails the test at any other difference.
func (b *bench) behind() (behind int) {
	b.Helper()
	live := 0
	for book := range b.decider.State().Books() {
		for series := range book.Series() {
			if !series.Live() {
				continue
			}
			live++
			want, got := series.Chain(), b.chains[series.ID.String()]
			var published events.Chain
			if err := events.ParseInto([]byte(got), &published); err == nil && published.TradeDate < want.TradeDate {
				want.TradeDate, want.Price = published.TradeDate, published.Price
				behind++
			}
			if want := string(events.AppendJSON(nil, want)); got != want {
				b.Fatalf("the chain is\n%.400s\nand should be\n%.400s", got, want)
			}
		}
	}
	if len(b.chains) != live {
		b.Fatalf("%d chains for %d live series", len(b.chains), live)
	}
	return behind
}

func TestAtAnyPaceAChainLagsOnlyInItsDateAndTheStateSaysSo(t *testing.T) {
	from := calendar.DateOf(2021, 11, 15)
	inputs := simulate(t, mixed(), simulator.Config{Seed: 3, From: from, To: from + 14, OpenInterest: true, Requests: 5})
	b, random, lagged := newBench(t, mixed()), rand.New(rand.NewPCG(3, 0)), 0
	for _, record := range routed(mixed(), from+365, inputs...) {
		if b.decide(record); random.IntN(8) > 0 {
			continue
		}
		b.commitAt([]Pace{inBacklog, inBacklog, {}, {Strikes: 200}}[random.IntN(4)])
		stored := must(state.Restore(maps.Clone(b.state)))
		if b.behind() > 0 {
			if lagged++; !stored.Progress().ChainsBehind {
				t.Fatalf("a chain waits after offset %d, and the state does not say so", record.Offset)
			}
		}
		if random.IntN(10) == 0 {
			b.open(stored)
		}
	}
	b.commitAt(inBacklog)
	b.open(must(state.Restore(maps.Clone(b.state))))
	// Each commit publishes at least one chain, however little room it has.
	for commits := 0; b.decider.OwesChains(); commits++ {
		if b.commitAt(Pace{Strikes: 1}); commits > len(b.chains) {
			t.Fatalf("chains are still owed after %d commits", commits)
		}
	}
	if behind := b.behind(); behind > 0 || lagged == 0 || must(state.Restore(b.state)).Progress().ChainsBehind {
		t.Errorf("%d chains end behind, and some were after %d commits", behind, lagged)
	}
}

func TestOnlyALaterDateCanWait(t *testing.T) {
	monday := strings.Replace(corn590, "12-10", "12-13", 1)
	correction := func(price string) string {
		return `{"type":"SettlementCorrection","request_id":"c","operator":"ops","future":"ZC","trade_date":"2021-12-13","prices":[{"month":"2022-03",` + price + `}]}`
	}
	for name, test := range map[string]struct {
		before, input string
		waits         bool
	}{
		"the same strikes a day later": {corn590, monday, true},
		"new strikes a day later":      {corn590, strings.Replace(monday, "590", "640", 1), false},
		"a request":                    {monday, request("r", "1200"), false},
		"a corrected price":            {monday, correction(`"price":"590.25"`), false},
		"a voided day":                 {monday, correction(`"void":true`), false},
	} {
		t.Run(name, func(t *testing.T) {
			b, journal := newBench(t, corn()), routed(corn(), friday+7, corn590, test.before, test.input)
			b.decide(journal[0])
			b.decide(journal[1])
			b.commit()
			before := b.chains["OZC-2022-03"]
			b.decide(journal[2])
			b.commitAt(inBacklog)
			if unchanged := b.chains["OZC-2022-03"] == before; unchanged != test.waits {
				t.Errorf("the chain waited: %v, want %v", unchanged, test.waits)
			}
			if b.commit(); b.behind() > 0 || b.decider.OwesChains() {
				t.Error("a chain is still owed after the backlog")
			}
		})
	}
}

func TestFormat1NeverPutsAChainOff(t *testing.T) {
	b, router := newBench(t, corn()), route.New(must(ruleset.Unpinned(ruleset.Of(corn()), 0)), "requests", testJournal.Partitions)
	for offset, input := range []string{corn590, strings.Replace(corn590, "12-10", "12-13", 1)} {
		entries, _ := router.Route(record(int64(offset), nil, []byte(input)), [16]byte{2}, friday+7)
		b.decide(record(int64(offset), []byte(entries[0].Book), entries[0].Append(nil)))
		if b.commitAt(inBacklog); b.behind() > 0 || b.decider.OwesChains() {
			t.Fatalf("a chain waits after input %d", offset+1)
		}
	}
}

func TestTheRoutersReadingOfAnInputChangesNoDecision(t *testing.T) {
	from := calendar.DateOf(2021, 12, 1)
	inputs := simulate(t, mixed(), simulator.Config{Seed: 5, From: from, To: from + 10, OpenInterest: true, Requests: 5})
	// The second decider has other products than the router, and so must refuse some of its entries.
	for _, rulebook := range []*rules.Rulebook{mixed(), corn()} {
		read, handed := newBench(t, rulebook), newBench(t, rulebook)
		router, offset := route.New(flagged(mixed()), "requests", testJournal.Partitions), int64(0)
		for i, input := range inputs {
			entries, in := router.Route(record(int64(i), nil, []byte(input)), [16]byte{2}, from+365)
			for _, entry := range entries {
				offset++
				journaled := record(offset, []byte(entry.Book), entry.Append(nil))
				read.decide(journaled)
				handed.decideRouted(journaled, in)
			}
		}
		read.commit()
		handed.commit()
		if diff := cmp.Diff(read.published, handed.published) + cmp.Diff(read.state, handed.state); diff != "" || len(read.published) == 0 {
			t.Errorf("%d records were published (-read +handed):\n%.2000s", len(read.published), diff)
		}
	}
}
