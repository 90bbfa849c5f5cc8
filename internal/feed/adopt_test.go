package feed_test

import (
	"os"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

var adopt = feed.Options{Flags: feed.Flags{Adopt: true}}

func inventedStlags(t testing.TB) string {
	t.Helper()
	content, err := os.ReadFile("stlags/testdata/invented.txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestStlagsGivesTwoDaysOfPricesAndTheEarlierDaysOpenInterest(t *testing.T) {
	got := read(t, adopt, write(t, "stlags", gzipped(inventedStlags(t)))...)
	expect(t, got.inputs,
		"2021-12-09 ZC-2022-03 591.75",
		"2021-12-09 ZC-2022-05 593",
		"2021-12-09 LBS-2022-03 1000",
		// The spread has no report, as the file shows only some of its strikes.
		"2021-12-09 OZC-2022-03 [{590 0 0 5} {600 120 40 0} {1200 7 0 0}]",
		"2021-12-09 OZC-2026-12 []",
		"2021-12-09 ZC2-2021-12 [{590 9 9 0}]",
		"2021-12-09 LBS-2022-03 [{1000 2 2 0}]",
		"2021-12-10 ZC-2022-03 590.25",
		"2021-12-10 ZC-2022-05 593",
		"2021-12-10 ZC-2022-07 594",
		"2021-12-10 LBS-2022-03 1010.5",
		// The weekly expired that day.
		"add CZC-2022-03 [-40 0]",
		"add LBS-2022-03 [1000]",
		"add OZC-2022-03 [590 600 1200 1505.5]",
		"add OZC-2026-12 [500]",
	)
	expect(t, []string{got.summary}, "Used 15 inputs from 1 file, with 4 chains to adopt. "+
		"The rulebook does not cover 4 rows of other contracts (XYO, QC3, XYZ). Left out 1 chain that had expired.")
}

func TestAStlagsFileCutShortGivesNoPartialReport(t *testing.T) {
	text := inventedStlags(t)
	got := read(t, feed.Options{}, write(t, "stlags", text[:strings.Index(text, "PY MAR22 Corn Options PUT")])...)
	for _, row := range got.rows {
		if _, ok := row.Input.(*events.SettlementPrice); !ok {
			t.Errorf("got %s", describe(row))
		}
	}
	if len(got.rows) != 7 || len(got.problems) != 1 {
		t.Errorf("got %d rows, and problems %q", len(got.rows), got.problems)
	}
}

func TestAdoptTakesEachSeriesLatestChain(t *testing.T) {
	files := write(t,
		"chains.csv", "series,strike\nC-2022-03,1200\nOZC-2022-03,305\nOZC-2022-03,305.0\nXX-2022-03,1\n",
		"oi.csv", "date,series,strike,calls,puts\n2021-12-09,OZS-2022-03,900,0,0\n2021-12-10,OZS-2022-03,920,0,0\n",
		"requests.csv", "request_id,series,strike\nr-1,OZC-2022-03,1300\n")
	got := read(t, adopt, files...)
	expect(t, got.inputs[2:], "r-1 OZC-2022-03 1300", "add OZC-2022-03 [305 1200]", "add OZS-2022-03 [900 920]")

	id := func(o outcome, row int) string { return o.rows[row].Input.(*events.ListingOverride).RequestID }
	if again := read(t, adopt, files[0]); id(again, 0) != id(got, 3) || id(got, 3) == id(got, 4) {
		t.Errorf("the ids are %s and %s, and then %s", id(got, 3), id(got, 4), id(again, 0))
	}
	expect(t, read(t, adopt, files[2]).problems, "--adopt: no file has a chain to adopt; give a stlags file, or a table with the columns series and strike")
}

func TestOnlyAWholeChainSupersedesEarlierStrikes(t *testing.T) {
	files := write(t,
		"oi.csv", "date,series,strike,calls,puts\n2021-12-08,OZC-2022-03,400,1,0\n2021-12-09,OZC-2022-03,410,1,0\n2021-12-10,OZC-2022-03,700,1,0\n",
		"chains.csv", "date,series,strike\n2021-12-08,OZC-2022-03,500\n2021-12-08,OZC-2022-03,600\n2021-12-09,OZC-2022-03,600\n2021-12-09,OZC-2022-03,610\n")
	got := read(t, adopt, files...)
	expect(t, got.inputs[3:], "add OZC-2022-03 [410 600 610 700]")
	expect(t, []string{got.summary}, "Used 4 inputs from 2 files, with 1 chain to adopt. Left out 2 strikes that a later chain no longer has.")
}

func TestAMistypedYearExpiresNoChain(t *testing.T) {
	for _, row := range []string{"2025-12-10,ZC,2022-03,590\n", "2091-12-10,ZC,2092-03,590\n"} {
		got := read(t, adopt, write(t, "p.csv", plainHeader+"2021-12-09,ZC,2022-03,590\n"+row, "chains.csv", "series,strike\nOZC-2022-03,1200\n")...)
		expect(t, got.inputs[2:], "add OZC-2022-03 [1200]")
	}
}

func TestStrictAdoptNeedsAChain(t *testing.T) {
	got := read(t, feed.Options{Flags: feed.Flags{Adopt: true, Strict: true}}, write(t, "p.jsonl", settlement("2021-12-10", "590"))...)
	expectError(t, got.err, "no file has a chain to adopt")
}

func TestAdoptNamesTheProductsThatStlagsCannotGive(t *testing.T) {
	pork, err := builtIn().Select("OZC", "PRK")
	if err != nil {
		t.Fatal(err)
	}
	options := feed.Options{Flags: adopt.Flags, Rulebooks: []*rules.Rulebook{pork}}
	files := write(t, "stlags", inventedStlags(t), "pork.csv", "series,strike\nPRK-2022-02,90\n")
	expect(t, read(t, options, files[0]).problems,
		"--adopt: no stlags code is known for PRK, so no such chain was adopted; give any that are listed as a table with the columns series and strike")
	expect(t, read(t, options, files...).problems)
}
