// Package history tells what was published for a series, and what it listed on
// a past date. It reads only the events topic, and decides nothing again.
package history

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

// History is the events of one series.
type History struct {
	Series events.SeriesID `json:"series"`
	// Complete is false if retention has deleted the series' first events.
	Complete bool `json:"complete"`
	// Entries are oldest first.
	Entries []Entry `json:"events"`
}

// Entry is one event, and the time at which it was published.
type Entry struct {
	Time  time.Time       `json:"time"`
	Value json.RawMessage `json:"event"`
	Event events.Event    `json:"-"`
}

// Read returns a series' history, with all that was committed before the call.
// Its error is an [*events.Refusal] if the series has no events.
func Read(ctx context.Context, client *kgo.Client, topic string, series events.SeriesID) (*History, error) {
	in, err := partitionOf(ctx, client, topic, series)
	if err != nil {
		return nil, err
	}
	return newSearch(series).find(in)
}

func partitionOf(ctx context.Context, client *kgo.Client, topic string, series events.SeriesID) (partition, error) {
	spans, err := topicread.Spans(ctx, client, topicread.HighWatermark, topic)
	if err != nil {
		return partition{}, err
	}
	span := spans[journal.PartitionOf([]byte(series.String()), int32(len(spans)))] // Events are keyed by the same hash.
	// The default would fetch and unpack some 50,000 events for each probe.
	options := append(slices.Clip(client.Opts()), kgo.FetchMaxPartitionBytes(128<<10))
	return partition{span.From, span.To, func(from, to int64, visit func(*kgo.Record) error) error {
		span.From, span.To = from, to
		return topicread.Read(ctx, options, []topicread.Span{span}, visit)
	}}, nil
}

// Of returns the part of the history that added or delisted one strike.
func (h *History) Of(strike events.Price) *History {
	part := &History{Series: h.Series, Complete: h.Complete, Entries: []Entry{}}
	for _, entry := range h.Entries {
		if price, ok := strikeOf(entry.Event); ok && price == strike {
			part.Entries = append(part.Entries, entry)
		}
	}
	return part
}

// Strikes returns every strike that the series has ever listed, ascending.
func (h *History) Strikes() (strikes []events.Price) {
	for _, entry := range h.Entries {
		if price, ok := strikeOf(entry.Event); ok {
			strikes = append(strikes, price)
		}
	}
	slices.Sort(strikes)
	return slices.Compact(strikes)
}

func strikeOf(event events.Event) (events.Price, bool) {
	switch event := event.(type) {
	case *events.StrikeAdded:
		return event.Strike, true
	case *events.StrikeDelisted:
		return event.Strike, true
	}
	return 0, false
}
