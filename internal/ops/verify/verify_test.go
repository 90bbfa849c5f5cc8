package verify_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/internal/ops/verify"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// deployment is a processor that has listed corn, granted a request and refused a price.
type deployment struct {
	*testing.T
	kafka     cluster.Flags
	topics    cluster.Topics
	client    *kgo.Client
	processor *processortest.Instance
}

// deploy returns one that keeps to release 1.0's format.
func deploy(t *testing.T, kafka cluster.Flags) *deployment {
	t.Helper()
	processortest.BeginAsRelease1(t, kafka)
	return deployUnder(t, kafka, corn(t))
}

func deployUnder(t *testing.T, kafka cluster.Flags, rulebook *rules.Rulebook) *deployment {
	t.Helper()
	d := &deployment{T: t, kafka: kafka, topics: kafka.Topics()}
	d.start(rulebook)
	d.client = must(kafka.Connect(t.Context(), kgo.ConsumeTopics(d.topics.Answers), kgo.FetchIsolationLevel(kgo.ReadCommitted())))
	t.Cleanup(d.client.Close)
	d.feed("first", 1200, settlement("2021-12-10", "590"), settlement("2021-12-09", "580"))
	return d
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func corn(t *testing.T, overlays ...rules.Overlay) *rules.Rulebook {
	t.Helper()
	return must(rules.Set{Edition: rules.FirstEdition, Overlays: overlays, Products: []string{"OZC"}}.Load())
}

var movedExpiry = must(rules.ParseOverlay("moved", []byte("expiries: {OZC-2022-03: 2022-02-17}")))

func wider(t *testing.T) *rules.Rulebook {
	return corn(t, must(rules.Setting("OZC.regular.percent", "60")), must(rules.Setting("OZC.basis", "notice")))
}

func settlement(date, price string) string {
	return fmt.Sprintf(`{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":%q,"price":%q}`, date, price)
}

func (d *deployment) start(rulebook *rules.Rulebook) {
	d.processor = processortest.Start(d.T, d.kafka, func(c *processor.Config) { c.Rulebook = rulebook })
}

func (d *deployment) write(topic, key, value string) {
	d.Helper()
	if err := d.client.ProduceSync(d.Context(), &kgo.Record{Topic: topic, Key: []byte(key), Value: []byte(value)}).FirstErr(); err != nil {
		d.Error(err)
	}
}

// feed sends the inputs and then a request, and waits for its answer.
func (d *deployment) feed(id string, strike int, inputs ...string) {
	d.Helper()
	request := fmt.Sprintf(`{"type":"StrikeRequest","request_id":%q,"series":"OZC-2022-03","strike":%d}`, id, strike)
	for _, input := range append(inputs, request) {
		d.write(d.topics.Settlements, "", input)
	}
	ctx, cancel := context.WithTimeout(d.Context(), time.Minute)
	defer cancel()
	for ctx.Err() == nil {
		if slices.ContainsFunc(d.client.PollFetches(ctx).Records(), func(r *kgo.Record) bool { return string(r.Key) == id }) {
			return
		}
	}
	d.Errorf("request %s got no answer", id)
}

// trim deletes the first record of each of the topic's partitions that has one.
func (d *deployment) trim(topic string) {
	var offsets kadm.Offsets
	for _, span := range must(cluster.Spans(d.Context(), d.client, topic)) {
		offsets.AddOffset(topic, span.Partition, min(span.To, 1), -1)
	}
	if err := must(kadm.NewClient(d.client).DeleteRecords(d.Context(), offsets)).Error(); err != nil {
		d.Fatal(err)
	}
}

func (d *deployment) verify(rulebook *rules.Rulebook) (*verify.Report, string) {
	d.Helper()
	return d.verifyWith(rulebook, verify.Options{})
}

func (d *deployment) verifyWith(rulebook *rules.Rulebook, options verify.Options) (*verify.Report, string) {
	d.Helper()
	report, err := verify.Run(d.Context(), d.kafka, rulebook, options)
	if err != nil {
		d.Fatal(err)
	}
	var text strings.Builder
	if err := report.WriteText(&text); err != nil {
		d.Fatal(err)
	}
	return report, text.String()
}

func wantText(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}

func TestSameRulesGiveNoDifference(t *testing.T) { testSameRules(t, kafkatest.Embedded(t).Flags()) }

func testSameRules(t *testing.T, kafka cluster.Flags) {
	report, text := deploy(t, kafka).verify(corn(t))
	// January, February and March each have a listing, 59 regular strikes and 30 reduced ones.
	if report.Err() != nil || report.Events != 3*(1+59+30)+1 || len(otherRulebooks(report)) > 0 {
		t.Errorf("%+v", report)
	}
	wantText(t, text, "Replayed 3 journal entries", "No difference: 271 events in 3 series, 1 answer and 1 reject")
}

func TestOtherRulesGiveTheFirstDifferenceOfEachSeries(t *testing.T) {
	t.Parallel()
	report, text := deploy(t, kafkatest.Embedded(t).Flags()).verify(wider(t))
	if len(report.Differences) != 3 {
		t.Fatal(text)
	}
	live := corn(t).Fingerprint()
	first := report.Differences[0]
	if first.Kind != verify.Changed || first.Seq != 2 || first.Entry == nil || first.Entry.Offset != 0 || first.DecidedBy != live {
		t.Errorf("%+v", first)
	}
	wantText(t, first.Published, `"strike":"300"`)
	wantText(t, first.Replayed, `"strike":"240"`)
	wantText(t, text, "OZC-2022-01: event 2 differs", "for want of the rulebook "+live)
	wantText(t, report.Err().Error(), "3 differences", "--rules")
}

func TestRuleChangeAheadOfItsDatePassesAndIsNamed(t *testing.T) {
	t.Parallel()
	later := corn(t, must(rules.ParseOverlay("later", []byte(
		"changes: [{products: [OZC], from: 2021-12-15, ladders: {regular: {percent: 60}}}]"))))
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.processor.Stop()
	d.start(later)
	d.feed("second", 1300, settlement("2021-12-14", "600"))

	report, text := d.verify(later)
	if report.Err() != nil || len(report.Stretches) != 2 || !slices.Equal(otherRulebooks(report), []string{corn(t).Fingerprint()}) {
		t.Errorf("%+v", report)
	}
	wantText(t, text, "for want of the rulebook "+corn(t).Fingerprint(), "No difference")
	if report, text := d.verify(corn(t)); report.Err() == nil {
		t.Errorf("the old rules passed:\n%s", text)
	}
}

func TestAMovedExpiryVerifiesWithTheEarlierRulebook(t *testing.T) {
	t.Parallel()
	moved := corn(t, movedExpiry)
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.processor.Stop()
	d.start(moved)
	d.feed("second", 1300, settlement("2021-12-14", "600"))
	d.processor.Stop()

	report, text := d.verify(moved)
	if report.Err() == nil || !strings.Contains(report.Err().Error(), "--earlier") {
		t.Errorf("the new rules alone gave %v:\n%s", report.Err(), text)
	}
	// A recovery has lost the stretches, and goes by the journal's own entries.
	for _, applied := range [][]state.Progress{nil, d.lost()} {
		report := must(verify.Run(t.Context(), d.kafka, moved, verify.Options{Earlier: []*rules.Rulebook{corn(t)}, Applied: applied}))
		if report.Err() != nil || len(otherRulebooks(report)) > 0 {
			t.Errorf("%+v", report)
		}
	}
}

func TestRecordsPublishedTwiceAreFound(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	last := map[string]*kgo.Record{}
	if err := d.kafka.ReadTopics(t.Context(), func(r *kgo.Record) error {
		last[r.Topic] = r
		return nil
	}, d.topics.Events, d.topics.Answers, d.topics.Rejects); err != nil {
		t.Fatal(err)
	}
	for topic, record := range last {
		d.write(topic, string(record.Key), string(record.Value))
	}
	d.write(d.topics.Events, "\x1b[2J", "not an event")

	report, text := d.verify(corn(t))
	if len(report.Differences) != 4 || slices.ContainsFunc(report.Differences, func(d verify.Difference) bool { return d.Kind != verify.Extra }) {
		t.Error(text)
	}
	wantText(t, text, `\x1b[2J: event 1 is not in the replay`, `the record for "first" is not in the replay`)
}

func TestLostRecordsAreFound(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.processor.Stop()
	must(kadm.NewClient(d.client).DeleteTopics(t.Context(), d.topics.Events, d.topics.Answers, d.topics.Rejects))
	if err := cluster.CreateTopics(t.Context(), d.client, d.topics, cluster.TopicFlags{}); err != nil {
		t.Fatal(err)
	}
	report, text := d.verify(corn(t))
	if len(report.Differences) != 5 {
		t.Error(text)
	}
	wantText(t, text, "OZC-2022-03: event 1 was not published", `"type":"SeriesListed"`, `"status":"added"`, `"code":"stale"`)
}

func TestGivenExtentMustCoverAllThatWasPublished(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	applied := d.applied()
	d.feed("second", 1300)
	report := must(verify.Run(t.Context(), d.kafka, corn(t), verify.Options{Applied: applied}))
	if len(report.Differences) != 2 || report.Differences[0].Seq != 92 {
		t.Errorf("%+v", report)
	}
}

func TestRunningProcessorCausesNoDifference(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	fed := make(chan struct{})
	go func() {
		defer close(fed)
		for n := range 150 {
			d.feed(fmt.Sprint("r-", n), 1300+10*n)
		}
	}()
	defer func() { <-fed }()
	for done := false; !done; {
		select {
		case <-fed:
			done = true
		default:
		}
		if report, text := d.verify(corn(t)); report.Err() != nil {
			t.Fatal(text)
		}
	}
}

func TestTrimmedOutputIsCheckedFromWhereItStarts(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.trim(d.topics.Events)
	d.trim(d.topics.Answers)
	report, text := d.verify(corn(t))
	if report.Err() != nil || report.Events < 268 || report.Events > 270 || report.Answers != 0 {
		t.Error(text)
	}
	wantText(t, text, "The start of "+d.topics.Answers+" has been deleted")
}

func TestTruncatedJournalIsRefused(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.trim(d.topics.Journal)
	if _, err := verify.Run(t.Context(), d.kafka, corn(t), verify.Options{}); err == nil || !strings.Contains(err.Error(), "the journal is truncated") {
		t.Errorf("got %v", err)
	}
}

func TestJSONHoldsTheDifferences(t *testing.T) {
	report := verify.Report{Differences: []verify.Difference{{Kind: verify.Missing, Key: "OZC-2022-03", Seq: 7}}}
	var out bytes.Buffer
	if err := report.WriteJSON(&out); err != nil {
		t.Fatal(err)
	}
	wantText(t, out.String(), `"kind": "missing"`, `"seq": 7`)
}

func (d *deployment) applied() []state.Progress {
	client := must(d.kafka.Connect(d.Context()))
	defer client.Close()
	return must(statetopic.Progress(d.Context(), client, d.kafka.Topics().State, nil))
}

// lost returns what a recovery knows without the state: how far each partition was applied.
func (d *deployment) lost() (applied []state.Progress) {
	for _, progress := range d.applied() {
		applied = append(applied, state.Progress{Journal: progress.Journal, Next: progress.Next})
	}
	return applied
}

// otherRulebooks returns the fingerprints of the rulebooks that decided inputs
// which were replayed under another.
func otherRulebooks(r *verify.Report) []string {
	var others []string
	for _, s := range r.Stretches {
		if s.Entries > 0 && s.Rulebook != s.ReplayedWith && !slices.Contains(others, s.Rulebook) {
			others = append(others, s.Rulebook)
		}
	}
	return others
}
