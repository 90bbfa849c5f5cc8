// Command floor is the least that an exactly-once processor can do: it passes
// each request through Kafka transactions, to the processor's topics and at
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
	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/cli"
)

const description = `Passes records through Kafka transactions and does no work.

Example:
  floor --brokers localhost:9092 --from requests --via journal=200 --to events=250 --to answers=150`

type floor struct {
	cli.Globals

	Brokers []string       `required:"" help:"Kafka brokers."`
	From    string         `required:"" help:"Topic to read."`
	Via     map[string]int `placeholder:"TOPIC=BYTES" help:"Topic between a first transaction and a second. Without it there is only one."`
	To      map[string]int `required:"" placeholder:"TOPIC=BYTES" help:"Topics that the last transaction writes, with the size of their records."`
}

func main() { cli.Main("floor", description, new(floor)) }

// Run gives each hop a client of its own, so that the second transaction never
// waits for the first one's coordinator to finish.
func (f *floor) Run(ctx context.Context) error {
	hops, ctx := errgroup.WithContext(ctx)
	if len(f.Via) == 0 {
		hops.Go(func() error { return f.pass(ctx, f.From, f.To) })
	} else {
		hops.Go(func() error { return f.pass(ctx, f.From, f.Via) })
	}
	for via := range f.Via {
		hops.Go(func() error { return f.pass(ctx, via, f.To) })
	}
	if err := hops.Wait(); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (f *floor) pass(ctx context.Context, from string, to map[string]int) error {
	session, err := kgo.NewGroupTransactSession(
		kgo.SeedBrokers(f.Brokers...),
		kgo.TransactionalID(from+".floor"),
		kgo.ConsumerGroup(from+".floor"),
		kgo.ConsumeTopics(from),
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
			for topic, size := range to {
				session.Produce(ctx, &kgo.Record{Topic: topic, Key: record.Key, Value: padded(record.Value, size)}, produced.Promise())
			}
		}
		if err := produced.Err(); err != nil {
			return err
		}
		// A commit that is cut short would leave the next run to wait for its timeout.
		committed, err := session.End(context.WithoutCancel(ctx), kgo.TryCommit)
		if err != nil {
			return fmt.Errorf("committing records of %s: %w", from, err)
		}
		if !committed {
			return fmt.Errorf("a transaction on %s was aborted", from)
		}
	}
}

// padded returns the value with spaces after it, up to the size.
func padded(value []byte, size int) []byte {
	value = bytes.TrimRight(value, " ")
	out := bytes.Repeat([]byte{' '}, max(size, len(value)))
	copy(out, value)
	return out
}
