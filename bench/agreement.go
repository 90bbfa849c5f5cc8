package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
)

// agreement counts the records that the processor and the peer both published.
type agreement struct {
	Events  int `json:"events"`
	Answers int `json:"answers"`
}

// checkAgreement holds the peer to the processor's bytes: every series' events
// in order, and every answer but for its sentence. So far both have had only the
// feed, whose order is fixed.
func checkAgreement(ctx context.Context, ours, theirs *lane) (*agreement, error) {
	var agreed agreement
	for _, topic := range []struct {
		ours, theirs string
		count        *int
	}{{ours.topics.Events, theirs.topics.Events, &agreed.Events}, {ours.topics.Answers, theirs.topics.Answers, &agreed.Answers}} {
		want, err := ours.published(ctx, topic.ours)
		if err != nil {
			return nil, err
		}
		got, err := theirs.published(ctx, topic.theirs)
		if err != nil {
			return nil, err
		}
		if *topic.count, err = countSame(want, got); err != nil {
			return nil, err
		}
	}
	return &agreed, nil
}

// published returns a topic's records by key.
func (l *lane) published(ctx context.Context, topic string) (map[string][]string, error) {
	records := map[string][]string{}
	return records, l.kafka.ReadTopics(ctx, func(record *kgo.Record) error {
		value, _, _ := bytes.Cut(bytes.TrimSuffix(record.Value, []byte("}")), []byte(`,"message":`))
		records[string(record.Key)] = append(records[string(record.Key)], string(value))
		return nil
	}, topic)
}

func countSame(want, got map[string][]string) (same int, err error) {
	either := maps.Clone(want)
	maps.Copy(either, got)
	at := func(records []string, i int) string {
		if i < len(records) {
			return records[i]
		}
		return "nothing"
	}
	for _, key := range slices.Sorted(maps.Keys(either)) {
		ours, theirs := want[key], got[key]
		for i := range max(len(ours), len(theirs)) {
			if at(ours, i) != at(theirs, i) {
				return 0, fmt.Errorf("the peer does not do the same work: for %s the processor published\n  %s\nand the peer\n  %s", key, at(ours, i), at(theirs, i))
			}
			same++
		}
	}
	return same, nil
}
