package rules_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/strikeline/strikeline/pkg/rules"
)

// A loaded rulebook keeps only the text of its overlays.
func TestALoadedSetLoadsAgainOnAnyGoroutine(t *testing.T) {
	wider, err := rules.ParseOverlay("wider.yaml", []byte("description: Wider corn\nchanges:\n  - products: [OZC]\n    ladders:\n      reduced: {percent: 35}\n"))
	if err != nil {
		t.Fatal(err)
	}
	first, err := rules.Load(wider)
	if err != nil {
		t.Fatal(err)
	}
	if got := first.Set().Overlays[0].Description(); got != "Wider corn" {
		t.Errorf("the description is %q", got)
	}
	var loads sync.WaitGroup
	for _, set := range []rules.Set{first.Set(), first.Set(), {Edition: rules.NewestEdition(), Overlays: []rules.Overlay{wider, wider}}} {
		loads.Go(func() {
			again, err := set.Load()
			if err != nil || again.Fingerprint() != first.Fingerprint() {
				t.Errorf("it gave other rules, or %v", err)
			}
		})
	}
	loads.Wait()
}

func TestAMistakeInALoadedSetStillHasItsLine(t *testing.T) {
	newer, err := rules.ParseOverlay("newer.yaml", []byte("description: No corrections\nbooks:\n  corrections: false\n"))
	if err != nil {
		t.Fatal(err)
	}
	rulebook, err := rules.Load(newer)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := rulebook.Set().On(rules.FirstEdition).Load(); err == nil || !strings.HasPrefix(err.Error(), "newer.yaml:2: ") {
		t.Errorf("got %v", err)
	}
}
