package client

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

// EventsOptions says which part of the events topic [Client.Events] reads. The
// zero value follows new events for ever.
type EventsOptions struct {
	// FromStart starts at the oldest event that the topic keeps.
	FromStart bool
	// StopAtEnd ends the loop once every event published before it began is read.
	StopAtEnd bool
	// Since, unless it is zero, starts at the first event published at or after it, whatever FromStart says.
	Since time.Time
}

// Events yields events, each series' in order. It checks that no seq is skipped
// or repeated, from the first event that it sees of a series. Types of event
// that this release does not know are left out.
//
// An error is the last thing that it yields: the context's, an [ErrGap], or a
// fault that retrying would not cure. To know what is listed, use [Client.View].
func (c *Client) Events(ctx context.Context, options EventsOptions) iter.Seq2[events.Event, error] {
	return func(yield func(events.Event, error) bool) {
		records, err := c.eventRecords(ctx, options)
		if err != nil {
			yield(nil, err)
			return
		}
		lastSeq := map[events.SeriesID]uint64{}
		for record, err := range records {
			var event events.Event
			if err == nil {
				event, err = topicread.ParseEvent(record)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			head := event.Head()
			if last, seen := lastSeq[head.Series]; seen && head.Seq != last+1 {
				yield(nil, fmt.Errorf("%w: %s: expected seq %d, got %d", ErrGap, head.Series, last+1, head.Seq))
				return
			}
			lastSeq[head.Series] = head.Seq
			if isKnown(event) && !yield(event, nil) {
				return
			}
		}
	}
}

func (c *Client) eventRecords(ctx context.Context, options EventsOptions) (iter.Seq2[*kgo.Record, error], error) {
	start := topicread.LastStable
	switch {
	case !options.Since.IsZero():
		start = topicread.Since(options.Since)
	case options.FromStart:
		start = topicread.LogStart
	}
	from, err := c.locate(ctx, c.topics.events, start)
	if err != nil {
		return nil, err
	}
	if options.StopAtEnd {
		return c.readToEnd(ctx, from), nil
	}
	return c.follow(ctx, from), nil
}

func isKnown(event events.Event) bool {
	_, later := event.(*topicread.LaterEvent)
	return !later
}
