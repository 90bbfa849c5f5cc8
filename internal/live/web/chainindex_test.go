package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

func TestEveryChainIsServedAsAViewHasIt(t *testing.T) {
	t.Parallel()
	everyChainIsServedAsAViewHasIt(startSite(t))
}

func everyChainIsServedAsAViewHasIt(s *site) {
	t := s.t
	s.startProcessor()
	s.get("/v1/products").expect(http.StatusOK)
	rulebook, err := s.config.Rules.Select("OZC", "ZC1", "OZS", "OZW", "ZCW")
	must(t, err)
	market, err := simulator.New(rulebook, simulator.Config{
		From: calendar.DateOf(2021, 12, 13), To: calendar.DateOf(2021, 12, 28), OpenInterest: true, Requests: 20,
	})
	must(t, err)
	var inputs []string
	for input := range market.Inputs() {
		inputs = append(inputs, string(events.AppendJSON(nil, input)))
	}
	s.feed(inputs...)
	s.eventually("/v1/series/OZC-2022-03", `"trade_date":"2021-12-28"`)
	for report := s.lag.Measure(s.ctx); report.Err != nil || report.Records > 0; report = s.lag.Measure(s.ctx) {
		must(t, s.ctx.Err())
	}

	view, err := s.kafka.View(s.ctx)
	must(t, err)
	if n := len(view.Series()); n <= keptChains {
		t.Fatalf("%d series all fit in memory", n)
	}
	for _, series := range view.Series() {
		chain, _ := view.Chain(series)
		requested := bytes.Count(events.AppendJSON(nil, &chain), []byte(`"request"`))
		s.eventually("/v1/series/"+series.String()+"/strikes", string(events.AppendJSON(nil, &chain)))
		s.get("/v1/series/"+series.String()).expect(http.StatusOK, fmt.Sprintf(`"strike_count":%d,"requested_count":%d}`, len(chain.Strikes), requested))
	}
	index, _ := s.market.current()
	all := func(events.SeriesID) bool { return true }
	if !index.await(s.ctx, func() bool { return len(index.entries(all)) == len(view.Series()) }) {
		t.Errorf("%d series are live, want %d", len(index.entries(all)), len(view.Series()))
	}
	s.get("/v1/series/OZC-2022-01/strikes").expect(http.StatusNotFound, "has expired")
	if len(index.kept) != keptChains {
		t.Errorf("%d chains are in memory, want %d", len(index.kept), keptChains)
	}
}

func TestAnEventIsStreamedOnlyOnceItsChainCanBeRead(t *testing.T) {
	t.Parallel()
	s := startMarket(t)
	chain := decode[events.Chain](s.get(marchStrikes))
	stream := s.stream("?series=OZC-2022-03")
	next := strikeAdded(91)
	must(t, chain.Apply(next))
	s.produce(s.config.Kafka.Topics().Events, string(events.AppendJSON(nil, next)))

	index, _ := s.market.current()
	for waiting := false; !waiting; must(t, s.ctx.Err()) {
		index.mu.Lock()
		waiting = index.changed != nil
		index.mu.Unlock()
	}
	if early, _ := s.market.events.read(s.market.events.rewind(1, func(events.Event) bool { return true }), make([]events.Event, 0, 1)); early[0].Head() == next.Head() {
		t.Fatal("the event is ahead of its chain")
	}
	record := &kgo.Record{Topic: index.topic, Key: []byte("OZC-2022-03"), Value: events.AppendJSON(nil, &chain)}
	must(t, s.producer.ProduceSync(s.ctx, record).FirstErr())
	stream.expect(`"seq":91,`)
	s.get(marchStrikes).expect(http.StatusOK, `"seq":91,`)
}

func TestWithoutABrokerOnlyTheLatestStrikesAreServed(t *testing.T) {
	t.Parallel()
	broker := kafkatest.Embedded(t)
	s := startSite(t, func(with *setup) { with.Kafka = broker.Flags() })
	processor := s.startProcessor()
	s.listMarchCorn()
	s.eventually("/v1/series/OZC-2022-02", `"price":"590"`)
	s.get(marchStrikes).expect(http.StatusOK)
	processor.Stop()
	broker.Close()
	s.get(marchStrikes).expect(http.StatusOK)
	s.get("/v1/series/OZC-2022-02").expect(http.StatusOK)
	s.get("/v1/series/OZC-2022-02/strikes").expect(http.StatusServiceUnavailable, "the strikes of OZC-2022-02 are not available")
}

func TestAChainInAnotherLayoutHasTheSameSummary(t *testing.T) {
	const chain = `{"type":"Chain","series":"OZC-2022-03","seq":3,"price":"590","strikes":[` +
		`{"strike":"590","effective_date":"2021-12-13","reason":"range"},{"strike":"900","effective_date":"2021-12-13","reason":"request"}]}`
	want, err := summarize([]byte(chain))
	must(t, err)
	if want.StrikeCount != 2 || want.RequestedCount != 1 || *want.Price != 590*events.One {
		t.Fatalf("got %+v", want)
	}
	var spaced bytes.Buffer
	must(t, json.Indent(&spaced, []byte(chain), "", " "))
	for _, other := range []string{spaced.String(), chain[:len(chain)-1] + `,"later":[{"strike":"1"}]}`} {
		got, err := summarize([]byte(other))
		must(t, err)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", other, diff)
		}
	}
}

func TestAnIndexEntryKeepsTheWholeSummary(t *testing.T) {
	// Every field is filled, so that a new one cannot be left out unnoticed.
	var want seriesSummary
	fields := 0
	var fill func(reflect.Value)
	fill = func(v reflect.Value) {
		switch fields++; {
		case v.Kind() == reflect.Struct:
			for i := range v.NumField() {
				fill(v.Field(i))
			}
		case v.Kind() == reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			fill(v.Index(0))
		case v.Kind() == reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			fill(v.Elem())
		case v.CanInt():
			v.SetInt(int64(fields))
		case v.CanUint():
			v.SetUint(uint64(fields))
		default:
			v.SetString(fmt.Sprint(fields))
		}
	}
	fill(reflect.ValueOf(&want).Elem())
	if diff := cmp.Diff(want, newIndexEntry(want.Series, want, &kgo.Record{}).summary(want.Family)); diff != "" {
		t.Error(diff)
	}
}
