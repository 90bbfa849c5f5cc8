package html

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/backtest/compare"
	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

const hostileName = `</title></script><img src=x onerror="document.title='broken'">`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// compared tries each setting, as a proposal of its own, on a simulated market.
func compared(t *testing.T, products []string, market simulator.Config, settings ...string) *compare.Result {
	t.Helper()
	baseline := compare.Scenario{Name: compare.BuiltIn, Rulebook: must(must(rules.Load()).Select(products...))}
	var proposals []compare.Scenario
	for _, setting := range settings {
		change := must(compare.Plan(nil, []string{setting}, nil))[0]
		proposals = append(proposals, compare.Scenario{Name: change.Name, Rulebook: must(must(rules.Load(change.Overlays...)).Select(products...))})
	}
	var history []byte
	for in := range must(simulator.New(baseline.Rulebook, market)).Inputs() {
		history = append(events.AppendJSON(history, in), '\n')
	}
	in := must(feed.Open(t.Context(), []string{"-"}, feed.Options{Rulebooks: []*rules.Rulebook{baseline.Rulebook}, Stdin: bytes.NewReader(history)}))
	defer in.Close()
	return must(compare.Run(t.Context(), in, baseline, proposals, compare.Options{FirstDifferences: 5, Samples: SamplesFor(len(proposals))}))
}

func between(from, to string) simulator.Config {
	return simulator.Config{Seed: 1, From: must(calendar.ParseDate(from)), To: must(calendar.ParseDate(to))}
}

func rendered(t *testing.T, result *compare.Result) string {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, result, Origin{Release: "1.2.3", Command: hostileName, Sources: []string{hostileName}, Files: slices.Repeat([]feed.Account{{File: hostileName, Skipped: 1}}, 13)}); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestAnswerComesFirstAndNeedsNoScript(t *testing.T) {
	result := compared(t, []string{"OZC", "LE"}, between("2022-01-03", "2022-01-31"), "OZC.reduced.percent=35")
	rest := rendered(t, result)
	for _, part := range []string{
		"more strikes on an average day", "as Strikeline has them", "The figures cover OZC (Options on Corn Futures).", "Across all 2 products", "--assume-no-open-interest",
		"within <mark>25%</mark> of the settlement price", "within <mark>35%</mark> of", "What it costs", "More strikes to list", "What it brings", "Mean strikes listed",
		"The price inside its strikes", "Strikes listed over time", "The same as in the baseline: LE.", "First differences", "<b>LE</b> Options on Live Cattle Futures", "Strikeline 1.2.3", "<script",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing, or out of order", part)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	result := compared(t, []string{"OZC"}, between("2022-01-03", "2022-01-07"), "OZC.reduced.percent=35", "OZC.reduced.percent=45")
	result.Baseline.Name, result.Proposals[0].Name, result.Products[0].Name, result.Products[0].Unit = hostileName, hostileName, hostileName, hostileName
	if page := rendered(t, result); strings.Contains(page, "<img") || strings.Count(page, "</script>") != 3 {
		t.Error("a name became markup")
	}
}

func TestWhatAProposalLeavesAloneIsNotRepeated(t *testing.T) {
	page := rendered(t, compared(t, []string{"OZC", "LE"}, between("2022-01-03", "2022-01-31"), "OZC.reduced.percent=35"))
	var data chartData
	if err := json.Unmarshal([]byte(regexp.MustCompile(`id="data">(.*?)</script>`).FindStringSubmatch(page)[1]), &data); err != nil {
		t.Fatal(err)
	}
	proposal := data.Proposals[0]
	if len(proposal.Listed["OZC"]) != len(data.Days) || proposal.Listed["LE"] != nil {
		t.Errorf("the proposal's counts are %v", proposal.Listed)
	}
	if sample := proposal.Samples[0]; sample.Trace.Prices != nil || len(data.Traces[sample.Series].Prices) == 0 {
		t.Errorf("%s's prices should be in the baseline's trace alone", sample.Series)
	}
}

func TestTheHeadlineAndTheTableHaveOneScope(t *testing.T) {
	result := compared(t, []string{"OZC", "ZC1", "LE"}, between("2022-01-03", "2022-01-31"), "OZC.reduced.percent=35")
	p := newView(result).Proposals[0]
	if change := p.Measures.Mean.Change.String(); !strings.Contains(p.Headline, "("+change+") in OZC and ZC1") || p.Whole.Mean.Change.String() == change {
		t.Errorf("the table has %s and the whole %s, under the headline %q", change, p.Whole.Mean.Change, p.Headline)
	}
}

func TestAnAssumedRuleIsNamed(t *testing.T) {
	on := between("2022-01-03", "2022-01-07")
	code := must(rules.Load()).Assumed(on.From)[0]
	page := rendered(t, compared(t, []string{code, "OZC"}, on, code+".cycle=[{nearest: 1}]"))
	for _, want := range []string{"strike rule for " + code + " is assumed", "no source for the strike rule of " + code} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestSeriesWithNoChartAreCounted(t *testing.T) {
	result := compared(t, []string{"ZC1"}, between("2021-01-04", "2022-12-30"), "ZC1.reduced.percent=35")
	all := result.Series["ZC1"]
	if want := fmt.Sprintf("These have no chart: %d of %d in ZC1.", all-60, all); all < 70 || !strings.Contains(rendered(t, result), want) {
		t.Errorf("%q is missing", want)
	}
	if page := rendered(t, compared(t, []string{"ZC1"}, between("2021-01-04", "2021-01-29"), "ZC1.reduced.percent=35")); strings.Contains(page, `id="uncharted"`) {
		t.Error("every series has a chart, and the report says otherwise")
	}
}

func TestOnlyTheWordsThatDifferAreMarked(t *testing.T) {
	for _, c := range [][3]string{
		{"a 5 b 25 c", "a 10 b 35 c", "[{a false} {5 true} {b false} {25 true} {c false}]"},
		{"a b. c d.", "a b.", "[{a b. false} {c d. true}]"},
		{"a 10. a 5.", "a 5.", "[{a 10. true} {a 5. false}]"},
		{"c d", "a b c d", "[{c d false}]"},
	} {
		if got := fmt.Sprint(marked(c[0], c[1])); got != c[2] {
			t.Errorf("%q against %q: %s", c[0], c[1], got)
		}
	}
}
