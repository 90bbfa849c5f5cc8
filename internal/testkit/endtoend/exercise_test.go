//go:build kafka

package endtoend

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/feed/stlags"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/clearingdesk"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/realdata"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func got[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// realExpiry holds the exchange's open interest and prices of 2017-01-06 until March's grain options expire.
func realExpiry(t *testing.T) (records []byte, contracts int64) {
	rulebook, date, random := got(rules.Load()), calendar.DateOf(2017, time.February, 24), rand.New(rand.NewPCG(1, 1))
	report := got(stlags.Read(bytes.NewReader(got(os.ReadFile(realdata.Path(t, "stlags-2017-01-06.txt")))), rulebook.Stlags()))[0]
	add := func(record events.Record) { records = append(events.AppendJSON(records, record), '\n') }
	cutoff := &events.ExerciseCutoff{TradeDate: date, Prices: map[events.Contract]events.Price{}, Seed: "a day in February"}
	for _, quote := range report.Quotes {
		if future := rulebook.Future(quote.Future); future != nil && quote.Settlement != nil && future.Months.Has(quote.Month) {
			cutoff.Prices[events.Contract{Future: quote.Future, Month: quote.Month}] = *quote.Settlement
		}
	}
	for _, chain := range report.Chains {
		if series, err := rulebook.Series(chain.Series); err != nil || series.LastTradingDay < date {
			continue
		}
		for _, part := range simulator.Split(&events.OpenInterest{Series: chain.Series, TradeDate: date, Strikes: chain.Strikes}, 30, random) {
			add(part)
			for i, row := range part.Positions {
				if contracts += row.Long; i%100 == 0 {
					add(&events.ExerciseInstruction{
						RequestID: fmt.Sprint(part.Part, "-", i), Series: chain.Series, TradeDate: date, Holding: row.Holding,
						Action: []events.ExerciseAction{events.Exercise, events.Abandon}[random.IntN(2)], Quantity: random.Int64N(row.Long + 2),
					})
				}
			}
		}
	}
	add(cutoff)
	return records, contracts
}

func linesBySeries(text string) map[string][]string {
	lines := map[string][]string{}
	for line := range strings.Lines(text) {
		_, rest, _ := strings.Cut(line, `"series":"`)
		series, _, _ := strings.Cut(rest, `"`)
		lines[series] = append(lines[series], line)
	}
	return lines
}

func TestARealExpiryOutlivesAKillOnKafka(t *testing.T) {
	records, contracts := realExpiry(t)
	kafka, dir := kafkatest.Shared(t), t.TempDir()
	at, file := []string{"--brokers", strings.Join(kafka.Brokers, ","), "--topic-prefix", kafka.TopicPrefix}, filepath.Join(dir, "expiry.jsonl")
	got(0, os.WriteFile(file, records, 0o600))
	want := output(t, command(t, "replay", "exercise", file))

	client, names := got(kafka.Connect(t.Context())), kafka.Topics().Clearing()
	defer client.Close()
	got(cluster.TopicFlags{Partitions: 3}.CreateClearing(t.Context(), client, kafka.Topics()))
	start := func() *child.Process {
		run := append([]string{"clearing", "run", "--http-addr", "off", "--data-dir", filepath.Join(dir, "data")}, at...)
		return got(child.Start(command(t, "processor", run...), filepath.Join(dir, "log")))
	}
	// This reader sees a decision as soon as it is written, before it is committed.
	watcher := got(kafka.Connect(t.Context(), kgo.ConsumeTopics(names.Assignments), kgo.FetchIsolationLevel(kgo.ReadUncommitted())))
	defer watcher.Close()
	send := func(lines []byte) {
		cmd := command(t, "processor", append([]string{"clearing", "send", "-"}, at...)...)
		cmd.Stdin = bytes.NewReader(lines)
		output(t, cmd)
	}
	first := start()
	defer first.Kill()
	cutoff := bytes.Index(records, []byte(`{"type":"ExerciseCutoff"`))
	send(records[:cutoff])
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	defer cancel()
	desk := got(clearingdesk.Open(ctx, kafka, names.Inputs))
	defer desk.Close()
	got(0, desk.Drain(ctx, 3*time.Minute))
	// An open transaction keeps the cutoff from one partition of the journal, so the expiry cannot end before the kill.
	holder := got(kafka.Connect(ctx, kgo.TransactionalID(kafka.TopicPrefix+".holder"), kgo.TransactionTimeout(5*time.Minute), kgo.RecordPartitioner(kgo.ManualPartitioner())))
	defer holder.Close()
	got(0, holder.BeginTransaction())
	got(0, holder.ProduceSync(ctx, &kgo.Record{Topic: names.Journal}).FirstErr())
	send(records[cutoff:])
	for deciding := false; !deciding; {
		if watcher.PollFetches(ctx).EachRecord(func(r *kgo.Record) { deciding = deciding || bytes.Contains(r.Value, []byte("OptionAssigned")) }); ctx.Err() != nil {
			t.Fatalf("nothing was assigned:\n%s", first.LogTail(20))
		}
	}
	first.Kill()
	got(0, holder.EndTransaction(ctx, kgo.TryAbort))
	published := func(spans []cluster.Span) string {
		var text strings.Builder
		got(0, cluster.Read(ctx, client.Opts(), spans, func(r *kgo.Record) error { _, err := fmt.Fprintf(&text, "%s\n", r.Value); return err }))
		return text.String()
	}
	before, all := strings.Count(published(got(cluster.StableSpans(ctx, client, names.Assignments))), "ExerciseCompleted"), strings.Count(want, "ExerciseCompleted")
	if before >= all {
		t.Fatalf("all %d series were committed before the kill", all)
	}

	defer start().Kill()
	got(0, desk.Drain(ctx, 3*time.Minute))
	if diff := cmp.Diff(linesBySeries(want), linesBySeries(published(got(cluster.Spans(ctx, client, names.Assignments))))); diff != "" {
		t.Errorf("the service differs from the replay:\n%.2000s", diff)
	}
	t.Logf("%d contracts in %d series gave %d assignments; %d series were committed at the kill", contracts, all, strings.Count(want, "OptionAssigned"), before)
	if t.Log(output(t, command(t, "replay", append([]string{"exercise"}, at...)...))); contracts < 1_000_000 || strings.Contains(want, "InputRejected") {
		t.Error("the file gave too few positions, or some were refused")
	}
}
