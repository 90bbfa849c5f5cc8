// Command floor is the least that an exactly-once processor can do: it passes
// each request through one Kafka transaction, to the processor's topics and at
// the processor's record sizes, and decides nothing. The benchmark holds the
// processor's latency against it.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/cli"
)

const description = `Passes records through a Kafka transaction and does no work.

Example:
  floor --brokers localhost:9092 --from requests --to events=250 --to answers=150`

type floor struct {
	cli.Globals

	Brokers []string       `required:"" help:"Kafka brokers."`
	From    string         `required:"" help:"Topic to read."`
	To      map[string]int `required:"" placeholder:"TOPIC=BYTES" help:"Topics to write, with the size of their records."`
	Wait    bool           `default:"true" negatable:"" help:"After each commit, wait until the broker has completed it."`
}

func main() { cli.Main("floor", description, new(floor)) }

// Run passes records until it is stopped.
func (f *floor) Run(ctx context.Context) error {
	if err := f.pass(ctx); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (f *floor) id() string { return f.From + ".floor" }

func (f *floor) pass(ctx context.Context) error {
	session, err := kgo.NewGroupTransactSession(
		kgo.SeedBrokers(f.Brokers...),
		kgo.TransactionalID(f.id()),
		kgo.ConsumerGroup(f.id()),
		kgo.ConsumeTopics(f.From),
		kgo.ConsumeResetOffset(kgo.NewOffset().AtStart()),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.FetchMaxWait(250*time.Millisecond),
		kgo.ProducerLinger(0),
		kgo.ConcurrentTransactionsBackoff(time.Millisecond),
	)
	if err != nil {
		return err
	}
	defer session.Close()
	for {
		fetches := session.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return err
		}
		if err := session.Begin(); err != nil {
			return err
		}
		produced := kgo.AbortingFirstErrPromise(session.Client())
		for record := range fetches.RecordsAll() {
			for topic, size := range f.To {
				session.Produce(ctx, &kgo.Record{Topic: topic, Key: record.Key, Value: padded(record.Value, size)}, produced.Promise())
			}
		}
		if err := produced.Err(); err != nil {
			return err
		}
		// A commit that is cut short would leave the next run to wait for its timeout.
		committed, err := session.End(context.WithoutCancel(ctx), kgo.TryCommit)
		if err != nil {
			return fmt.Errorf("committing records of %s: %w", f.From, err)
		}
		if !committed {
			return fmt.Errorf("a transaction on %s was aborted", f.From)
		}
		if f.Wait {
			if err := f.awaitCompletion(ctx, session.Client()); err != nil {
				return err
			}
		}
	}
}

// awaitCompletion keeps the next write from coming while the commit's markers are being
// written, for which Kafka 4 would hold it for 20 ms. Asking now costs the next request nothing.
func (f *floor) awaitCompletion(ctx context.Context, client *kgo.Client) error {
	describe := kmsg.DescribeTransactionsRequest{TransactionalIDs: []string{f.id()}}
	for {
		described, err := describe.RequestWith(ctx, client)
		if err != nil || len(described.TransactionStates) != 1 || described.TransactionStates[0].State != "PrepareCommit" {
			return err
		}
		time.Sleep(250 * time.Microsecond)
	}
}

// padded returns the value with spaces after it, up to the size.
func padded(value []byte, size int) []byte {
	value = bytes.TrimRight(value, " ")
	out := bytes.Repeat([]byte{' '}, max(size, len(value)))
	copy(out, value)
	return out
}
