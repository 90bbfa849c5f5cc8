package explain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/engine"
)

func quoted(text string) string { return strconv.Quote(text) }

func from(sender string) string {
	if sender == "" {
		return ""
	}
	return " from " + quoted(sender)
}

func cited(rule string) string {
	if rule == "" {
		return ""
	}
	return " (" + rule + ")"
}

func days(n int) string { return prose.Count(n, "reported day") }

func lowerFirst(sentence string) string { return strings.ToLower(sentence[:1]) + sentence[1:] }

// span gives a range by its outermost strikes.
func span(r engine.Range) string { return fmt.Sprintf("%s to %s", r.Ceil(r.Low), r.Floor(r.High)) }

func rangesInWords(ranges []engine.Range) string {
	if len(ranges) == 0 {
		return "no range, as no ladder applies to the series"
	}
	ranges = slices.DeleteFunc(slices.Clone(ranges), func(r engine.Range) bool { return r.High < r.Step && r.Ceil(r.Low) > r.High }) // Zero left this wing no strike.
	var words []string
	for i, r := range ranges {
		if i > 0 && ranges[i-1].Ladder == r.Ladder {
			words[len(words)-1] = fmt.Sprintf("the %s wings at %s and %s", r.Ladder, span(ranges[i-1]), span(r))
		} else {
			words = append(words, fmt.Sprintf("the %s range at %s", r.Ladder, span(r)))
		}
	}
	return strings.Join(words, " and ")
}
