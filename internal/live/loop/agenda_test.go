package loop

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A record whose value begins with "ask" is a request.
func TestARequestPassesOtherPartitionsButNeverItsOwn(t *testing.T) {
	for name, c := range map[string]struct {
		fetches   []string // each is topic/partition, and its records
		throttled bool
		want      string
	}{
		"a request passes the backlog": {
			fetches: []string{"journal/0 a b", "feed/0 c", "requests/0 ask"},
			want:    "ask a b c",
		},
		"its entry passes other partitions of the journal": {
			fetches: []string{"journal/0 a b", "journal/1 ask"},
			want:    "ask a b",
		},
		"entries before it go with it, and those after it wait": {
			fetches: []string{"journal/0 a", "journal/1 b ask1 c ask2 d"},
			want:    "b ask1 c ask2 a d",
		},
		"entries of an earlier fetch go with it too": {
			fetches: []string{"journal/0 a", "journal/1 b c", "journal/1 ask"},
			want:    "b c ask a",
		},
		"the journal goes before the feed, and its partitions take turns": {
			fetches: []string{"feed/0 a", "journal/0 b c", "journal/1 d e"},
			want:    "b d c e a",
		},
		"the rate holds new requests, and not those in the journal": {
			fetches:   []string{"requests/0 ask1", "feed/0 a", "journal/0 b", "journal/1 ask2"},
			throttled: true,
			want:      "ask2 b a",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := idleSession()
			if c.throttled {
				s.admission.took(step)
				s.admission.took(step)
			}
			for _, fetch := range c.fetches {
				if err := s.receivePartition(parseFetch(t, fetch)); err != nil {
					t.Fatal(err)
				}
			}
			if got := strings.Join(workOff(s), " "); got != c.want {
				t.Errorf("the order was %q, want %q", got, c.want)
			}
		})
	}
}

func idleSession() *session {
	restored := &tenure{decider: struct{ Decider }{}}
	return &session{
		topology: &Topology{Requests: "requests", Journal: "journal", HoldsRequest: func(entry *kgo.Record) bool {
			return strings.HasPrefix(string(entry.Value), "ask")
		}},
		tenures: &tenures{held: map[int32]*tenure{0: restored, 1: restored}},
		inbox:   newInbox(nil), admission: newAdmission(1),
	}
}

func parseFetch(t *testing.T, fetch string) (*kgo.FetchTopic, *kgo.FetchPartition) {
	words := strings.Fields(fetch)
	name, number, _ := strings.Cut(words[0], "/")
	topic, partition := &kgo.FetchTopic{Topic: name, TopicID: [16]byte{1}}, new(kgo.FetchPartition)
	if _, err := fmt.Sscan(number, &partition.Partition); err != nil {
		t.Fatal(err)
	}
	for _, value := range words[1:] {
		partition.Records = append(partition.Records, kgo.StringRecord(value))
	}
	return topic, partition
}

func workOff(s *session) (values []string) {
	for {
		q := s.nextUrgent()
		if q == nil {
			q = s.nextOrdinary()
		}
		if q == nil {
			return values
		}
		values = append(values, string(s.inbox.take(q, 1)[0].Value))
	}
}
