package send

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/pkg/events"
)

// Publisher writes inputs to the feed topic, in the order given.
type Publisher struct {
	// Patience is how long [Publisher.Send] lets records wait with none acknowledged.
	Patience time.Duration
	// OnSent, if set, is told of each row of [Publisher.Send] once the brokers have it.
	OnSent func(feed.Row, *kgo.Record)

	client  *kgo.Client
	topic   string
	sent    atomic.Int64
	failure atomic.Pointer[error]
}

// NewPublisher returns a publisher that writes to the topic through the client.
func NewPublisher(client *kgo.Client, topic string) *Publisher {
	return &Publisher{Patience: time.Minute, client: client, topic: topic}
}

// Publish queues an input. Its error is that of an earlier record, after which
// nothing more is queued. Only [Publisher.Flush] says that all have arrived.
func (p *Publisher) Publish(ctx context.Context, in events.Input) error {
	return p.produce(ctx, events.AppendJSON(nil, in), p.acknowledge)
}

func (p *Publisher) publishRow(ctx context.Context, row feed.Row) error {
	return p.produce(ctx, row.Record(), func(record *kgo.Record, err error) {
		if p.acknowledge(record, err); err == nil && p.OnSent != nil {
			p.OnSent(row, record)
		}
	})
}

func (p *Publisher) produce(ctx context.Context, value []byte, done func(*kgo.Record, error)) error {
	if err := p.err(); err != nil {
		return err
	}
	p.client.Produce(ctx, &kgo.Record{Topic: p.topic, Key: []byte(cluster.FeedKey), Value: value}, done)
	return nil
}

// Flush waits until the brokers have every queued input.
func (p *Publisher) Flush(ctx context.Context) error {
	if err := p.client.Flush(ctx); err != nil {
		p.failure.CompareAndSwap(nil, &err)
	}
	return p.err()
}

// watch calls giveUp once the brokers have tried its patience. The client's own
// delivery timeout would not do: it spares a batch that may have been written.
func (p *Publisher) watch(ctx context.Context, giveUp func()) {
	ticker := time.NewTicker(p.Patience / 20)
	defer ticker.Stop()
	for sent, since := p.sent.Load(), time.Now(); time.Since(since) < p.Patience; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if now := p.sent.Load(); now != sent || p.client.BufferedProduceRecords() == 0 {
			sent, since = now, time.Now()
		}
	}
	err := fmt.Errorf("the brokers have taken nothing for %s; check that they are up, and send the same files again", p.Patience)
	p.failure.CompareAndSwap(nil, &err)
	giveUp()
}

func (p *Publisher) acknowledge(_ *kgo.Record, err error) {
	if err != nil {
		p.failure.CompareAndSwap(nil, &err)
		return
	}
	p.sent.Add(1)
}

func (p *Publisher) err() error {
	if failure := p.failure.Load(); failure != nil {
		return fmt.Errorf("writing to %s, after %d records: %w", p.topic, p.sent.Load(), *failure)
	}
	return nil
}
