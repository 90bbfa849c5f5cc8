package backtest_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// open returns the rulebook of some products, and a feed for it.
func open(t *testing.T, path string, options feed.Options, products ...string) (*rules.Rulebook, *feed.Feed) {
	t.Helper()
	rulebook, err := rules.Load()
	if err == nil {
		rulebook, err = rulebook.Select(products...)
	}
	if err != nil {
		t.Fatal(err)
	}
	options.Rulebooks = []*rules.Rulebook{rulebook}
	in, err := feed.Open(t.Context(), []string{path}, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(in.Close)
	return rulebook, in
}

// risingCorn gains 20 cents on each of eight days, from 585.
func risingCorn() feed.Options {
	text := "trade_date,future,month,price\n"
	for i, day := range []int{6, 7, 8, 9, 10, 13, 14, 15} {
		text += fmt.Sprintf("2021-12-%02d,ZC,2022-12,%d\n", day, 585+20*i)
	}
	return feed.Options{Stdin: strings.NewReader(text)}
}

func TestAssumedReportsComeBeforeTheDayEnds(t *testing.T) {
	for assume, want := range map[bool][]string{
		// 300 leaves the range at 605, on the 7th, and is idle for a sixth day on the 14th.
		true:  {"end 2021-12-13", "2021-12-14 delists 300", "end 2021-12-14", "2021-12-15 delists 310", "end 2021-12-15"},
		false: {"end 2021-12-13", "end 2021-12-14", "end 2021-12-15"},
	} {
		var got []string
		rulebook, in := open(t, "-", risingCorn(), "OZC")
		err := backtest.New(rulebook, backtest.Options{
			AssumeNoOpenInterest: assume,
			OnResult: func(row feed.Row, result *engine.Result) error {
				for _, event := range result.Events {
					if delisted, ok := event.(*events.StrikeDelisted); ok {
						got = append(got, fmt.Sprintf("%s delists %s", row.Date, delisted.Strike))
					}
				}
				return nil
			},
			OnDayEnd: func(date calendar.Date, _ *engine.Market) error {
				got = append(got, "end "+date.String())
				return nil
			},
		}).Run(in)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got[5:]); diff != "" {
			t.Errorf("assume %t: %s", assume, diff)
		}
	}
}

func TestFromPrintsTheTailOfTheWholeRun(t *testing.T) {
	var whole, tail strings.Builder
	rulebook, in := open(t, "-", risingCorn(), "OZC")
	if err := errors.Join(
		backtest.Print(&whole, rulebook, in, backtest.PrintOptions{}),
		backtest.Print(&tail, rulebook, in, backtest.PrintOptions{From: calendar.DateOf(2021, 12, 15)}),
	); err != nil {
		t.Fatal(err)
	}
	// 725 reaches 1087.5, and the day before reached 1057.5.
	if lines := strings.Count(tail.String(), `"settlement":"725"`); lines != 3 || strings.Count(tail.String(), "\n") != 3 || !strings.HasSuffix(whole.String(), tail.String()) {
		t.Errorf("got:\n%s", &tail)
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestPrintFailsWhenItCannotWrite(t *testing.T) {
	rulebook, in := open(t, "-", risingCorn(), "OZC")
	if err := backtest.Print(fullDisk{}, rulebook, in, backtest.PrintOptions{}); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}
