package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// fetchBytes bounds what one broker hands over at a time, before decompression.
	fetchBytes = 2 << 20
	// verifyEvery is how often a reader checks that its topics are still the
	// ones that it started on. A fetch does not reliably tell.
	verifyEvery   = 10 * time.Second
	verifyTimeout = 2 * time.Second
)

// readToEnd yields committed records from the mark to at least where the topic
// ends now. It waits for the transactions that are open now.
func (c *Client) readToEnd(ctx context.Context, from *bookmark) iter.Seq2[*kgo.Record, error] {
	end, err := c.locate(ctx, from.topic, highWatermark)
	if err != nil {
		return func(yield func(*kgo.Record, error) bool) { yield(nil, err) }
	}
	return c.read(ctx, func() bool { return from.reached(end) }, from)
}

// follow yields committed records from the marks on, without end.
func (c *Client) follow(ctx context.Context, marks ...*bookmark) iter.Seq2[*kgo.Record, error] {
	return c.read(ctx, func() bool { return false }, marks...)
}

// read yields committed records and moves the marks past them, until done. An
// error is the last thing that it yields.
func (c *Client) read(ctx context.Context, done func() bool, marks ...*bookmark) iter.Seq2[*kgo.Record, error] {
	return func(yield func(*kgo.Record, error) bool) {
		if done() {
			return
		}
		ctx, cancel := c.untilClosed(ctx)
		defer cancel()
		r, err := c.newReader(marks)
		if err != nil {
			yield(nil, err)
			return
		}
		defer r.kafka.Close()

		for !done() {
			fetches, err := r.poll(ctx)
			if err != nil {
				yield(nil, err)
				return
			}
			for record := range fetches.RecordsAll() {
				r.marks[record.Topic].next[record.Partition] = record.Offset + 1
				if !record.Attrs.IsControl() && !yield(record, nil) {
					return
				}
			}
		}
	}
}

type reader struct {
	client   *Client
	kafka    *kgo.Client
	marks    map[string]*bookmark
	verifyAt time.Time
}

func (c *Client) newReader(marks []*bookmark) (*reader, error) {
	r := &reader{client: c, marks: map[string]*bookmark{}, verifyAt: time.Now().Add(verifyEvery)}
	offsets := map[string]map[int32]kgo.Offset{}
	for _, mark := range marks {
		r.marks[mark.topic] = mark
		offsets[mark.topic] = map[int32]kgo.Offset{}
		for partition, next := range mark.next {
			offsets[mark.topic][int32(partition)] = kgo.NewOffset().At(next)
		}
	}
	var err error
	r.kafka, err = c.dial(
		kgo.ConsumePartitions(offsets),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		// A partition usually ends in a commit marker. Without those, a reader
		// could not tell that it has reached the end.
		kgo.KeepControlRecords(),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.FetchMaxBytes(fetchBytes),
		// A partition that joins late waits for the fetch in flight.
		kgo.FetchMaxWait(500*time.Millisecond),
		kgo.MetadataMinAge(time.Second),
	)
	return r, err
}

// poll returns the next records, or none when it is time to verify the topics.
func (r *reader) poll(ctx context.Context) (kgo.Fetches, error) {
	if !time.Now().Before(r.verifyAt) {
		for _, mark := range r.marks {
			if err := r.client.verify(ctx, mark); err != nil {
				return nil, err
			}
		}
		r.verifyAt = time.Now().Add(verifyEvery)
	}
	wait, cancel := context.WithDeadline(ctx, r.verifyAt)
	defer cancel()
	fetches := r.kafka.PollFetches(wait)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	for _, fault := range fetches.Errors() {
		switch err := fault.Err; {
		case errors.Is(err, kerr.OffsetOutOfRange), errors.As(err, new(*kgo.ErrDataLoss)):
			return nil, fmt.Errorf("%w: %s partition %d lost records: %w", ErrGap, fault.Topic, fault.Partition, err)
		case errors.Is(err, context.DeadlineExceeded), kerr.IsRetriable(err), kgo.IsRetryableBrokerErr(err):
			// The Kafka client goes on trying.
		default:
			return nil, fmt.Errorf("reading %s partition %d: %w", fault.Topic, fault.Partition, err)
		}
	}
	return fetches, nil
}

// unreadable names the record that err is about.
func unreadable(record *kgo.Record, err error) error {
	return fmt.Errorf("%s partition %d offset %d: %w", record.Topic, record.Partition, record.Offset, err)
}
