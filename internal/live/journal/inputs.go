package journal

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/state"
)

// Inputs yields every input that the journal holds now, once, in the order in
// which it was routed. Those that routing refused have their Refusal set. An
// error ends the sequence.
func Inputs(ctx context.Context, kafka cluster.Flags) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		err := Merge(ctx, kafka, nil, IsInput, func(placed Placed) bool { return yield(placed.Entry, nil) })
		if err != nil {
			yield(Entry{}, err)
		}
	}
}

// IsInput reports whether an entry is the first of an input's.
func IsInput(entry *Entry) bool { return entry.Kind == KindInput && !entry.Copy }

// Placed is an entry and where it lies in the journal.
type Placed struct {
	Entry
	Partition int32
	Offset    int64
}

// Merge gives yield the wanted entries of the spans, or with none of the whole
// journal, until it returns false. They come in the order in which they were
// routed, which within a partition is exact. Repeats of an input are left out.
func Merge(ctx context.Context, kafka cluster.Flags, spans []cluster.Span, wanted func(*Entry) bool, yield func(Placed) bool) error {
	client, err := kafka.Connect(ctx)
	if err != nil {
		return err
	}
	defer client.Close()
	if spans == nil {
		if spans, err = cluster.Spans(ctx, client, kafka.Topics().Journal); err != nil {
			return err
		}
	}
	// Every partition is open at once, so each gets a small buffer.
	options := append(slices.Clip(client.Opts()), kgo.FetchMaxBytes(128<<10))
	var cursors []*cursor
	for _, span := range spans {
		c := &cursor{wanted: wanted}
		next, stop := iter.Pull(func(yield func(struct{}) bool) { c.err = c.read(ctx, options, span, yield) })
		defer stop()
		c.next = next
		if _, ok := next(); ok {
			cursors = append(cursors, c)
		} else if c.err != nil {
			return c.err
		}
	}
	requests := kafka.Topics().Requests
	for len(cursors) > 0 {
		first := 0
		for i, c := range cursors {
			if c.before(cursors[first], requests) {
				first = i
			}
		}
		c := cursors[first]
		if !yield(c.entry) {
			return nil
		}
		if _, ok := c.next(); c.err != nil {
			return c.err
		} else if !ok {
			cursors = slices.Delete(cursors, first, first+1)
		}
	}
	return nil
}

// A cursor stands at the next wanted entry of one journal partition.
type cursor struct {
	wanted func(*Entry) bool
	entry  Placed
	routed int64 // Unix milliseconds
	next   func() (struct{}, bool)
	err    error
}

var errStopped = errors.New("stopped")

func (c *cursor) read(ctx context.Context, options []kgo.Opt, span cluster.Span, yield func(struct{}) bool) error {
	origins := make(map[string]state.Origins)
	return cluster.Read(ctx, options, []cluster.Span{span}, func(record *kgo.Record) error {
		var entry Entry
		err := entry.Parse(record.Key, record.Value)
		if errors.Is(err, ErrNewer) {
			return topicread.ErrorAt(record, err)
		}
		if err != nil || !c.wanted(&entry) {
			return nil // A stray record was no input, and the processor has rejected it.
		}
		if entry.Kind == KindInput {
			seen := origins[entry.Book]
			if !seen.Admit(entry.Origin) {
				return nil
			}
			origins[entry.Book] = seen
		}
		if c.entry, c.routed = (Placed{entry, record.Partition, record.Offset}), record.Timestamp.UnixMilli(); !yield(struct{}{}) {
			return errStopped
		}
		return nil
	})
}

// before orders the heads of two partitions. Offsets are exact within an input
// partition; across them only the time of routing is known. In a tie a request
// goes first, as it may be holding back settlements that are older than the other.
func (c *cursor) before(other *cursor, requests string) bool {
	a, b := c.entry.Origin, other.entry.Origin
	switch {
	case c.entry.Kind == KindInput && a.TopicID == b.TopicID && a.Partition == b.Partition:
		return a.Offset < b.Offset
	case c.routed != other.routed:
		return c.routed < other.routed
	default:
		return c.entry.Topic == requests && other.entry.Topic != requests
	}
}
