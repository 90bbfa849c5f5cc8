package clearing

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

const lookEvery = 50 * time.Millisecond

// A Tail is a place in the assignments topic, which moves on as it is read.
type Tail struct {
	client *kgo.Client
	topic  string
	next   map[int32]int64
}

// FromStart returns a tail before all that the topic holds.
func FromStart(client *kgo.Client, names cluster.ClearingTopics) *Tail {
	return &Tail{client, names.Assignments, map[int32]int64{}}
}

// FromNow returns a tail after all that has been published.
func FromNow(ctx context.Context, client *kgo.Client, names cluster.ClearingTopics) (*Tail, error) {
	tail := FromStart(client, names)
	spans, err := cluster.StableSpans(ctx, client, tail.topic)
	for _, span := range spans {
		tail.next[span.Partition] = span.To
	}
	return tail, err
}

// Read shows see the records up to the topic's present end, except those of a type that this release does not know.
func (t *Tail) Read(ctx context.Context, see func(events.Record)) error {
	spans, err := cluster.Spans(ctx, t.client, t.topic)
	if err != nil {
		return err
	}
	for i, span := range spans {
		spans[i].From, t.next[span.Partition] = max(span.From, t.next[span.Partition]), span.To
	}
	return cluster.Read(ctx, t.client.Opts(), spans, func(raw *kgo.Record) error {
		record, err := events.ParseClearingOutput(raw.Value)
		switch {
		case err == nil:
			see(record)
		case !errors.Is(err, events.ErrUnknownEvent):
			return topicread.ErrorAt(raw, err)
		}
		return nil
	})
}

// Until reads on until ctx ends, or a record is the last that is wanted.
func (t *Tail) Until(ctx context.Context, isLast func(events.Record) bool) error {
	for done := false; ; {
		if err := t.Read(ctx, func(record events.Record) { done = done || isLast(record) }); done || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(lookEvery):
		}
	}
}
