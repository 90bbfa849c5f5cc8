package feed_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func TestBadRowsCostOnlyThemselves(t *testing.T) {
	files := write(t, "p.csv", strings.ReplaceAll(plainHeader+`2021-12-09,ZC,2022-03,591
2021-12-32,ZC,2022-03,590
2021-12-10,ZS,2022-03,1,272.25
2021-12-10,"ZW,2022-03,780

2021-12-10,ZC,March,590
2021-12-10,ZC,2022-05,
2021-12-10,Z`+"\x1b"+`[2JC,2022-05,590
2021-12-13,ZC,2022-03,592
`, "\n", "\r\r\n"))
	got := read(t, feed.Options{}, files...)
	expect(t, got.inputs, "2021-12-09 ZC-2022-03 591", "2021-12-13 ZC-2022-03 592")
	expect(t, got.problems,
		`p.csv:3: trade_date: "2021-12-32" is not a date; write it as 2021-12-13`,
		`p.csv:4: the row has 5 cells, and the header 4; a number or a text with a "," in it needs quotes`,
		`p.csv:5: a quote is not closed`,
		`p.csv:7: month: "March" is not a contract month; write it as 2022-03`,
		`p.csv:8: price: the value is missing`,
		`p.csv:9: future: "Z[2JC" is not a code such as ZC`)
	expect(t, []string{got.summary}, "Used 2 inputs from 1 file. Skipped 6 bad rows: 6 malformed.")

	strict := read(t, feed.Options{Flags: feed.Flags{Strict: true}}, files...)
	expectError(t, strict.err, "p.csv:3: trade_date")
}

func TestBadJSONRecords(t *testing.T) {
	malformedRequest := `{"type":"StrikeRequest","request_id":"r-1","series":"OZC-2022-03","strike":"high"}`
	got := read(t, feed.Options{}, write(t,
		"a.jsonl", settlement("2021-12-10", "590")+`{"type":"Quote"}`+"\n"+strings.Repeat("x", 2*events.MaxRecordBytes)+"\n"+malformedRequest+"\n"+settlement("2021-12-13", "592"),
		"b.json", "[\n"+settlement("2021-12-14", "593")+",\n\n"+settlement("2021-12-15", "1E1000000000")+"]")...)
	expect(t, got.inputs, "2021-12-10 ZC-2022-03 590", "r-1 malformed", "2021-12-13 ZC-2022-03 592", "2021-12-14 ZC-2022-03 593")
	var places []string
	for _, problem := range got.problems {
		place, _, _ := strings.Cut(problem, ": ")
		places = append(places, place)
	}
	expect(t, places, "a.jsonl:2", "a.jsonl:3", "a.jsonl:4", "b.json:5")
}

func TestABadFirstLineDoesNotHideTheFormat(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "a", `-03","price":"589"}`+"\n"+settlement("2021-12-10", "590"))...)
	expect(t, got.inputs, "2021-12-10 ZC-2022-03 590")
	expect(t, []string{got.summary}, "Used 1 input from 1 file. Skipped 1 bad row: 1 malformed.")
}

func TestUncoveredRowsAreCountedInOneLine(t *testing.T) {
	corn, err := builtIn().Select("OZC")
	if err != nil {
		t.Fatal(err)
	}
	got := read(t, feed.Options{Flags: feed.Flags{Strict: true}, Rulebooks: []*rules.Rulebook{corn}}, write(t, "p.csv", plainHeader+
		"2008-03-03,ZC,2008-03,555\n2021-12-10,CL,2022-03,71\n2021-12-10,CL,2022-04,70\n2021-12-10,GC,2022-04,1780\n2021-12-10,ZS,2022-03,1272\n2021-12-10,ZC,2022-03,590\n")...)
	// The early price still goes on, as it is the first quarter's reference.
	expect(t, got.inputs, "2008-03-03 ZC-2008-03 555", "2021-12-10 ZC-2022-03 590")
	expect(t, []string{got.summary}, "Used 1 input from 1 file. The rulebook does not cover 1 row from before its rules start and 3 rows of other contracts (CL, GC). "+
		"Left out 1 input that --products does not need.")
}

func TestNothingUsableFailsAndSaysWhy(t *testing.T) {
	for rows, want := range map[string]string{
		"2021-12-10,CL,2022-03,71\n":  "nothing was usable. The rulebook does not cover 1 row of other contracts (CL).",
		"2001-12-10,ZC,2002-03,210\n": "1 row from before its rules start",
		"2021-12-10,ZC,2022-03,x\n":   `The first bad row is p.csv:2: price: "x" is not a number`,
	} {
		expectError(t, read(t, feed.Options{}, write(t, "p.csv", plainHeader+rows)...).err, want)
	}
}

func TestConsoleSparesOnlyATerminalTheFlood(t *testing.T) {
	for terminal, want := range map[bool]int{true: 21, false: 50} {
		var out strings.Builder
		console := feed.NewConsole(&out, terminal)
		for line := range 50 {
			console.Report(feed.Problem{Place: feed.Place{File: "p\x1b.csv", Line: line + 1}, Code: events.CodeMalformed, Cause: "bad"})
		}
		failure := errors.New("failed")
		if err := console.Finish(nil, failure); !errors.Is(err, failure) {
			t.Errorf("got %v", err)
		}
		if got := strings.Count(out.String(), "\n"); got != want || terminal != strings.Contains(out.String(), "30 more lines") || strings.Contains(out.String(), "\x1b") {
			t.Errorf("terminal %t: got %d lines, want %d:\n%s", terminal, got, want, &out)
		}
	}
}

func TestAReportOutsideTheCycleIsNotOfAnotherContract(t *testing.T) {
	in, err := feed.Open(t.Context(), write(t, "oi.csv", "date,series,strike,calls,puts\n2021-12-10,OZC-2026-12,600,1,2\n"), feed.Options{Rulebooks: []*rules.Rulebook{builtIn()}})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	for row := range in.Rows() {
		if err := in.Refuse(row, events.Refuse(events.CodeSeriesNotListed, "not listed")); err != nil {
			t.Fatal(err)
		}
	}
	expect(t, in.Summary()[1:], "Left out 1 open-interest report for a series that is not listed.")
}
