package rules_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/rules"
)

// The values are those that release 1.0.0 gives. Deployments have stored them.
func TestEdition1KeepsItsFingerprints(t *testing.T) {
	const examples = "../../examples/overlays/"
	for _, test := range []struct{ overlay, products, want string }{
		{"", "", "affccb6089b0"},
		{"practice", "", "8f139f89fdaa"},
		{"", "OZC ZCW livestock", "55008daa1360"},
		{examples + "calendar-exceptions.yaml", "", "97cefb5d534c"},
		{examples + "new-product.yaml", "OSRG", "4f727c6d2c11"},
		{examples + "wider-corn.yaml", "", "90de9b0389e7"},
	} {
		set := rules.Set{Edition: rules.FirstEdition, Products: strings.Fields(test.products)}
		if test.overlay != "" {
			set = set.With(must(rules.ReadOverlay(test.overlay)))
		}
		if got := must(set.Load()).Fingerprint(); got != test.want {
			t.Errorf("%q for %q: the fingerprint is %s, and must stay %s", test.overlay, test.products, got, test.want)
		}
		if must(set.On(rules.NewestEdition()).Load()).Fingerprint() == test.want {
			t.Errorf("%q for %q: the newest edition has edition 1's fingerprint", test.overlay, test.products)
		}
	}
}

// The values are those that release 1.1.0 gives.
func TestEdition2KeepsItsFingerprints(t *testing.T) {
	set := rules.Set{Edition: 2}
	if got := must(set.Load()).Fingerprint(); got != "03032f813b8e" {
		t.Errorf("the fingerprint is %s; a change to the rules belongs in a new edition", got)
	}
	if got := must(set.With(must(rules.ReadOverlay("practice"))).Load()).Fingerprint(); got != "ba7b91a74942" {
		t.Errorf("with practice, the fingerprint is %s; a change to the rules belongs in a new edition", got)
	}
}

// The calendar is code and not in the fingerprint, yet it decides every expiry.
func TestAReleasedEditionKeepsItsCalendarAndCycles(t *testing.T) {
	for edition, want := range map[rules.Edition]string{1: "96180fed73eb3afe", 2: "de64349bed4050dd"} {
		rulebook, hash := must(rules.Set{Edition: edition}.Load()), sha256.New()
		for day := calendar.DateOf(2008, 1, 1); day < calendar.DateOf(2040, 1, 1); day++ {
			fmt.Fprint(hash, rulebook.Calendar().IsBusinessDay(day))
			for _, product := range rulebook.Products() {
				if day%97 == 0 {
					for _, series := range product.Listed(day, nil) {
						fmt.Fprint(hash, series.ID, series.LastTradingDay, series.Underlying())
					}
				}
			}
		}
		if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != want {
			t.Errorf("edition %d's hash is %s; a change to the calendar or a cycle belongs in a new edition", edition, got)
		}
	}
}

func TestARulebookCanBeMadeAgainFromTheTextOfItsSet(t *testing.T) {
	first := must(rules.Load(must(rules.ReadOverlay("practice")), rules.AsOf(calendar.DateOf(2017, 1, 6)), must(rules.Setting("OZC.reduced.percent", "35"))))
	first = must(must(first.Select("OZC", "OZS", "livestock")).Select("monthlies"))
	set := rules.Set{Edition: first.Set().Edition, Products: first.Set().Products}
	for _, overlay := range first.Set().Overlays {
		set = set.With(must(rules.ParseOverlay(overlay.Name(), overlay.Text())))
	}
	if got := must(set.Load()).Fingerprint(); got != first.Fingerprint() {
		t.Errorf("%s became %s", first.Fingerprint(), got)
	}
}

func TestAnUnknownEditionIsRefused(t *testing.T) {
	for _, edition := range []rules.Edition{0, rules.NewestEdition() + 1} {
		if _, err := (rules.Set{Edition: edition}).Load(); err == nil || !strings.Contains(err.Error(), fmt.Sprint("not edition ", edition)) {
			t.Errorf("edition %d: %v", edition, err)
		}
	}
}

func TestPracticePostponesSubmission10364FromEdition2(t *testing.T) {
	practice := rules.Set{Edition: rules.NewestEdition()}.With(must(rules.ReadOverlay("practice")))
	for _, c := range []struct {
		set  rules.Set
		on   string
		want string
	}{
		{practice, "2011-01-07", "2 1"}, {practice, "2011-01-10", "3 2"},
		{practice.On(rules.FirstEdition), "2011-01-07", "3 2"}, {rules.Set{Edition: rules.NewestEdition()}, "2011-01-07", "3 2"},
		{practice.With(rules.AsOf(day("2011-01-07"))), "2020-01-02", "2 1"}, {practice.With(rules.AsOf(day("2011-01-10"))), "2009-01-02", "3 2"},
	} {
		rulebook := must(c.set.Load())
		if got := fmt.Sprint(rulebook.Product("OZC").TermsOn(day(c.on)).Ladders[1].First, len(rulebook.Product("OZM").TermsOn(day(c.on)).Ladders)); got != c.want {
			t.Errorf("edition %d with %d overlays on %s: corn's months and meal's ladders are %s, not %s", c.set.Edition, len(c.set.Overlays), c.on, got, c.want)
		}
	}
}

// An upgrade keeps every live series as it is, so each must mean the same in both editions.
func TestEdition2KnowsEverySeriesOfEdition1(t *testing.T) {
	for _, product := range must(rules.Set{Edition: rules.FirstEdition}.Load()).Products() {
		for on := day("2023-01-02"); on < day("2030-01-01"); on += 13 {
			for _, was := range product.Listed(on, nil) {
				now, err := builtin.Series(was.ID)
				if err != nil || fmt.Sprint(now.ID, now.Kind, now.LastTradingDay, now.Underlying(), now.Product.Book) != fmt.Sprint(was.ID, was.Kind, was.LastTradingDay, was.Underlying(), product.Book) {
					t.Fatalf("%s became %+v, %v", was.ID, now, err)
				}
			}
		}
	}
}

func TestAnOverlaysOwnProductOutlivesABuiltInOneWithItsCode(t *testing.T) {
	overlay := must(rules.ParseOverlay("ours.yaml", []byte(`
futures: {LBR: {unit: USD/mbf, months: FHKNUX, low: 100, high: 3000}}
products:
  LBR: {future: LBR, expiry: cattle, cycle: [{nearest: 3}], ladders: {ours: {step: 10, count: 8}}}
  CN1: {parent: OZC, weekday: friday, new_crop: Z, cycle: [{nearest: 2}]}
  UWO: {future: BWF, expiry: grain, cycle: [{nearest: 2, months: HZ}], ladders: {ours: {step: 5, count: 8}}}`)))
	before := rules.Set{Edition: rules.FirstEdition}.With(overlay)
	for _, code := range []string{"LBR", "CN1", "UWO"} {
		describe := func(set rules.Set) string {
			p := must(set.Load()).Product(code)
			return fmt.Sprint(p.Code, p.Start, p.Expiry, p.StrikeRule(day("2024-01-02")), months(p, "2024-01-02"))
		}
		if was, now := describe(before), describe(before.On(rules.NewestEdition())); was != now {
			t.Errorf("%s became %s", was, now)
		}
	}
}
