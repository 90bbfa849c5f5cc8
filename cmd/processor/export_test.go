package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestExportCommand(t *testing.T) {
	t.Parallel()
	at, _ := atCornDesk(t)
	at.types("request OZC-2022-03 1200", 0, `"added"`, "")
	now := at.types("export", 0, "\nOZC-2022-03-P-1200,OZCH2 P1200,OZC-2022-03,put,1200,ZC-2022-03,50,0.125,USD,american,2021-12-13,2022-02-18T19:20:00Z,OPAFPS,", "exported")
	if at.types("export --on 2021-12-13", 0, "instrument_id", "") != now {
		t.Error("the events and the chains give different files")
	}
	if spreads := at.types("export --products CZC", 0, "CZC-2022-03-C--4,", ""); strings.Contains(spreads, "OZC") {
		t.Error("--products left nothing out")
	}
	at.types("export --on 2021-12-14 --changes", 0, "\nadded,OZC-2022-03-C-1200,", "")

	at.types("export --on 2021-12-11", 1, "", "Saturday")
	at.types("export --on 2021-12-10", 1, "", "no instrument traded on 2021-12-10")
	at.types("export --on 2098-01-02", 1, "", "not decided yet")
	at.types("export --changes", 2, "", "needs a date")
	at.types("export --format pdf", 2, "", "csv, json, xlsx or fix")
	at.types("export --products corn,nothing", 2, "", "--products")
	at.types("export -o "+t.TempDir(), 2, "", "not a file")
	at.types("export --wait -o "+filepath.Join(t.TempDir(), "missing", "day.csv"), 1, "", "cannot write")
}

func TestExportWaitsUntilTheDayIsComplete(t *testing.T) {
	e := beginEvening(t)
	lost := e.play(e.days[:2], priceOf("ZS-2022-07", e.days[1].Date))
	file := filepath.Join(t.TempDir(), "day.csv")
	line := "export --wait --on 2022-03-23 -o " + file
	e.types(line+" --timeout 1ms", 1, "", "not ready for 2022-03-23")
	if _, err := os.Stat(file); err == nil {
		t.Fatal("a file was written before the day was complete")
	}

	done := make(chan struct{})
	go func() {
		defer close(done)
		e.types(line, 0, "", "exported")
	}()
	e.send(lost...)
	<-done
	if written, _ := os.ReadFile(file); string(written) != e.types("export --on 2022-03-23", 0, "OZS-2022-07", "") {
		t.Errorf("the file is not the whole day's: %.200s", written)
	}
	e.types("export --wait --on 2022-03-22", 1, "", "has traded")
}

// 2022-07-04 is a holiday for corn, and not for tea.
func TestAMarketWithItsOwnCalendarIsExportedOnItsOwnDays(t *testing.T) {
	at := atEmptyDesk(t)
	at.types("rules apply "+at.file("tea.yaml", `
calendars: {london: {standard_holidays: false}}
futures: {TEA: {unit: pence/kg, months: HKNUZ, low: 100, high: 2500, calendar: london}}
products: {OTEA: {future: TEA, expiry: grain, cycle: [{nearest: 1}], ladders: {regular: {step: 10, percent: 10}}}}`), 0, "switched", "")
	at.types("send --wait "+at.file("prices.csv", "trade_date,future,month,price\n2022-07-01,TEA,2022-09,500\n2022-07-01,ZC,2022-09,620\n"), 0, "", "refused none")

	if holiday := at.types("export --on 2022-07-04", 0, "\nOTEA-2022-08-C-500,", ""); strings.Contains(holiday, "OZC") {
		t.Error("corn that first trades on the 5th is in the file of the 4th")
	}
	at.types("export --on 2022-07-04 --changes", 0, "\nadded,OTEA-2022-08-C-500,", "")
	if next := at.types("export --on 2022-07-05 --changes", 0, "\nadded,OZC-2022-09-C-620,", ""); strings.Contains(next, "OTEA") {
		t.Error("tea that was added on the 4th is added again on the 5th")
	}
	at.types("export --on 2022-07-04 --products OZC", 1, "", "the market is closed")
	at.types("export --on 2022-07-03", 1, "", "Sunday")
	at.types("chain OTEA-2022-08 --on 2022-07-04", 0, "500", "")
	at.types("chain OZC-2022-09 --on 2022-07-04", 1, "", "the market is closed")
	if findings := at.types("preopen --on 2022-07-04", 1, "no_settlement ZS", "not ready for 2022-07-04"); strings.Contains(findings, "TEA") {
		t.Error("tea has its prices, and is not ready")
	}
}
