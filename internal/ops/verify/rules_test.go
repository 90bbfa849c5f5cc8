package verify_test

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/ops/verify"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

func (d *deployment) restart(rulebook *rules.Rulebook) {
	d.processor.Stop()
	d.start(rulebook)
}

func (d *deployment) pin(change int, rulebook *rules.Rulebook) {
	processortest.Pin(d.T, d.kafka, change, rulebook)
}

func TestRecordedRulesNeedNoFlags(t *testing.T) {
	t.Parallel()
	moved := corn(t, movedExpiry)
	for name, history := range map[string]func(*testing.T) *deployment{
		"begun by this release": func(t *testing.T) *deployment {
			d := deployUnder(t, kafkatest.Embedded(t).Flags(), wider(t))
			d.restart(moved)
			return d
		},
		"pinned": func(t *testing.T) *deployment {
			d := deployUnder(t, kafkatest.Embedded(t).Flags(), corn(t))
			d.pin(1, wider(t))
			d.feed("between", 1400, settlement("2021-12-13", "595"))
			d.pin(2, moved)
			return d
		},
		"upgraded": func(t *testing.T) *deployment {
			d := deploy(t, kafkatest.Embedded(t).Flags())
			d.restart(moved)
			d.feed("between", 1400, settlement("2021-12-13", "595"))
			d.pin(1, moved)
			d.pin(2, wider(t))
			return d
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := history(t)
			d.feed("last", 1300, settlement("2021-12-14", "600"))
			d.processor.Stop()
			wrong := must(rules.Set{Edition: rules.NewestEdition(), Products: []string{"OZS"}}.Load())
			for _, applied := range [][]state.Progress{nil, d.lost()} {
				for flags, unused := range map[*rules.Rulebook][]string{must(rules.Load()): nil, wrong: {"--products OZS"}} {
					report, text := d.verifyWith(flags, verify.Options{Applied: applied})
					if report.Err() != nil || report.Events < 271 || len(otherRulebooks(report)) > 0 || !slices.Equal(report.Unused, unused) {
						t.Error(text)
					}
					wantText(t, text, "with the overlay moved, for OZC")
				}
			}
		})
	}
}

func TestAnUpgradedDeploymentNamesTheFlagsThatItLacks(t *testing.T) {
	t.Parallel()
	kafka := kafkatest.Embedded(t).Flags()
	processortest.BeginAsRelease1(t, kafka)
	d := deployUnder(t, kafka, wider(t))
	d.restart(corn(t))
	d.feed("second", 1300, settlement("2021-12-14", "600"))
	d.pin(1, corn(t))

	report, text := d.verify(must(rules.Load()))
	if report.Err() == nil || !slices.Equal(otherRulebooks(report), []string{wider(t).Fingerprint()}) {
		t.Fatal(text)
	}
	wantText(t, report.Err().Error(), "are not recorded", "--earlier")
	if report, text := d.verifyWith(corn(t), verify.Options{Earlier: []*rules.Rulebook{wider(t)}}); report.Err() != nil || report.Unused != nil {
		t.Error(text)
	}
}

func TestWhatIfTriesOtherRulesOnAPinnedHistory(t *testing.T) {
	t.Parallel()
	d := deployUnder(t, kafkatest.Embedded(t).Flags(), corn(t))
	d.pin(1, corn(t))
	d.feed("second", 1300, settlement("2021-12-14", "600"))
	widerFrom := func(date string) *rules.Rulebook {
		return corn(t, must(rules.ParseOverlay("later", []byte("changes: [{products: [OZC], from: "+date+", ladders: {regular: {percent: 60}}}]"))))
	}

	_, text := d.verify(widerFrom("2021-12-15"))
	wantText(t, text, "Not used: --rules later --products OZC", "--what-if", "pinned by change 1")

	report, text := d.verifyWith(widerFrom("2021-12-15"), verify.Options{WhatIf: true})
	if len(report.Differences) != 3 {
		t.Fatal(text)
	}
	wantText(t, report.Err().Error(), "these rules would not have given what was published")

	_, text = d.verifyWith(widerFrom("2021-12-16"), verify.Options{WhatIf: true})
	wantText(t, text, "in place of the rulebook", "No difference")
}

func TestTheReportKeepsTheFieldsOfRelease1(t *testing.T) {
	t.Parallel()
	d := deployUnder(t, kafkatest.Embedded(t).Flags(), corn(t))
	steps := map[string]bool{}
	report, text := d.verifyWith(corn(t), verify.Options{Progress: func(step string, share float64) { steps[step] = share > 0 && share <= 1 }})
	if !maps.Equal(steps, map[string]bool{"deciding the journal again": true, "comparing with what was published": true}) {
		t.Errorf("the progress was %v", steps)
	}
	// Marks and notes are no inputs.
	if wantText(t, text, "Replayed 3 journal entries", "\n  3 under edition "); strings.Count(text, "\n") != 3 {
		t.Error(text)
	}
	var out strings.Builder
	var fields map[string]json.RawMessage
	if err := report.WriteJSON(&out); err != nil || json.Unmarshal([]byte(out.String()), &fields) != nil {
		t.Fatal(err, out.String())
	}
	for field := range strings.FieldsSeq("rulebook release entries series events answers rejects later differences unlisted stretches") {
		if fields[field] == nil {
			t.Errorf("%s is missing", field)
		}
	}
	wantText(t, string(fields["stretches"]), `"partition"`, `"from"`, `"to"`, `"rulebook"`, `"release"`, `"source": "recorded"`)
}
