package loop

import (
	"testing"
	"time"
)

func TestSlowTransactionsShrinkTheNextUntilAFullOneIsQuick(t *testing.T) {
	l := limits{batchSize: 400, timeout: 5 * time.Second}
	for i, c := range []struct {
		took    time.Duration
		full    bool
		records int
	}{
		{2 * time.Second, true, 400},
		{6 * time.Second, false, 200},
		{3 * time.Second, true, 100},
		{time.Millisecond, false, 100}, // One that did little proves nothing.
		{2 * time.Second, true, 100},
		{time.Millisecond, true, 200},
		{time.Millisecond, true, 400},
		{time.Millisecond, true, 400},
	} {
		if l.learn(c.took, c.full); l.records() != c.records || l.allowParts() != (c.records == 400) {
			t.Fatalf("after transaction %d: %d records, parts %t; want %d", i, l.records(), l.allowParts(), c.records)
		}
	}
	for range 100 {
		l.learn(time.Minute, false)
	}
	if l.records() != 1 {
		t.Errorf("at the least it takes %d records, want 1", l.records())
	}
}
