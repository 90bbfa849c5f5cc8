package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
)

// A bookmark is a place in every partition of one topic.
type bookmark struct {
	topic string
	id    kadm.TopicID
	next  []int64 // by partition
}

// An edge is a kind of place that brokers keep track of.
type edge func(*kadm.Client, context.Context, ...string) (kadm.ListedOffsets, error)

var (
	logStart edge = (*kadm.Client).ListStartOffsets
	// lastStable is before every transaction that is still open.
	lastStable edge = (*kadm.Client).ListCommittedOffsets
	// highWatermark is after every transaction that anyone has seen committed:
	// a commit reaches its partitions one by one.
	highWatermark edge = (*kadm.Client).ListEndOffsets
)

// A leader election makes offsets unavailable for a moment.
const (
	lookupAttempts = 40
	lookupPause    = 250 * time.Millisecond
)

// locate returns a bookmark at an edge of the topic.
func (c *Client) locate(ctx context.Context, topic string, at edge) (*bookmark, error) {
	ctx, cancel := c.untilClosed(ctx)
	defer cancel()
	for attempt := 1; ; attempt++ {
		mark, err := c.lookUp(ctx, topic, at)
		switch {
		case err == nil:
			return mark, nil
		case ctx.Err() != nil:
			return nil, fmt.Errorf("looking up %s: %w", topic, context.Cause(ctx))
		case !kerr.IsRetriable(err) || attempt == lookupAttempts:
			return nil, fmt.Errorf("looking up %s: %w", topic, err)
		}
		select {
		case <-time.After(lookupPause):
		case <-ctx.Done():
		}
	}
}

var errNoTopic = errors.New("there is no such topic; is the topic prefix right, and has the processor been started?")

func (c *Client) lookUp(ctx context.Context, topic string, at edge) (*bookmark, error) {
	detail, err := c.describe(ctx, topic)
	if err != nil {
		return nil, err
	}
	offsets, err := at(kadm.NewClient(c.kafka), ctx, topic)
	if err != nil {
		return nil, err
	}
	if err := offsets.Error(); err != nil {
		return nil, err
	}
	mark := &bookmark{topic: topic, id: detail.ID, next: make([]int64, len(detail.Partitions))}
	for partition := range mark.next {
		listed, ok := offsets.Lookup(topic, int32(partition))
		if !ok {
			return nil, kerr.LeaderNotAvailable
		}
		mark.next[partition] = listed.Offset
	}
	return mark, nil
}

func (c *Client) describe(ctx context.Context, topic string) (kadm.TopicDetail, error) {
	// Asking for authorized operations is kadm's way around the metadata cache,
	// which would go on showing a topic that was deleted.
	details, err := kadm.NewClient(c.kafka).ListTopics(kadm.WithAuthorizedOps(ctx), topic)
	if err != nil {
		return kadm.TopicDetail{}, err
	}
	detail, found := details[topic]
	if !found || errors.Is(detail.Err, kerr.UnknownTopicOrPartition) {
		return detail, errNoTopic
	}
	return detail, detail.Err
}

// verify returns an [ErrGap] if the topic is no longer the one that was marked.
// Brokers that do not answer prove nothing, so that is no error.
func (c *Client) verify(ctx context.Context, mark *bookmark) error {
	ctx, cancel := context.WithTimeout(ctx, verifyTimeout)
	defer cancel()
	detail, err := c.describe(ctx, mark.topic)
	switch {
	case errors.Is(err, errNoTopic):
		return fmt.Errorf("%w: %s was deleted", ErrGap, mark.topic)
	case err != nil:
		return nil
	case detail.ID != mark.id:
		return fmt.Errorf("%w: %s was deleted and created again", ErrGap, mark.topic)
	case len(detail.Partitions) > len(mark.next):
		return fmt.Errorf("%w: %s went from %d to %d partitions", ErrGap, mark.topic, len(mark.next), len(detail.Partitions))
	}
	return nil
}

// verifyKept returns an [ErrGap] if records after the mark are gone. A new
// reader would skip them in silence, and start at the first one left.
func (c *Client) verifyKept(ctx context.Context, mark *bookmark) error {
	if err := c.verify(ctx, mark); err != nil {
		return err
	}
	start, err := c.locate(ctx, mark.topic, logStart)
	if err != nil {
		return err
	}
	for partition, next := range mark.next[:min(len(mark.next), len(start.next))] {
		if first := start.next[partition]; first > next {
			return fmt.Errorf("%w: offsets %d to %d of %s partition %d were deleted unread", ErrGap, next, first-1, mark.topic, partition)
		}
	}
	return nil
}

// reached reports whether the mark is at or past end in every partition.
func (b *bookmark) reached(end *bookmark) bool {
	for partition, offset := range end.next[:min(len(end.next), len(b.next))] {
		if b.next[partition] < offset {
			return false
		}
	}
	return true
}
