package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/cli/tabular"
)

func TestPercentile(t *testing.T) {
	values := make([]time.Duration, 400)
	for i := range values {
		values[i] = time.Duration(i + 1)
	}
	if p50, p99 := percentile(values, 50), percentile(values, 99); p50 != 200 || p99 != 396 {
		t.Errorf("p50 is %v and p99 is %v", p50, p99)
	}
}

func TestRatiosAreTakenRoundByRound(t *testing.T) {
	r := new(report)
	add := func(m measure, contender string, scale int, samples ...float64) {
		for _, sample := range samples {
			r.add(m, contender, scale, sample)
		}
	}
	add(quiet.p50, strikeline, 1, 90, 6, 5) // The first round was slow for both.
	add(quiet.p50, floor, 1, 90, 4, 2.5)
	add(drainRate, strikeline, 10, 3000, 4000, 9000)
	add(drainRate, equalPeer, 10, 1000, 1000) // It failed in the third.
	add(peakMemory, strikeline, 1, 120)
	add(peakMemory, strikeline, 10, 300)
	r.judge()
	want := []verdict{
		{"Latency p50 / one transaction", 1, spread{1.5, 1, 2, []float64{1, 1.5, 2}}, "at most 1.2", true},
		{"Backlog rate / the equal peer", 10, spread{3.5, 3, 4, []float64{3, 4}}, "at least 3", false},
		{"Peak memory, MB", 1, spread{120, 120, 120, []float64{120}}, "at most 100", true},
		{"Peak memory, MB", 10, spread{300, 300, 300, []float64{300}}, "", false},
	}
	if !reflect.DeepEqual(r.Verdicts, want) {
		t.Errorf("got %v", r.Verdicts)
	}
	var text strings.Builder
	if err := r.print(&text, tabular.Plain); err != nil || !strings.Contains(text.String(), "6 (5 to 90)") || !strings.Contains(text.String(), "1.50 (1 to 2) missed") {
		t.Errorf("%v:\n%s", err, text.String())
	}
}

func TestAFailureLeavesTheOtherScalesToBeMeasuredAndSaved(t *testing.T) {
	b := &bench{report: new(report), venues: []*venue{{scale: 1}, {scale: 10}}}
	b.Only, b.JSON = []string{"replay"}, filepath.Join(t.TempDir(), "bench.json")
	b.atEachScale(t.Context(), func(_ context.Context, v *venue) error {
		if v.scale == 1 {
			return errors.New("no room")
		}
		b.report.add(replayTime, strikeline, v.scale, 7)
		return nil
	}, "replay")
	saved, err := os.ReadFile(b.JSON)
	if err != nil || !bytes.Contains(saved, []byte("at 1×, replay: no room")) || !bytes.Contains(saved, []byte(`"median": 7`)) {
		t.Errorf("%v:\n%s", err, saved)
	}
}

func TestAgreementNeedsTheSameRecordsInOrder(t *testing.T) {
	want := map[string][]uint64{"a": {1, 2}, "b": {3}}
	if key, _, differ := firstDifference(want, want); differ {
		t.Errorf("%s differs from itself", key)
	}
	for where, got := range map[string]map[string][]uint64{
		"a 0": {"a": {2, 1}, "b": {3}},
		"a 1": {"a": {1}, "b": {3}},
		"b 0": {"a": {1, 2}},
		"c 0": {"a": {1, 2}, "b": {3}, "c": {4}},
	} {
		if key, at, differ := firstDifference(want, got); !differ || fmt.Sprintf("%s %d", key, at) != where {
			t.Errorf("%v differs at %s, not at %s %d", got, where, key, at)
		}
	}
}

func TestScaleMultipliesEverything(t *testing.T) {
	count := func(scale int) (counts [4]int) {
		v, err := newVenue(&tools{repository: "..", scratch: t.TempDir()}, scale, nil)
		if err != nil {
			t.Fatal(err)
		}
		market, err := simulator.New(v.rulebook, simulator.Config{From: opening})
		if err != nil {
			t.Fatal(err)
		}
		day, _ := market.Next()
		for _, product := range v.rulebook.Products() {
			counts[3] += len(product.StrikeRule(opening))
		}
		return [4]int{len(v.rulebook.Books()), len(day.Inputs), len(market.Quotes()), counts[3]}
	}
	one, three := count(1), count(3)
	for i, what := range []string{"books", "settlements", "series", "words of strike rules"} {
		if three[i] != 3*one[i] {
			t.Errorf("%d %s became %d", one[i], what, three[i])
		}
	}
}
