package rules_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func day(text string) calendar.Date { return must(calendar.ParseDate(text)) }

var builtin = must(rules.Load())

func TestTheRulebookHasTheNoticesContracts(t *testing.T) {
	want := strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/ser-8855-contracts.tsv")))), "\n")[1:]
	if len(want) != 84 {
		t.Fatalf("the notice's list has %d rows", len(want))
	}
	var others []string
	for _, p := range builtin.Products() {
		globex, clearPort := p.Codes()
		if i := slices.Index(want, strings.Join([]string{p.Exchange, p.Chapter, clearPort, globex, p.Title}, "\t")); i >= 0 {
			want = slices.Delete(want, i, i+1)
		} else {
			others = append(others, p.Code)
		}
	}
	if len(want) > 0 {
		t.Errorf("missing or different:\n%s", strings.Join(want, "\n"))
	}
	const chapter10A, later = "ZCMON1 ZCTUE1 ZCWED1 ZCTHU1 ZCNEW1 ",
		"LBR UWO POX HSO SN1 ZSMON1 ZSTUE1 ZSWED1 ZSTHU1 ZWMON1 ZWTUE1 ZWWED1 ZWTHU1 ZLMON1 ZLTUE1 ZLWED1 ZLTHU1"
	if strings.Join(others, " ") != chapter10A+later {
		t.Errorf("beyond the notice the rulebook has %v", others)
	}
}

func TestEveryVersionCitesItsSource(t *testing.T) {
	for _, p := range builtin.Products() {
		for _, terms := range p.Versions() {
			if terms.Source == "" || terms.Cite.Request == "" || terms.Ladders[0].Rule == "" {
				t.Errorf("%s from %s: %+v", p.Code, terms.From, terms)
			}
		}
	}
	var got []string
	for _, terms := range builtin.Product("OZM").Versions()[1:] {
		got = append(got, fmt.Sprint(terms.From, " ", terms.Source))
	}
	if want := []string{"2010-12-02 S-5476", "2010-12-27 CBOT Submission 10-364", "2017-05-15 SER 7899", "2021-12-13 SER 8855"}; !slices.Equal(got, want) {
		t.Errorf("meal's versions are %q", got)
	}
}

func TestAssumedProducts(t *testing.T) {
	if got, want := strings.Join(builtin.Assumed(day("2022-01-03")), " "), "OE1 ZL1 OLD BLK BWO BSO POO L0A L0B L0C KCW MKW UWO"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestListingCycles(t *testing.T) {
	for _, c := range []struct{ product, on, want string }{
		{"OZC", "2021-12-13", "22-01 22-02 22-03 22-05 22-07 22-09 22-12 23-03 23-05 23-07 23-12 24-07 24-12"},
		// The exchange had no May or September 2027 and no July 2028. May comes when October has expired.
		{"OZC", "2025-09-24", "25-10 25-11 25-12 26-03 26-05 26-07 26-09 26-12 27-03 27-07 27-12"},
		{"OZC", "2025-09-29", "25-11 25-12 26-01 26-03 26-05 26-07 26-09 26-12 27-03 27-05 27-07 27-12"},
		{"LBS", "2023-03-01", "23-04 23-05"},
		{"LBS", "2023-05-01", ""},
		{"OZC", "2008-03-31", ""},
		{"LE", "2018-06-27", "18-07 18-08 18-10 18-12 19-02 19-04 19-06 19-08 19-10 19-12"},
		{"LBS", "2018-06-27", "18-07 18-08 18-09 18-11 19-01 19-03"},
		{"MCW", "2022-06-27", "22-12 23-07 23-09"},
		{"SZ8", "2022-01-03", "23-01"},
		{"OWD", "2022-08-26", "22-12 23-03 23-05"},
		{"OWD", "2022-08-29", "22-12 23-03 23-05 23-12 24-03 24-05"},
		// December 24 is both closed and the day after a monthly expiry.
		{"ZC1", "2021-12-13", "3:21-12 5:21-12"},
		{"ZC1", "2022-04-04", "2:22-04"},
		{"ZCMON1", "2025-05-20", "1:25-06"},
		// Thursday 2025-07-03 trades, and Friday's new-crop weekly moves to it.
		{"ZCNEW1", "2025-06-23", "4:25-06 1:25-07 2:25-07"},
	} {
		var got []string
		for _, s := range builtin.Product(c.product).Listed(day(c.on), nil) {
			week := ""
			if s.Kind == rules.Weekly {
				week = s.ID.Product[len(s.ID.Product)-1:] + ":"
			}
			got = append(got, week+s.ID.Month.String()[2:])
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s on %s\n got %v\nwant %s", c.product, c.on, got, c.want)
		}
	}
	for on, want := range map[string]int{"2022-08-26": 13, "2022-08-29": 24} {
		if got := len(builtin.Product("OCD").Listed(day(on), nil)); got != want {
			t.Errorf("OCD has %d months on %s, not %d", got, on, want)
		}
	}
}

func TestNoSeriesLeavesItsCycleBeforeItExpires(t *testing.T) {
	for _, product := range builtin.Products() {
		var before []rules.Series
		for on := day("2024-06-03"); on < day("2026-01-01"); on = builtin.Calendar().Next(on) {
			now := product.Listed(on, nil)
			for _, s := range before {
				if s.LastTradingDay >= on && !slices.Contains(now, s) {
					t.Fatalf("%s is out of the cycle on %s", s.ID, on)
				}
			}
			before = now
		}
	}
}

func TestSeriesAndTheirUnderlying(t *testing.T) {
	for name, want := range map[string]string{
		"OZC-2022-02":    "OZC-2022-02 serial [ZC-2022-03] 2022-01-21",
		"c-2022-03":      "OZC-2022-03 standard [ZC-2022-03] 2022-02-18",
		"py2-2022-02":    "ZC2-2022-02 weekly [ZC-2022-03] 2022-02-11",
		"ZC4-2022-02":    "ZC4-2022-02 weekly [ZC-2022-05] 2022-02-25",
		"ZCWED5-2025-04": "ZCWED5-2025-04 weekly [ZC-2025-07] 2025-04-30",
		"CN1-2025-07":    "ZCNEW1-2025-07 weekly [ZC-2025-12] 2025-07-03",
		"CZ7-2025-03":    "7CC-2025-03 spread [ZC-2025-03 ZC-2025-07] 2025-02-21",
		"2WA-2025-07":    "ZWMON2-2025-07 weekly [ZW-2025-09] 2025-07-14",
		"SN2-2025-07":    "SN2-2025-07 weekly [ZS-2025-11] 2025-07-11",
		"ZCNEW1-2025-07": "ZCNEW1-2025-07 weekly [ZC-2025-12] 2025-07-03",
		"ZCNEW3-2025-08": "ZCNEW3-2025-08 weekly [ZC-2025-12] 2025-08-15",
		"ZCNEW5-2025-08": "ZCNEW5-2025-08 weekly [ZC-2026-12] 2025-08-29",
		"OCD-2022-09":    "OCD-2022-09 short_dated [ZC-2022-12] 2022-08-26",
		"OCD-2022-10":    "OCD-2022-10 short_dated [ZC-2023-12] 2022-09-23",
		"OWD-2022-12":    "OWD-2022-12 short_dated [ZW-2023-07] 2022-11-25",
		"S8C-2022-01":    "SZ8-2022-01 spread [ZS-2022-01 ZS-2023-03] 2021-12-23",
		"CZS-2022-11":    "CZS-2022-11 spread [ZS-2022-11 ZS-2023-01] 2022-10-21",
		"C0C-2022-08":    "L0C-2022-08 spread [LE-2022-08 LE-2023-02] 2022-08-05",
		"31-2018-12":     "BCE-2018-12 spread [ZM-2018-12 ZL-2018-12 ZS-2018-11] 2018-10-26",
		"48-2018-07":     "LE-2018-07 serial [LE-2018-08] 2018-07-06",
		"ZCNEW4-2025-08": "ZCNEW4-2025-08 does not exist: 2025-08-22 is a holiday or a monthly expiry",
		"ZCTHU4-2021-12": "ZCTHU4-2021-12 does not exist: 2021-12-23 is a holiday or a monthly expiry",
		"HE-2022-03":     "HE has no March series; its months are Feb, Apr, May, Jun, Jul, Aug, Oct, Dec",
	} {
		s, err := builtin.Series(must(events.ParseSeriesID(name)))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%s %s %s %s", s.ID, s.Kind, s.Underlying(), s.LastTradingDay)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestSelect(t *testing.T) {
	selected := must(builtin.Select("mcw", "ZC3"))
	if got := fmt.Sprint(selected.Books(), selected.BooksFedBy("ZW")); got != "[MCW MWE ZC ZW] [ZW MCW]" {
		t.Errorf("books: %s", got)
	}
	if selected.Product("OZC") != nil || !selected.LeavesOut("OZC") || selected.Product("PY2") == nil || selected.LeavesOut("NOPE") {
		t.Error("the selection has the wrong products")
	}
	if selected.Covers("ZC", day("2011-05-19")) || !selected.Covers("ZC", day("2011-05-20")) || selected.Covers("LE", day("2022-01-03")) {
		t.Error("the selection covers the wrong days")
	}
	if got := len(must(builtin.Select("Livestock")).Products()); got != 7 {
		t.Errorf("livestock has %d products", got)
	}
}

func TestASelectionKeepsTheRulebooksOrder(t *testing.T) {
	livestock := must(builtin.Select("livestock")).Products()
	names := []string{livestock[3].Code, "livestock", livestock[0].Code, "livestock"}
	if got := must(builtin.Select(names...)).Products(); !slices.Equal(got, livestock) {
		t.Errorf("%v selected %v", names, got)
	}
	if want := slices.DeleteFunc(slices.Clone(builtin.Products()), func(p *rules.Product) bool { return !slices.Contains(livestock, p) }); !slices.Equal(livestock, want) {
		t.Errorf("livestock is %v, want %v", livestock, want)
	}
}

func TestSelectingAProductCostsTheSameInAnyRulebook(t *testing.T) {
	allocations := func(from *rules.Rulebook) float64 {
		return testing.AllocsPerRun(10, func() { must(from.Select("OZC")) })
	}
	overlay := "products:\n"
	for n := range 500 {
		overlay += fmt.Sprintf("  X%03d: {title: Copy, exchange: CBOT, future: ZC, expiry: grain, start: 2020-01-02, cycle: [{nearest: 1}], ladders: {base: {step: 10, percent: 50}}}\n", n)
	}
	if many, few := allocations(must(load(overlay))), allocations(builtin); many > few {
		t.Errorf("it allocates %v times with 500 more products, and %v without", many, few)
	}
}

func TestTheFingerprintFollowsDecisionsAlone(t *testing.T) {
	seen := map[string]string{builtin.Fingerprint(): "the built-in rulebook"}
	for _, text := range []string{
		"changes: [{products: [OZC], ladders: {reduced: {percent: 26}}}]",
		"changes: [{products: [OZC], from: 2030-01-02, ladders: {reduced: {percent: 26}}}]",
		"changes: [{products: [OZO], cycle: [{nearest: 2}]}]",
		"changes: [{products: [OZC], delisting: {enabled: false}}]",
		"futures: {ZC: {max_move: 20}}", "products: {OCD: {start: 2013-01-02}}",
		"closures: [2022-02-18]", "skip: [OZC-2022-02]", "expiries: {OZC-2022-02: 2022-01-20}", "as_of: 2015-01-02",
	} {
		fingerprint := must(load(text)).Fingerprint()
		if other, taken := seen[fingerprint]; taken {
			t.Errorf("%s has the fingerprint of %s", text, other)
		}
		seen[fingerprint] = text
	}
	for _, text := range []string{"products: {OZC: {title: Maize}}", "changes: [{products: [OZC], note: hello, ladders: {reduced: {percent: 25}}}]"} {
		if must(load(text)).Fingerprint() != builtin.Fingerprint() {
			t.Errorf("%s changed the fingerprint", text)
		}
	}
}

func TestTheFingerprintTakesClosuresAsASet(t *testing.T) {
	if must(load("closures: [2022-02-18, 2022-02-17]")).Fingerprint() != must(load("closures: [2022-02-17, 2022-02-18, 2022-02-17]")).Fingerprint() {
		t.Error("the order of the closures changed the fingerprint")
	}
}
