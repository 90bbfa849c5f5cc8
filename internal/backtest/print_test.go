package backtest_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// faultyMarket is several batches of rows. Past the first batch, some cannot be read and the engine refuses others.
func faultyMarket(t *testing.T) string {
	rulebook, err := rules.Load()
	if err != nil {
		t.Fatal(err)
	}
	market, err := simulator.New(rulebook, simulator.Config{Seed: 1, From: calendar.DateOf(2022, time.January, 3), To: calendar.DateOf(2022, time.March, 15), Requests: 5})
	if err != nil {
		t.Fatal(err)
	}
	var text []byte
	random, rows := rand.New(rand.NewPCG(1, 1)), 0
	for in := range market.Inputs() {
		text = append(events.AppendJSON(text, in), '\n')
		price, isPrice := in.(*events.SettlementPrice)
		if rows++; !isPrice || rows < 9000 || random.IntN(100) > 0 {
			continue
		}
		wrong := *price
		wrong.Price += wrong.Price / 2
		correction := &events.SettlementCorrection{
			RequestID: fmt.Sprint(rows), Operator: "desk", Future: price.Future, TradeDate: price.TradeDate,
			Prices: []events.CorrectedPrice{{Month: price.Month, Price: price.Price + price.Price/20}},
		}
		text = append(text, [][]byte{
			events.AppendJSON(nil, &wrong),
			events.AppendJSON(nil, correction),
			[]byte(`{"type":"SettlementPrice"}`),
			[]byte(`{"type":"StrikeRequest","request_id":"r-1","series":"corn","strike":"1"}`),
		}[random.IntN(4)]...)
		text = append(text, '\n')
	}
	return string(text)
}

// printRowByRow is what [backtest.Print] must equal.
func printRowByRow(out *bytes.Buffer, rulebook *rules.Rulebook, in *feed.Feed, options backtest.PrintOptions) error {
	return backtest.New(rulebook, backtest.Options{
		AssumeNoOpenInterest: options.AssumeNoOpenInterest,
		OnResult: func(row feed.Row, result *engine.Result) error {
			if row.Date < options.From {
				return nil
			}
			for _, event := range result.Events {
				out.Write(append(events.AppendJSON(out.AvailableBuffer(), event), '\n'))
			}
			answer := result.Answer
			if result.Refusal != nil {
				answer = result.Refusal.Answer
			}
			if answer != nil {
				out.Write(append(events.AppendJSON(nil, answer), '\n'))
			}
			return nil
		},
	}).Run(in)
}

func TestPrintWritesReportsAndStopsAsOneRowAtATimeWould(t *testing.T) {
	market := faultyMarket(t)
	readable := slices.DeleteFunc(strings.SplitAfter(market, "\n"), func(line string) bool {
		_, refusal := events.ParseInput([]byte(line))
		return refusal != nil
	})
	for name, c := range map[string]struct {
		text    string
		strict  bool
		options backtest.PrintOptions
	}{
		"bad rows":              {text: market},
		"assumed reports, tail": {text: market, options: backtest.PrintOptions{AssumeNoOpenInterest: true, From: calendar.DateOf(2022, time.February, 1)}},
		"strict, unreadable":    {text: market + "{\n", strict: true, options: backtest.PrintOptions{AssumeNoOpenInterest: true}},
		"strict, refused":       {text: strings.Join(readable, ""), strict: true},
	} {
		t.Run(name, func(t *testing.T) {
			var told []string
			rulebook, in := open(t, "-", feed.Options{
				Flags: feed.Flags{Strict: c.strict}, Stdin: strings.NewReader(c.text),
				Report: func(problem feed.Problem) { told = append(told, problem.Error()) },
			})
			run := func(replay func(*bytes.Buffer) error) ([]byte, []string) {
				var out bytes.Buffer
				told = nil
				if err := replay(&out); err != nil {
					return out.Bytes(), append(told, "stopped by "+err.Error())
				}
				return out.Bytes(), append(told, in.Summary()...)
			}
			want, wantTold := run(func(out *bytes.Buffer) error { return printRowByRow(out, rulebook, in, c.options) })
			got, gotTold := run(func(out *bytes.Buffer) error { return backtest.Print(out, rulebook, in, c.options) })
			if !bytes.Equal(got, want) || len(want) == 0 {
				t.Errorf("printed %d bytes that are not the %d wanted", len(got), len(want))
			}
			if stopped := strings.HasPrefix(wantTold[0], "stopped"); !slices.Equal(gotTold, wantTold) || stopped != c.strict || !stopped && len(wantTold) < 20 {
				t.Errorf("told %q\nwant %q", gotTold, wantTold)
			}
		})
	}
}

// limitedWriter calls atLimit with each write once it has so many bytes.
type limitedWriter struct {
	written bytes.Buffer
	limit   int
	atLimit func() error
}

func (w *limitedWriter) Write(p []byte) (int, error) {
	if w.written.Len() >= w.limit {
		if err := w.atLimit(); err != nil {
			return 0, err
		}
	}
	return w.written.Write(p)
}

func TestPrintStopsAtTheSameRowEveryTime(t *testing.T) {
	market := faultyMarket(t)
	rulebook, in := open(t, "-", feed.Options{Stdin: strings.NewReader(market)})
	var whole bytes.Buffer
	if err := printRowByRow(&whole, rulebook, in, backtest.PrintOptions{}); err != nil {
		t.Fatal(err)
	}
	for _, cause := range []error{errFull, context.Canceled} {
		var outcomes []string
		for range 3 {
			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			problems := 0
			in, err := feed.Open(ctx, []string{"-"}, feed.Options{
				Rulebooks: []*rules.Rulebook{rulebook}, Stdin: strings.NewReader(market), Report: func(feed.Problem) { problems++ },
			})
			if err != nil {
				t.Fatal(err)
			}
			defer in.Close()
			out := &limitedWriter{limit: whole.Len() * 9 / 10, atLimit: func() error {
				if errors.Is(cause, errFull) {
					return errFull
				}
				interrupt()
				return nil
			}}
			err = backtest.Print(out, rulebook, in, backtest.PrintOptions{})
			if got := out.written.Bytes(); !errors.Is(err, cause) || !bytes.HasPrefix(whole.Bytes(), got) || len(got) == whole.Len() || problems == 0 {
				t.Fatalf("%v after %d of %d bytes and %d problems; want %v", err, len(got), whole.Len(), problems, cause)
			}
			outcomes = append(outcomes, fmt.Sprint(out.written.Len(), problems, err))
		}
		if len(slices.Compact(outcomes)) > 1 {
			t.Errorf("the runs stopped differently: %q", outcomes)
		}
	}
}
