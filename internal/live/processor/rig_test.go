package processor_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/dev/embedded"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// partitions is few, for speed, and still parts corn from soybeans.
const partitions = 4

// smallRulebook has three books, one of which takes its prices from two futures.
var smallRulebook = sync.OnceValue(func() *rules.Rulebook { return load() })

func load(overlays ...rules.Overlay) *rules.Rulebook {
	rulebook, err := rules.Load(overlays...)
	if err == nil {
		rulebook, err = rulebook.Select("OZC", "OZS", "ZCW")
	}
	if err != nil {
		panic(err)
	}
	return rulebook
}

// A rig is a set of topics, a simulated market to feed them, and an engine in
// memory that says what a run with no failure publishes.
type rig struct {
	*testing.T
	broker *embedded.Broker // nil on Apache Kafka
	kafka  cluster.Flags
	names  cluster.Topics
	client *kgo.Client
	admin  *kadm.Client

	market          *simulator.Simulator
	model           *engine.Market
	modelRules      *engine.Engine
	events, answers map[string][]string
	rejects         int
}

// newRig uses Apache Kafka for the subtests of TestOnKafka, and the embedded broker otherwise.
func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{T: t, model: engine.NewMarket(smallRulebook()), modelRules: engine.New(smallRulebook()), events: map[string][]string{}, answers: map[string][]string{}}
	if strings.HasPrefix(t.Name(), "TestOnKafka") {
		r.kafka = kafkatest.Shared(t)
	} else {
		r.broker = kafkatest.Embedded(t)
		r.kafka = r.broker.Flags()
	}
	r.names = r.kafka.Topics()
	r.client = r.connect()
	r.admin = kadm.NewClient(r.client)
	r.createTopics()

	var err error
	// The market crosses the start of dynamic listing, and two expiries.
	r.market, err = simulator.New(smallRulebook(), simulator.Config{Seed: 7, From: calendar.DateOf(2021, time.November, 22), OpenInterest: true, Requests: 3})
	r.must(err)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) connect(options ...kgo.Opt) *kgo.Client {
	r.Helper()
	client, err := r.kafka.Connect(r.Context(), append(options, kgo.ProducerLinger(0), kgo.MetadataMinAge(50*time.Millisecond))...)
	r.must(err)
	r.Cleanup(client.Close)
	return client
}

func (r *rig) createTopics() {
	r.Helper()
	r.must(cluster.CreateTopics(r.Context(), r.client, r.names, cluster.TopicFlags{Partitions: partitions, OutputPartitions: 2}))
}

func (r *rig) await(what string, done func() bool) {
	r.Helper()
	processortest.Await(r, what, done)
}

// produce writes records that the model knows nothing of.
func (r *rig) produce(topic string, values ...string) {
	r.Helper()
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i] = &kgo.Record{Topic: topic, Value: []byte(value)}
	}
	r.must(r.client.ProduceSync(r.Context(), records...).FirstErr())
}

// modelOn moves the model to an edition, which publishes no event.
func (r *rig) modelOn(edition rules.Edition) {
	r.Helper()
	rulebook, err := smallRulebook().Set().On(edition).Load()
	r.must(err)
	r.modelRules = engine.New(rulebook)
	if published := r.model.ApplyUnder(r.modelRules, rulebook.Books(), nil).Events; len(published) > 0 {
		r.Fatalf("the edition changed a listing: %+v", published[0])
	}
}

// send writes records to a topic, and gives them to the model.
func (r *rig) send(topic string, values ...string) {
	r.Helper()
	r.expect(values...)
	r.produce(topic, values...)
}

// expect gives inputs to the model alone.
func (r *rig) expect(values ...string) {
	for _, value := range values {
		result := new(engine.Result)
		if in, refusal := events.ParseInput([]byte(value)); refusal != nil {
			result.Refusal = refusal
		} else if books, refusal := r.modelRules.Route(in); refusal != nil {
			result.Refusal = refusal
		} else {
			result = r.model.ApplyUnder(r.modelRules, books, in)
		}
		for _, event := range result.Events {
			key := event.Head().Series.String()
			r.events[key] = append(r.events[key], string(events.AppendJSON(nil, event)))
		}
		answer := result.Answer
		if result.Refusal != nil {
			r.rejects, answer = r.rejects+1, result.Refusal.Answer
		}
		if answer != nil {
			r.answers[answer.RequestID] = append(r.answers[answer.RequestID], string(events.AppendJSON(nil, answer)))
		}
	}
}

// sendDays feeds the market's next days, each with one bad record.
func (r *rig) sendDays(n int) {
	r.Helper()
	var values []string
	for range n {
		day, _ := r.market.Next()
		for _, in := range day.Inputs {
			values = append(values, string(events.AppendJSON(nil, in)))
		}
		values = append(values, "end of "+day.Date.String())
	}
	r.send(r.names.Settlements, values...)
}

func settlement(contract, date, price string) string {
	future, month, _ := strings.Cut(contract, "-")
	return fmt.Sprintf(`{"type":"SettlementPrice","future":%q,"month":%q,"trade_date":%q,"price":%q}`, future, month, date, price)
}

func request(id, series, strike string) string {
	return fmt.Sprintf(`{"type":"StrikeRequest","request_id":%q,"series":%q,"strike":%q}`, id, series, strike)
}

func (r *rig) drain() {
	r.Helper()
	processortest.Drain(r, r.kafka)
}

func (r *rig) values(topic string) map[string][]string {
	r.Helper()
	return processortest.Values(r, r.kafka, topic)
}

// latest returns what compaction would leave of a topic.
func (r *rig) latest(topic string) map[string][]string {
	r.Helper()
	latest := make(map[string][]string)
	for key, values := range r.values(topic) {
		if last := values[len(values)-1]; last != "" {
			latest[key] = []string{last}
		}
	}
	return latest
}

// check waits for the processors, then holds the public topics against the model.
func (r *rig) check() {
	r.Helper()
	r.drain()
	if len(r.events) == 0 {
		r.Fatal("the test has caused no event")
	}
	processortest.Same(r, "the events", r.values(r.names.Events), r.events)
	processortest.Same(r, "the answers", r.values(r.names.Answers), r.answers)
	chains := make(map[string][]string)
	for book := range r.model.Books() {
		for series := range book.Series() {
			if series.Live() {
				chains[series.ID.String()] = []string{string(events.AppendJSON(nil, series.Chain()))}
			}
		}
	}
	processortest.Same(r, "the chain", r.latest(r.names.Chains), chains)
	if rejects := r.values(r.names.Rejects)[""]; len(rejects) != r.rejects {
		r.Fatalf("%d rejects, want %d: %q", len(rejects), r.rejects, rejects)
	}
}

// partitionOf returns the journal partition that has a book.
func (r *rig) partitionOf(book string) int32 {
	return int32(kgo.StickyKeyPartitioner(nil).ForTopic("").Partition(&kgo.Record{Key: []byte(book)}, partitions))
}
