package ruleset

import (
	"strings"
	"testing"
)

func TestALongListEndsInACount(t *testing.T) {
	for names, want := range map[string]string{
		"A":                         "the product A",
		"A B C D E F G H I J K L":   "the products A, B, C, D, E, F, G, H, I, J, K, L",
		"A B C D E F G H I J K L M": "the products A, B, C, D, E, F, G, H, I, J, K, L and 1 more",
	} {
		if got := Named("product", strings.Fields(names)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
