package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
)

var fetchLimits = []kgo.Opt{
	// This bounds what one broker hands over at a time, before decompression.
	kgo.FetchMaxBytes(2 << 20),
	// A partition that joins late waits for the fetch in flight.
	kgo.FetchMaxWait(500 * time.Millisecond),
	kgo.MetadataMinAge(time.Second),
}

var errNoTopic = errors.New("there is no such topic; is the topic prefix right, and has the processor been started?")

// locate returns a bookmark at an edge of the topic.
func (c *Client) locate(ctx context.Context, topic string, at topicread.Edge) (*topicread.Bookmark, error) {
	ctx, cancel := c.untilClosed(ctx)
	defer cancel()
	mark, err := topicread.Locate(ctx, c.kafka, topic, at)
	if err != nil {
		return nil, fmt.Errorf("looking up %s: %w", topic, forCaller(ctx, err))
	}
	return mark, nil
}

// verifyKept returns an [ErrGap] if records after the mark are gone. A new
// reader would skip them in silence, and start at the first one left.
func (c *Client) verifyKept(ctx context.Context, mark *topicread.Bookmark) error {
	ctx, cancel := c.untilClosed(ctx)
	defer cancel()
	return forCaller(ctx, mark.VerifyKept(ctx, c.kafka))
}

// readToEnd yields committed records from the mark to where the topic ends now.
// It waits for the transactions that are open now.
func (c *Client) readToEnd(ctx context.Context, from *topicread.Bookmark) iter.Seq2[*kgo.Record, error] {
	end, err := c.locate(ctx, from.Topic, topicread.HighWatermark)
	if err != nil {
		return func(yield func(*kgo.Record, error) bool) { yield(nil, err) }
	}
	return c.read(ctx, func(ctx context.Context, options []kgo.Opt) iter.Seq2[*kgo.Record, error] {
		return topicread.FollowTo(ctx, options, from, end)
	})
}

// follow yields committed records from the marks on, without end.
func (c *Client) follow(ctx context.Context, marks ...*topicread.Bookmark) iter.Seq2[*kgo.Record, error] {
	return c.read(ctx, func(ctx context.Context, options []kgo.Opt) iter.Seq2[*kgo.Record, error] {
		return topicread.Follow(ctx, options, marks...)
	})
}

// read runs a reader on the client's options, until the client is closed.
func (c *Client) read(ctx context.Context, start func(context.Context, []kgo.Opt) iter.Seq2[*kgo.Record, error]) iter.Seq2[*kgo.Record, error] {
	return func(yield func(*kgo.Record, error) bool) {
		ctx, cancel := c.untilClosed(ctx)
		defer cancel()
		for record, err := range start(ctx, slices.Concat(c.options, fetchLimits)) {
			if !yield(record, forCaller(ctx, err)) {
				return
			}
		}
	}
}

// forCaller turns a reader's error into the one that this package promises.
func forCaller(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(topicread.GapError)):
		return fmt.Errorf("%w: %w", ErrGap, err)
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, topicread.ErrNoTopic):
		return errNoTopic
	}
	return err
}
