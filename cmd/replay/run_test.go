package main

import (
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/cli"
)

// replayWith runs a command line with the given standard input.
func replayWith(t *testing.T, stdin, commandLine string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	status = cli.Run(t.Context(), "replay", description, new(commands), strings.Fields(commandLine), &cli.Env{In: strings.NewReader(stdin), Out: &out, Err: &errs})
	return status, out.String(), errs.String()
}

const pricesWithFaults = `trade_date,future,month,price
2021-12-09,ZC,2022-03,585
2021-12-10,ZC,2022-03,5.90
2021-12-10,ZC,2022-03,990
2021-12-11,ZC,2022-03,590
2021-12-13,ZC,2022-03,600
`

func TestRunReportsTheEnginesRefusalsByLine(t *testing.T) {
	status, stdout, stderr := replayWith(t, pricesWithFaults, "run - --products OZC")
	for _, want := range []string{
		"standard input:3: ZC price 5.9 is outside",
		"standard input:4: ZC-2022-03 price 990 is more than 30%",
		"standard input:5: trade date 2021-12-11 is a Saturday",
		"Used 2 inputs from 1 file.\nSkipped 3 bad rows: 1 implausible_move, 1 implausible_price, 1 invalid_date.\n",
	} {
		if !strings.Contains(stderr, want) {
			t.Errorf("standard error lacks %q:\n%s", want, stderr)
		}
	}
	if status != 0 || !strings.Contains(stdout, `"settlement":"600"`) {
		t.Errorf("status %d, and the row after the bad ones gave nothing", status)
	}
}

func TestRunFailures(t *testing.T) {
	t.Setenv("STRIKELINE_BROKERS", "")
	for _, c := range []struct {
		commandLine string
		status      int
		message     string
	}{
		{"run - --strict", 1, "replay: standard input:3: ZC price 5.9"},
		{"run - --products OZS", 1, "nothing was usable. Left out 5 inputs that --products does not need"},
		{"run - --to 2020-01-02", 1, "nothing was usable. Stopped after --to 2020-01-02"},
		{"run - --from 2021-12-13 --to 2021-12-10", 2, "is after --to"},
		{"run - --from 2022-01-03", 1, "is after the last trade date read, 2021-12-13"},
		{"run - --date-order ymd", 2, "neither day-first nor month-first"},
		{"run - --brokers 127.0.0.1:1", 2, "files or --brokers, not both"},
		{"run", 2, "nothing to replay"},
		{"audit -", 1, "it is not a stlags file"},
	} {
		if status, _, stderr := replayWith(t, pricesWithFaults, c.commandLine); status != c.status || !strings.Contains(stderr, c.message) {
			t.Errorf("%s: status %d, %s", c.commandLine, status, stderr)
		}
	}
}

func TestRunWithRulesAsOfAnotherDay(t *testing.T) {
	const history = `{"type":"SettlementPrice","future":"ZC","month":"2020-03","trade_date":"2019-12-10","price":"380"}
{"type":"StrikeRequest","request_id":"r-1","series":"OZC-2020-03","strike":"900"}
`
	for flags, want := range map[string]string{"": `"status":"queued"`, "--rules-as-of 2021-12-13": `"status":"added"`} {
		if _, stdout, stderr := replayWith(t, history, "run - "+flags); !strings.Contains(stdout, want) {
			t.Errorf("with %q there is no %s: %s", flags, want, stderr)
		}
	}
}

func TestAuditSaysWhatItLeftOutInEveryFormat(t *testing.T) {
	for _, format := range []string{"text", "json", "csv"} {
		status, stdout, stderr := replayWith(t, "", "audit ../../internal/feed/stlags/testdata/invented.txt --format "+format)
		if status != 0 || !strings.Contains(stdout, "LBS") || !strings.Contains(stdout+stderr, "only in part: CZC (1)") {
			t.Errorf("%s: status %d\n%s%s", format, status, stdout, stderr)
		}
	}
}
