package chaos

import (
	"fmt"
	"slices"
	"testing"
)

func describe(rounds []round) (lines []string) {
	for _, f := range slices.Concat(rounds...) {
		lines = append(lines, fmt.Sprint(f, f.after, f.lasts, f.seed))
	}
	return lines
}

func TestSeedFixesTheSchedule(t *testing.T) {
	first := describe(plan(1, 200))
	if len(first) != 200 || !slices.Equal(first, describe(plan(1, 200))) {
		t.Errorf("seed 1 gave %d faults, or gave others the second time", len(first))
	}
	if slices.Equal(first, describe(plan(2, 200))) {
		t.Error("seeds 1 and 2 give the same schedule")
	}
}

func TestShortestScheduleHasEveryKindOnce(t *testing.T) {
	for seed := range uint64(100) {
		counts := countKinds(plan(seed, 0))
		for _, k := range kinds() {
			if counts[k.name] != 1 {
				t.Errorf("seed %d has %s %d times", seed, k.name, counts[k.name])
			}
		}
	}
}

func TestEveryFullScheduleHasABurstAfterTheUpgrade(t *testing.T) {
	for seed := range uint64(200) {
		rounds := plan(seed, len(kinds())+int(seed%4)*10)
		if counts := countKinds(rounds[mixedRounds(len(rounds)):]); counts["burst"] == 0 {
			t.Errorf("seed %d has only %v", seed, counts)
		}
	}
}

func TestRoundsLeaveTwoBrokersAndHitAProcessorOnce(t *testing.T) {
	for _, faults := range plan(3, 2000) {
		brokers, hits := 0, [members]int{}
		for _, f := range faults {
			for i := range hits {
				if f.kind.scope == allProcessors || f.kind.scope == oneProcessor && f.target == i {
					hits[i]++
				}
			}
			if f.kind.scope.hitsBrokers() {
				brokers++
			}
		}
		if brokers > 1 || slices.Max(hits[:]) > 1 {
			t.Errorf("round %s", faults)
		}
	}
}
