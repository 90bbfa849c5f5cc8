package preopen

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func date(text string) calendar.Date { return must(calendar.ParseDate(text)) }

// A venue is a deployment in memory.
type venue struct {
	rules  *rules.Rulebook
	market *engine.Market
	ledger ledger
	sent   int64
}

func newVenue(rulebook *rules.Rulebook) *venue {
	return &venue{rules: rulebook, market: engine.NewMarket(rulebook)}
}

func (v *venue) send(inputs ...events.Input) {
	for _, in := range inputs {
		value := events.AppendJSON(nil, in)
		v.ledger.takeInput(&kgo.Record{Offset: v.sent, Value: value})
		if refusal := v.market.Apply(in).Refusal; refusal != nil {
			reject := &events.InputRejected{Code: refusal.Code, Message: refusal.Message, Origin: events.Origin{Topic: "feed", Offset: v.sent}, Record: string(value)}
			v.ledger.takeReject(&kgo.Record{Value: events.AppendJSON(nil, reject)}, "feed")
		}
		v.sent++
	}
}

// at returns the facts as of a time in Chicago.
func (v *venue) at(day calendar.Date, hour int) *Facts {
	year, month, dayOfMonth := day.Time().Date()
	books := map[string]*book{}
	for whole := range v.market.Books() {
		b := newBook(whole.Key)
		b.setHeader(&whole.Header)
		for s := range whole.Series() {
			b.setSeries(s.ID, s)
		}
		books[whole.Key] = b
	}
	v.ledger.forget([]int64{v.sent}, 2000)
	return &Facts{time: time.Date(year, month, dayOfMonth, hour, 0, 0, 0, chicago.Zone), snapshot: newSnapshot(books, v.ledger.frozen())}
}

// Stocks were closed on 2018-12-05, and the other markets were not.
func TestMarketsWithWingsAndDaysOfTheirOwnRaiseNoFinding(t *testing.T) {
	for _, products := range [][]string{{"OG", "ES", "OZC"}, {"ES"}} {
		set := rules.Set{Edition: rules.NewestEdition(), Products: products}
		for _, name := range []string{"gold", "e-mini"} {
			set = set.With(must(rules.ReadOverlay("../../../examples/markets/" + name + ".yaml")))
		}
		v := newVenue(must(set.Load()))
		for day := range must(simulator.New(v.rules, simulator.Config{Seed: 5, From: date("2018-11-20"), To: date("2018-12-28"), OpenInterest: true})).Days() {
			v.send(day.Inputs...)
			if report := must(v.at(day.Date, 19).Check(0, Options{Rules: v.rules})); !report.Ready || len(report.Books) != len(products) {
				t.Fatalf("%v after %s: %+v", products, day.Date, report)
			}
		}
	}
}

func TestASoundYearRaisesNoFinding(t *testing.T) {
	practice := must(rules.ReadOverlay("practice"))
	for name, year := range map[string]struct {
		set      rules.Set
		from, to string
	}{
		"every product, as the dynamic model starts": {rules.Set{Edition: rules.NewestEdition()}, "2021-07-01", "2022-06-30"},
		"the first edition, with practice":           {rules.Set{Edition: rules.FirstEdition, Overlays: []rules.Overlay{practice}}, "2010-07-01", "2011-06-30"},
		"the quarterly model":                        {rules.Set{Edition: rules.NewestEdition()}, "2008-01-02", "2008-12-31"},
	} {
		t.Run(name, func(t *testing.T) {
			v := newVenue(must(year.set.Load()))
			config := simulator.Config{Seed: 5, From: date(year.from), To: date(year.to), OpenInterest: true, Requests: 5}
			judged := 0
			for day := range must(simulator.New(v.rules, config)).Days() {
				v.send(day.Inputs...)
				report := must(v.at(day.Date, 19).Check(0, Options{Rules: v.rules}))
				if !report.Ready || report.SettlementDate != day.Date || report.settled() != len(report.Books) || len(report.Notes) > 0 {
					t.Fatalf("after %s: %+v %v", day.Date, report.Findings, report.Notes)
				}
				judged += len(report.Books)
			}
			if judged < 250 {
				t.Errorf("only %d books were judged in a year", judged)
			}
		})
	}
}

// soybeans returns a venue that has had every input up to the day before, and that day's inputs.
func soybeans(last string, products ...string) (*venue, []events.Input) {
	v := newVenue(must(must(rules.Load()).Select(append(products, "OZS")...)))
	for day := range must(simulator.New(v.rules, simulator.Config{Seed: 5, From: date(last) - 14, To: date(last), OpenInterest: true})).Days() {
		if day.Date == date(last) {
			return v, day.Inputs
		}
		v.send(day.Inputs...)
	}
	panic(last + " is no business day")
}

func found(report *Report) string {
	var lines []string
	for _, f := range report.Findings {
		lines = append(lines, string(f.Severity)+" "+string(f.Kind)+" "+strings.Join(f.Subjects, " "))
	}
	return strings.Join(lines, "; ")
}

func pricesOf(inputs []events.Input, future string) (prices []events.Input) {
	for _, in := range inputs {
		if price, ok := in.(*events.SettlementPrice); ok && price.Future == future {
			prices = append(prices, price)
		}
	}
	return prices
}

func TestTheClockSaysWhatIsOverdue(t *testing.T) {
	v, inputs := soybeans("2022-03-01", "OZM")
	day, options := date("2022-03-01"), Options{Rules: v.rules}
	v.send(pricesOf(inputs, "ZS")...)

	afternoon := must(v.at(day, 14).Check(0, options))
	if meal := afternoon.Books[0]; afternoon.On != day+1 || afternoon.Ready || meal.Book != "ZM" || meal.Settled || meal.Overdue || !afternoon.Books[1].Settled {
		t.Errorf("while prices arrive: %+v", afternoon)
	}
	if due := must(v.at(day, 14).CheckDue(options)); !due.Ready || due.On != day {
		t.Errorf("the alert fires before the prices are due: %s", found(due))
	}
	if due := must(v.at(day, 18).CheckDue(options)); due.Ready || !due.Books[0].Overdue || due.Books[1].Overdue {
		t.Errorf("once they are due: %+v", due)
	}

	v.send(pricesOf(inputs, "ZM")...)
	late := must(v.at(day+7, 9).Check(0, options))
	if late.Ready || !late.Books[1].Overdue || !strings.Contains(strings.Join(late.Notes, " "), "ask for 2022-03-02") {
		t.Errorf("a week later: %+v", late)
	}
	options.Simulated = true
	if demo := must(v.at(day+7, 9).CheckDue(options)); !demo.Ready || demo.On != day+1 {
		t.Errorf("a simulation goes by the clock: %s", found(demo))
	}
}

func TestARefusalMattersUntilItIsReplaced(t *testing.T) {
	day := date("2022-03-01")
	may := func(date calendar.Date, price events.Price) *events.SettlementPrice {
		return &events.SettlementPrice{Future: "ZS", Month: calendar.MonthOf(2022, time.May), TradeDate: date, Price: price * events.One}
	}
	for name, c := range map[string]struct {
		before, after []events.Input
		want, note    string
	}{
		"replaced":                 {before: []events.Input{may(day, 14)}},
		"an old file again":        {after: []events.Input{may(day-1, 1400)}},
		"a second price":           {after: []events.Input{may(day, 2900)}, want: "warning refused_price ZS-2022-05"},
		"then an old file again":   {after: []events.Input{may(day, 2900), may(day-1, 1400)}, want: "warning refused_price ZS-2022-05"},
		"a year too late":          {after: []events.Input{may(day+364, 1400)}, want: "warning refused_price ZS-2022-05"},
		"a future that is unknown": {after: []events.Input{&events.SettlementPrice{Future: "ZX", Month: day.Month(), TradeDate: day, Price: events.One}}, note: "refused since the day before's prices: 1."},
	} {
		v, inputs := soybeans("2022-03-01")
		v.send(slices.Concat(c.before, inputs, c.after)...)
		report := must(v.at(day, 19).Check(0, Options{Rules: v.rules}))
		if got := found(report); got != c.want || !strings.Contains(strings.Join(report.Notes, ""), c.note) {
			t.Errorf("%s: found %q and %q, want %q and %q", name, got, report.Notes, c.want, c.note)
		}
	}
}

func TestAPriceWithTheWrongDateIsNamed(t *testing.T) {
	for name, c := range map[string]struct {
		day  string
		feed func(may, wrong events.Input, others []events.Input) []events.Input
		want string
	}{
		"before the others": {"2022-03-01", func(_, wrong events.Input, others []events.Input) []events.Input {
			return append([]events.Input{wrong}, others...)
		}, "error misdated_price ZS-2022-05"},
		"after the others": {"2022-03-01", func(_, wrong events.Input, others []events.Input) []events.Input {
			return append(others, wrong)
		}, "error misdated_price ZS-2022-05"},
		"beside the right one": {"2022-03-01", func(may, wrong events.Input, others []events.Input) []events.Input {
			return append([]events.Input{may, wrong}, others...)
		}, "error misdated_price ZS-2022-05"},
		"the next day's first price": {"2022-03-01", func(may, next events.Input, others []events.Input) []events.Input {
			return append(others, may, next)
		}, ""},
		"past an expiry, which no void undoes": {"2022-03-25", func(_, wrong events.Input, others []events.Input) []events.Input {
			return append([]events.Input{wrong}, others...)
		}, ""},
	} {
		v, inputs := soybeans(c.day, "OZM", "OZL", "BCE")
		day, options := date(c.day), Options{Rules: v.rules}
		next := v.rules.Calendar().Next(day)
		at := slices.IndexFunc(inputs, func(in events.Input) bool {
			price, ok := in.(*events.SettlementPrice)
			return ok && price.Contract().String() == "ZS-2022-05"
		})
		may := inputs[at].(*events.SettlementPrice)
		wrong := *may
		wrong.TradeDate = next
		v.send(c.feed(may, &wrong, slices.Delete(slices.Clone(inputs), at, at+1))...)

		facts := v.at(next, 7)
		if got := found(must(facts.CheckDue(options))); got != c.want {
			t.Errorf("%s: found %q, want %q", name, got, c.want)
		}
		if c.want == "" {
			continue
		}
		report := must(facts.Check(0, options))
		if report.On != next || found(report) != c.want || report.settled() != 2 ||
			report.Findings[0].Fix != "processor correct --trade-date 2022-03-02 ZS-2022-05=void --note preopen && processor send --wait FILE" {
			t.Fatalf("%s: %+v", name, report)
		}
		v.send(&events.SettlementCorrection{Operator: "ops", Future: "ZS", TradeDate: next, Prices: []events.CorrectedPrice{{Month: may.Month, Void: true}}})
		v.send(inputs...)
		if report := must(v.at(next, 7).Check(next, options)); !report.Ready {
			t.Errorf("%s: after the fix, %s", name, found(report))
		}
	}
}

func TestAWithdrawnSeriesIsNotDue(t *testing.T) {
	v, inputs := soybeans("2022-03-01")
	v.send(inputs...)
	far := must(events.ParseSeriesID("OZS-2022-11"))
	v.send(&events.OpenInterest{Series: far, TradeDate: date("2022-03-02")})
	v.send(&events.SettlementPrice{Future: "ZS", Month: far.Month, TradeDate: date("2022-03-02"), Price: v.market.Lookup(far).Price})
	v.send(&events.ListingOverride{RequestID: "o-1", Operator: "ops", Series: far, Action: events.ActionWithdraw})
	report := must(v.at(date("2022-03-02"), 19).Check(0, Options{Rules: v.rules}))
	if !v.market.Lookup(far).Withdrawn || strings.Contains(found(report), string(SeriesNotListed)) {
		t.Errorf("withdrawn: %v; found %s", v.market.Lookup(far).Withdrawn, found(report))
	}
}

func TestADigestKnowsEveryStrikeInAFewRuns(t *testing.T) {
	v, inputs := soybeans("2022-03-01", "CZS")
	v.send(inputs...)
	strikes, runs := 0, 0
	for _, s := range v.at(date("2022-03-01"), 19).book("ZS").open().live {
		whole := v.market.Lookup(s.ID)
		strikes, runs = strikes+len(whole.Strikes), runs+len(s.runs)
		for price := -500 * events.One; price < 3000*events.One; price += events.One / 2 {
			for _, on := range []calendar.Date{whole.TradeDate, whole.TradeDate + 1} {
				if strike := whole.Strike(price); s.trades(price, on) != (strike != nil && strike.EffectiveDate <= on) {
					t.Fatalf("%s on %s: the digest is wrong about %s", s.ID, on, price)
				}
			}
		}
	}
	if strikes == 0 || runs > strikes/10 {
		t.Errorf("%d strikes took %d runs", strikes, runs)
	}
}

func TestAFixQuotesWhatAShellWouldActOn(t *testing.T) {
	got := inspection{Options: Options{Flags: []string{"--brokers", "[::1]:9092"}}}.command("rules", "apply", "it's $(late).yaml")
	if want := `processor rules apply 'it'\''s $(late).yaml' --brokers '[::1]:9092'`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
