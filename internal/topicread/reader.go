// Package topicread reads the committed records of Kafka topics, with no
// consumer group. [Read] goes through spans of offsets once, and gives up on a
// stall. [Follow] goes on from a [Bookmark], and waits for as long as it takes.
//
// Each reader has a client of its own, made from the options that it is given.
// Those may also set other limits on a fetch's size and wait.
package topicread

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// verifyEvery is how often a reader checks that its bookmarks' topics are still
// the ones that it started on. A fetch does not reliably tell.
const verifyEvery = 10 * time.Second

// ErrQuiet means that [Reader.PollWithin] got nothing in time. The reader can go on.
var ErrQuiet = errors.New("nothing arrived")

// A GapError means that records were missed: they were deleted unread, or their
// topic was created again or given more partitions.
type GapError struct{ error }

func (e GapError) Unwrap() error { return e.error }

func gapf(format string, args ...any) error { return GapError{fmt.Errorf(format, args...)} }

// Reader gives records a fetch at a time.
type Reader struct {
	kafka    *kgo.Client
	unread   cursors
	marks    []*Bookmark
	verifyAt time.Time
}

// newReader starts each cursor as start says: an offset that is gone fails under
// [kgo.NoResetOffset], and otherwise moves to the nearest one.
func newReader(options []kgo.Opt, unread cursors, start kgo.Offset, marks []*Bookmark) (*Reader, error) {
	starts := map[string]map[int32]kgo.Offset{}
	for key, c := range unread {
		if starts[key.topic] == nil {
			starts[key.topic] = map[int32]kgo.Offset{}
		}
		starts[key.topic][key.partition] = start.At(*c.next)
	}
	kafka, err := kgo.NewClient(slices.Concat([]kgo.Opt{
		kgo.FetchMaxWait(100 * time.Millisecond),
		// The limit is on compressed bytes, which unpack to many times as much.
		kgo.FetchMaxBytes(1 << 20),
		kgo.MetadataMinAge(250 * time.Millisecond),
		// The offsets were looked up with these options, so a hang-up is no sign of wrong TLS settings.
		kgo.AlwaysRetryEOF(),
	}, options, Bounded(), []kgo.Opt{
		kgo.ConsumePartitions(starts),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		// A partition usually ends in a commit or abort marker. Without the
		// markers, its last offset would never be seen.
		kgo.KeepControlRecords(),
	})...)
	if err != nil {
		return nil, fmt.Errorf("configure the Kafka client: %w", err)
	}
	return &Reader{kafka: kafka, unread: unread, marks: marks, verifyAt: time.Now().Add(verifyEvery)}, nil
}

// Close releases the reader's connections.
func (r *Reader) Close() { r.kafka.Close() }

// PollWithin waits for the next records, and returns [ErrQuiet] once its patience
// ends. Range over them all before the next call, or the rest are lost.
func (r *Reader) PollWithin(ctx context.Context, patience time.Duration) (iter.Seq[*kgo.Record], error) {
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	records, err := r.poll(waiting)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, ErrQuiet
	}
	return records, err
}

func (r *Reader) poll(ctx context.Context) (iter.Seq[*kgo.Record], error) {
	for ctx.Err() == nil {
		if err := r.verifyIfDue(ctx); err != nil {
			return nil, err
		}
		waiting, cancel := context.WithDeadline(ctx, r.verifyAt)
		fetches := r.kafka.PollFetches(waiting)
		cancel()
		for _, fault := range fetches.Errors() {
			if err := r.judge(fault); err != nil {
				return nil, err
			}
		}
		if fetches.NumRecords() > 0 {
			return r.advance(fetches), nil
		}
	}
	return nil, ctx.Err()
}

func (r *Reader) verifyIfDue(ctx context.Context) error {
	if time.Now().Before(r.verifyAt) {
		return nil
	}
	for _, mark := range r.marks {
		if err := mark.verify(ctx, r.kafka); err != nil {
			return err
		}
	}
	r.verifyAt = time.Now().Add(verifyEvery)
	return nil
}

// judge returns nil for a fault that does no harm, or that the client recovers from.
func (r *Reader) judge(fault kgo.FetchError) error {
	c, unread := r.unread[partitionKey{fault.Topic, fault.Partition}]
	switch err := fault.Err; {
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled), errors.Is(err, ErrPutOff):
		return nil
	case !unread && fault.Partition >= 0: // It has been read to its end.
		return nil
	case unread && errors.Is(err, kerr.OffsetOutOfRange):
		return gapf("%s partition %d no longer holds offset %d; retention deleted it, or the topic was recreated: %w", fault.Topic, fault.Partition, *c.next, err)
	case errors.As(err, new(*kgo.ErrDataLoss)):
		return gapf("%s partition %d lost records: %w", fault.Topic, fault.Partition, err)
	case errors.Is(err, kerr.UnknownTopicID) && r.marks == nil:
		// With no bookmark to verify, nothing else would show a recreated topic.
	case kerr.IsRetriable(err), kgo.IsRetryableBrokerErr(err):
		return nil
	}
	return fmt.Errorf("read %w", TopicError(fault.Topic, "Read", fault.Err))
}

// advance yields the wanted records, and moves each cursor as it goes.
func (r *Reader) advance(fetches kgo.Fetches) iter.Seq[*kgo.Record] {
	return func(yield func(*kgo.Record) bool) {
		for record := range fetches.RecordsAll() {
			key := partitionKey{record.Topic, record.Partition}
			c, unread := r.unread[key]
			if !unread {
				continue
			}
			if *c.next = min(record.Offset+1, c.end); *c.next == c.end {
				delete(r.unread, key)
				r.kafka.PauseFetchPartitions(map[string][]int32{key.topic: {key.partition}})
			}
			if record.Offset < c.end && !record.Attrs.IsControl() && !yield(record) {
				return
			}
		}
	}
}

type partitionKey struct {
	topic     string
	partition int32
}

// A cursor is what remains to be read of a partition. Its next offset is kept
// in a span or a bookmark.
type cursor struct {
	next *int64
	end  int64
}

type cursors map[partitionKey]cursor

func (cs cursors) add(topic string, partition int32, next *int64, end int64) {
	if *next < end {
		cs[partitionKey{topic, partition}] = cursor{next, end}
	}
}

func (cs cursors) String() string {
	var places []string
	for key, c := range cs {
		places = append(places, fmt.Sprintf("%s partition %d (at offset %d of %d)", key.topic, key.partition, *c.next, c.end))
	}
	slices.Sort(places)
	return strings.Join(places, ", ")
}
