package feed_test

import (
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/feed"
)

func TestOpenInterestRowsJoinAcrossFilesAndCodes(t *testing.T) {
	got := read(t, feed.Options{}, write(t,
		"calls.csv", "date,series,strike,put_call,open_interest,volume\n2021-12-10,OZC-2022-03,610,C,5,1\n2021-12-10,OZS-2022-03,1300,Call,9,\n2021-12-10,OZC-2022-03,600,C,\"1,200\",2\n",
		"puts.csv", "date,symbol,strike,type,OI,vol\n2021-12-10,CH22,600.0,put,40,1\n")...)
	expect(t, got.inputs, "2021-12-10 OZC-2022-03 [{600 1200 40 3} {610 5 0 1}]", "2021-12-10 OZS-2022-03 [{1300 9 0 0}]")
}

func TestAFootnoteSpoilsNoReport(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "oi.csv", "date,series,strike,calls,puts\n2021-12-10,OZC-2022-03,600,1,2\nSource: the clearing house\n")...)
	expect(t, got.inputs, "2021-12-10 OZC-2022-03 [{600 1 2 0}]")
	expect(t, got.problems, "oi.csv:3: the row has 1 cell, and the header 5")
}

func TestABadRowTakesItsWholeReport(t *testing.T) {
	const (
		header = "date,series,strike,calls,puts\n"
		first  = "2021-12-09,OZC-2022-03,600,1,1\n"
		second = "2021-12-10,OZC-2022-03,600,2,2\n2021-12-10,OZS-2022-03,1300,3,3\n"
		third  = "2021-12-13,OZC-2022-03,600,4,4\n"
	)
	corn9, corn13 := "2021-12-09 OZC-2022-03 [{600 1 1 0}]", "2021-12-13 OZC-2022-03 [{600 4 4 0}]"
	beans := "2021-12-10 OZS-2022-03 [{1300 3 3 0}]"
	for name, c := range map[string]struct {
		rows string
		want []string
	}{
		"bad count":          {first + second + "2021-12-10,OZC-2022-03,900,n/a,0\n" + third, []string{corn9, beans, corn13}},
		"row cut short":      {first + second + "2021-12-10,OZC-2022-03,900,0\n" + third, []string{corn9, beans, corn13}},
		"unquoted thousands": {first + second + "2021-12-10,OZC-2022-03,900,1,200,0\n" + third, []string{corn9, beans, corn13}},
		"bad series":         {first + second + "2021-12-10,corn,900,5,0\n" + third, []string{corn9, corn13}},
		"bad date":           {first + second + "2021-13-10,OZC-2022-03,900,5,0\n" + third, []string{corn9, beans}},
		"bad date, unsorted": {third + second + "2021-13-10,OZC-2022-03,900,5,0\n" + first, []string{beans}},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, feed.Options{}, write(t, "oi.csv", header+c.rows)...)
			expect(t, got.inputs, c.want...)
			if len(got.problems) != 1 || !strings.Contains(got.problems[0], "oi.csv:5: ") || !strings.Contains(got.problems[0], "could delist a held strike") {
				t.Errorf("got problems %q", got.problems)
			}
		})
	}
}
