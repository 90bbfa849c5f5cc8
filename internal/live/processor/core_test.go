package processor

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/journal"
)

func TestOnlyEntriesFromTheRequestsTopicGoFirst(t *testing.T) {
	c := &core{names: cluster.NewTopics("strikes")}
	for topic, want := range map[string]bool{c.names.Requests: true, c.names.Settlements: false} {
		entry := journal.Entry{Book: "ZC", Topic: topic, Partitions: 1, Input: []byte("{}")}
		if got := c.holdsRequest(&kgo.Record{Key: []byte(entry.Book), Value: entry.Append(nil)}); got != want {
			t.Errorf("an entry from %s holds a request: %t", topic, got)
		}
	}
	if c.holdsRequest(kgo.StringRecord("not an entry")) {
		t.Error("a stray record holds a request")
	}
}
