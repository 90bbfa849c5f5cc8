// Package prose has what messages and reports share in putting figures into words.
package prose

import (
	"fmt"
	"iter"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/strikeline/strikeline/pkg/events"
)

var english = message.NewPrinter(language.English)

// Number writes a whole number with its thousands apart: "1,200".
func Number[N int | int64](n N) string { return english.Sprintf("%d", n) }

// Count writes a number of things: "1 row", "1,200 rows".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// runs splits ascending strikes into evenly spaced runs of at least the shortest
// length. A strike that is in none comes alone.
func runs(strikes []events.Price, shortest int) iter.Seq[[]events.Price] {
	return func(yield func([]events.Price) bool) {
		for rest := strikes; len(rest) > 0; {
			n := min(2, len(rest))
			for n < len(rest) && rest[n]-rest[n-1] == rest[1]-rest[0] {
				n++
			}
			if n < shortest {
				n = 1
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// Strikes writes ascending strikes briefly: "295, 305 to 435 by 10".
func Strikes(strikes []events.Price) string { return inRuns(strikes, 4, "%s to %s by %s", ", ") }

// Ladder writes ascending strikes more tersely still, with runs of at least the shortest length: "295 305..435/10".
func Ladder(strikes []events.Price, shortest int) string {
	return inRuns(strikes, shortest, "%s..%s/%s", " ")
}

func inRuns(strikes []events.Price, shortest int, layout, separator string) string {
	var parts []string
	for run := range runs(strikes, shortest) {
		if len(run) == 1 {
			parts = append(parts, run[0].String())
		} else {
			parts = append(parts, fmt.Sprintf(layout, run[0], run[len(run)-1], run[1]-run[0]))
		}
	}
	return strings.Join(parts, separator)
}

// Texts returns each value's text.
func Texts[T fmt.Stringer](values []T) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = value.String()
	}
	return texts
}

// List writes words as a sentence has them: "a, b and c".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
