package loop

import (
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// This file says in which order the inbox is worked off: requests and whatever is
// before them in their partitions, then the rest of the journal, then the feed.

const (
	// hurry is how long after a request the loop expects another.
	hurry = time.Second
	// hurriedFill is how long a transaction takes other records until then. Writing them takes as long again.
	hurriedFill = time.Millisecond
)

func (s *session) isHurried() bool { return time.Since(s.lastRequest) < hurry }

func (s *session) nextUrgent() *queue {
	return s.inbox.first(func(q *queue) bool {
		return q.urgent > 0 && (q.topic != s.topology.Requests || s.admission.isOpen())
	})
}

// nextOrdinary leaves out what is urgent, or a flood in the journal would take the feed's turn too.
func (s *session) nextOrdinary() *queue {
	if q := s.inbox.first(func(q *queue) bool { return q.topic == s.topology.Journal && q.urgent == 0 }); q != nil || s.shortcut.holdsFeed() {
		return q
	}
	return s.inbox.first(func(q *queue) bool { return s.isBacklog(q) && q.urgent == 0 })
}

func (s *session) isBacklog(q *queue) bool { return q.topic != s.topology.Requests }

// look polls without waiting, unless there is ample to do and no reason to expect better.
func (s *session) look() error {
	for topic, bytes := range s.inbox.bytes {
		if bytes >= ampleInbox && topic != s.topology.Requests && !s.isHurried() && !s.shortcut.holdsFeed() {
			return nil
		}
	}
	return s.receive(s.kafka.PollFetches(nil)) //nolint:staticcheck // To franz-go, no context means no waiting.
}

// receive puts what was polled in the inbox.
func (s *session) receive(fetches kgo.Fetches) error {
	if err := s.checkFetches(fetches); err != nil {
		return err
	}
	for _, fetch := range fetches {
		for _, topic := range fetch.Topics {
			for _, fetched := range topic.Partitions {
				if err := s.receivePartition(&topic, &fetched); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *session) receivePartition(topic *kgo.FetchTopic, fetched *kgo.FetchPartition) error {
	urgent := 0
	switch {
	case len(fetched.Records) == 0:
	case topic.Topic == s.topology.Journal:
		t := s.tenures.restored(fetched.Partition)
		if t == nil {
			return fmt.Errorf("journal partition %d was polled before its state was restored", fetched.Partition)
		}
		fetched.Records = s.shortcut.dropDecided(t, fetched.Records)
		urgent = s.throughLastRequest(fetched.Records)
	case topic.TopicID == [16]byte{}:
		// Offsets of different topics would be taken for repeats of each other.
		return fatal{fmt.Errorf("a fetch of %s had no topic id; %s", topic.Topic, cluster.NeedTopicIDs)}
	case topic.Topic == s.topology.Requests:
		urgent = len(fetched.Records)
	}
	if len(fetched.Records) > 0 {
		s.inbox.add(topic, fetched, urgent)
	}
	return nil
}

func (s *session) throughLastRequest(entries []*kgo.Record) int {
	for i, entry := range slices.Backward(entries) {
		if s.topology.HoldsRequest != nil && s.topology.HoldsRequest(entry) {
			return i + 1
		}
	}
	return 0
}
