package events_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/pkg/events"
)

var life = []string{
	`{"type":"SeriesListed","series":"OZC-2022-03","seq":1,"effective_date":"2021-12-13","product":"OZC","underlying":["ZC-2022-03"],"last_trading_day":"2022-02-18","unit":"cents/bu","exercise_style":"american","basis":"notice"}`,
	`{"type":"StrikeAdded","series":"OZC-2022-03","seq":2,"effective_date":"2021-12-13","product":"OZC","strike":"1200","unit":"cents/bu","reason":"request","request_id":"r-1"}`,
	`{"type":"StrikeAdded","series":"OZC-2022-03","seq":3,"effective_date":"2021-12-13","product":"OZC","strike":"0","unit":"cents/bu","reason":"range","rule":"CBOT 10A01.E.1","settlement":"0"}`,
	`{"type":"StrikeDelisted","series":"OZC-2022-03","seq":4,"effective_date":"2022-01-05","product":"OZC","strike":"0","unit":"cents/bu","reason":"out_of_range"}`,
	`{"type":"SeriesAmended","series":"OZC-2022-03","seq":5,"effective_date":"2022-01-05","product":"OZC","last_trading_day":"2022-02-22","previous_last_trading_day":"2022-02-18"}`,
}

const expiry = `{"type":"SeriesExpired","series":"OZC-2022-03","seq":7,"effective_date":"2022-02-23","product":"OZC","last_trading_day":"2022-02-22","unit":"cents/bu","final_price":"0","in_the_money":{"calls":[],"puts":["1200"]}}`

func parse(t *testing.T, line string) events.Event {
	t.Helper()
	event, err := events.ParseEvent([]byte(line))
	if err != nil {
		t.Fatal(err)
	}
	return event
}

func TestEventsRoundTrip(t *testing.T) {
	for _, line := range append(life, expiry) {
		for _, given := range []string{line, edited(line, `{`, `{"later":1, `)} {
			if got := string(events.AppendJSON(nil, parse(t, given))); got != line {
				t.Errorf("got  %s\nwant %s", got, line)
			}
		}
	}
	if _, err := events.ParseEvent([]byte(`{"type":"SeriesHalted"}`)); !errors.Is(err, events.ErrUnknownEvent) {
		t.Errorf("an unknown type gave %v", err)
	}
	if err := events.ParseInto([]byte(life[0]), new(events.Chain)); err == nil {
		t.Error("an event read as a chain")
	}
}

func TestAChainFoldsEventsAndRefusesThoseThatDoNotFollow(t *testing.T) {
	var chain events.Chain
	for _, line := range life {
		if err := chain.Apply(parse(t, line)); err != nil {
			t.Fatal(err)
		}
	}
	for line, cause := range map[string]string{
		life[4]:                                 "expected seq 6, got 5",
		expiry:                                  "expected seq 6, got 7",
		edited(life[0], `"seq":1`, `"seq":6`):   "cannot be a SeriesListed",
		edited(life[1], `"seq":2`, `"seq":6`):   "1200, which is listed",
		edited(life[3], `"seq":4`, `"seq":6`):   "0, which is not listed",
		edited(life[4], `2022-03"`, `2022-05"`): "does not belong",
	} {
		if err := chain.Apply(parse(t, line)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	want := `{"type":"Chain","series":"OZC-2022-03","seq":5,"effective_date":"2021-12-13","product":"OZC","underlying":["ZC-2022-03"],"last_trading_day":"2022-02-22",` +
		`"unit":"cents/bu","exercise_style":"american","basis":"notice","strikes":[{"strike":"1200","effective_date":"2021-12-13","reason":"request"}]}`
	if got := string(events.AppendJSON(nil, &chain)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func FuzzParseEvent(f *testing.F) {
	for _, line := range append(life, expiry) {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		event, err := events.ParseEvent(data)
		if err == nil && !strings.HasPrefix(string(events.AppendJSON(nil, event)), `{"type":"`+event.Type()+`",`) {
			t.Fatalf("%s lost its type", data)
		}
	})
}
