package topicread

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/pkg/events"
)

// A LaterEvent is of a type that a later release added. It uses up a seq like any
// other, so dropping it unread would look like a gap.
type LaterEvent struct {
	Name string `json:"type"`
	events.EventHead
}

// Type implements [events.Record].
func (e *LaterEvent) Type() string { return e.Name }

// ParseEvent reads a record of the events topic, which may hold a [*LaterEvent].
func ParseEvent(record *kgo.Record) (events.Event, error) {
	event, err := events.ParseEvent(record.Value)
	if errors.Is(err, events.ErrUnknownEvent) {
		if later := new(LaterEvent); json.Unmarshal(record.Value, later) == nil && later.Seq > 0 {
			return later, nil
		}
	}
	return event, ErrorAt(record, err)
}

// ErrorAt names the record that an error, if any, is about.
func ErrorAt(record *kgo.Record, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s partition %d offset %d: %w", record.Topic, record.Partition, record.Offset, err)
}
