package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// TestScenarios runs the files in testdata; -rewrite writes their output anew.
//
//	case NAME products=(OZC,...) [watch=(SERIES,...)]   a new market; the body is an overlay
//	watch series=(SERIES,...)                           show only these series' events
//	rules                                               restart with the body as the overlay
//	run                                                 the body's lines, each one of:
//	    settle CONTRACT DATE PRICE [confirmed]
//	    report SERIES DATE [STRIKE...]                  held strikes; v600 has only volume
//	    request SERIES STRIKE ID [DATE]
//	    override SERIES ACTION ID [STRIKE...]
//	    days CONTRACT SERIES FROM TO PRICE [STRIKE...]  a settlement and a report on each business day
//	    chain SERIES
//
// Strikes print as ladders: 300..880/10 is 300, 310 and so on to 880.
func TestScenarios(t *testing.T) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		var s scenario
		datadriven.RunTest(t, path, s.command)
	})
}

type scenario struct {
	products, watched []string
	rulebook          *rules.Rulebook
	books             map[string]*engine.Book
	out               []string
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(overlay string, products ...string) *rules.Rulebook {
	var overlays []rules.Overlay
	if overlay == "practice" {
		overlays = append(overlays, must(rules.ReadOverlay(overlay)))
	} else if overlay != "" {
		overlays = append(overlays, must(rules.ParseOverlay("overlay", []byte(overlay))))
	}
	return must(must(rules.Load(overlays...)).Select(products...))
}

func (s *scenario) command(t *testing.T, d *datadriven.TestData) string {
	s.out = nil
	switch d.Cmd {
	case "case":
		*s = scenario{books: map[string]*engine.Book{}}
		d.ScanArgs(t, "products", &s.products)
		d.MaybeScanArgs(t, "watch", &s.watched)
		s.rulebook = load(d.Input, s.products...)
	case "rules":
		s.rulebook = load(d.Input, s.products...)
	case "watch":
		d.ScanArgs(t, "series", &s.watched)
	case "run":
		for line := range strings.Lines(d.Input) {
			s.step(strings.Fields(line))
		}
		if len(s.out) == 0 {
			return "nothing"
		}
	default:
		d.Fatalf(t, "unknown command %s", d.Cmd)
	}
	return strings.Join(s.out, "\n")
}

func (s *scenario) step(words []string) {
	subject := must(events.ParseSeriesID(words[1]))
	switch words[0] {
	case "settle":
		s.apply(&events.SettlementPrice{
			Future: subject.Product, Month: subject.Month, TradeDate: must(calendar.ParseDate(words[2])),
			Price: must(events.ParsePrice(words[3])), Confirmed: len(words) > 4,
		})
	case "report":
		report := &events.OpenInterest{Series: subject, TradeDate: must(calendar.ParseDate(words[2]))}
		for _, word := range words[3:] {
			row := events.Position{Strike: must(events.ParsePrice(strings.TrimPrefix(word, "v"))), Volume: 1}
			if word[0] != 'v' {
				row.Puts, row.Volume = 1, 0
			}
			report.Strikes = append(report.Strikes, row)
		}
		s.apply(report)
	case "request":
		request := &events.StrikeRequest{Series: subject, Strike: must(events.ParsePrice(words[2])), RequestID: words[3]}
		if requester, id, named := strings.Cut(words[3], ":"); named {
			request.Requester, request.RequestID = requester, id
		}
		if len(words) > 4 {
			request.TradeDate = must(calendar.ParseDate(words[4]))
		}
		s.apply(request)
	case "override":
		override := &events.ListingOverride{Series: subject, Action: events.Action(words[2]), RequestID: words[3], Operator: "desk"}
		for _, word := range words[4:] {
			override.Strikes = append(override.Strikes, must(events.ParsePrice(word)))
		}
		s.apply(override)
	case "days":
		for day := must(calendar.ParseDate(words[3])); day <= must(calendar.ParseDate(words[4])); day = s.rulebook.Calendar().Next(day) {
			s.step([]string{"settle", words[1], day.String(), words[5]})
			s.step(append([]string{"report", words[2], day.String()}, words[6:]...))
		}
	case "chain":
		var strikes []events.Price
		for _, strike := range s.books[s.rulebook.Product(subject.Product).Book].Lookup(subject).Chain().Strikes {
			strikes = append(strikes, strike.Strike)
		}
		s.out = append(s.out, fmt.Sprintf("%s has %s", subject, ladders(strikes)))
	default:
		panic("unknown step " + words[0])
	}
}

func (s *scenario) apply(in events.Input) {
	eng := engine.New(s.rulebook)
	keys, refusal := eng.Route(in)
	if refusal != nil {
		s.out = append(s.out, fmt.Sprintf("refused, %s: %s", refusal.Code, refusal.Message))
	}
	for _, key := range keys {
		if s.books[key] == nil {
			s.books[key] = engine.NewBook(key)
		}
		var result engine.Result
		eng.Apply(s.books[key], in, &result)
		s.showEvents(result.Events)
		if a := result.Answer; a != nil && a.Status == events.StatusRejected {
			s.out = append(s.out, fmt.Sprintf("%s: rejected, %s: %s", a.RequestID, a.Code, a.Message))
		} else if a != nil {
			s.out = append(s.out, strings.TrimSpace(fmt.Sprintf("%s: %s in %s, effective %s %s", a.RequestID, a.Status, a.Series, a.EffectiveDate, a.Message)))
		}
		if result.Refusal != nil {
			s.out = append(s.out, fmt.Sprintf("refused, %s: %s", result.Refusal.Code, result.Refusal.Message))
		}
	}
}

// showEvents gives one line to all of a series' strikes that share a cause.
func (s *scenario) showEvents(all []events.Event) {
	var lines []string
	strikes := map[string][]events.Price{}
	for _, event := range all {
		head := event.Head()
		if s.watched != nil && !slices.Contains(s.watched, head.Series.String()) {
			continue
		}
		words, strike := describe(event)
		line := fmt.Sprintf("%s %s %s", head.EffectiveDate, head.Series, words)
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
		strikes[line] = append(strikes[line], strike)
	}
	for _, line := range lines {
		s.out = append(s.out, strings.Replace(line, "STRIKES", ladders(strikes[line]), 1))
	}
}

func describe(event events.Event) (words string, strike events.Price) {
	switch e := event.(type) {
	case *events.SeriesListed:
		return fmt.Sprintf("listed on %v until %s, %s, %s", e.Underlying, e.LastTradingDay, e.ExerciseStyle, e.Basis), 0
	case *events.StrikeAdded:
		return fmt.Sprintf("adds STRIKES (%s, %s)", strings.TrimSpace(string(e.Reason)+" "+e.Ladder+e.RequestID), e.Rule), e.Strike
	case *events.StrikeDelisted:
		return fmt.Sprintf("delists STRIKES (%s, %s)", e.Reason, e.Rule), e.Strike
	case *events.SeriesAmended:
		return fmt.Sprintf("now trades until %s, not %s", e.LastTradingDay, e.PreviousLastTradingDay), 0
	case *events.SeriesExpired:
		words = "expired with no final price"
		if e.FinalPrice != nil {
			words = fmt.Sprintf("expired at %s; in the money: calls %s, puts %s", e.FinalPrice, ladders(e.InTheMoney.Calls), ladders(e.InTheMoney.Puts))
		}
		if e.Indicative {
			words += "; indicative"
		}
		if e.Correction {
			words += "; correction"
		}
	}
	return words, 0
}

// ladders writes three or more evenly spaced strikes as low..high/step.
func ladders(strikes []events.Price) string {
	var parts []string
	for len(strikes) > 0 {
		run := 1
		for run < len(strikes) && strikes[run]-strikes[run-1] == strikes[1]-strikes[0] {
			run++
		}
		if run < 3 {
			parts, strikes = append(parts, strikes[0].String()), strikes[1:]
			continue
		}
		parts, strikes = append(parts, fmt.Sprintf("%s..%s/%s", strikes[0], strikes[run-1], strikes[1]-strikes[0])), strikes[run:]
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, " ")
}
