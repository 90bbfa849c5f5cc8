package cluster

import (
	"context"
	"fmt"
	"regexp"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
)

// DefaultPrefix starts every name unless --topic-prefix says otherwise.
const DefaultPrefix = "strikes"

// Topics holds the names that one deployment uses on a cluster.
type Topics struct {
	Prefix string

	Settlements string // the trusted feed
	Requests    string // strike requests only
	Journal     string // every input in the order decided, keyed by book
	State       string // the books, compacted; partitioned like the journal
	Events      string
	Answers     string
	Rejects     string
	Chains      string // each live series whole, compacted
	// Rules holds the pinned rule sets. It exists only once they are pinned.
	Rules string

	Group string // the processors' consumer group
}

// NewTopics returns the names under a prefix.
func NewTopics(prefix string) Topics {
	return Topics{
		Prefix:      prefix,
		Settlements: prefix + ".settlements",
		Requests:    prefix + ".requests",
		Journal:     prefix + ".journal",
		State:       prefix + ".state",
		Events:      prefix + ".events",
		Answers:     prefix + ".answers",
		Rejects:     prefix + ".rejects",
		Chains:      prefix + ".chains",
		Rules:       prefix + ".rules",
		Group:       prefix + ".processor",
	}
}

// All returns the eight topics that every deployment has, inputs first.
func (t Topics) All() []string {
	return []string{t.Settlements, t.Requests, t.Journal, t.State, t.Events, t.Answers, t.Rejects, t.Chains}
}

// TransactionalID returns an instance's transactional id. All of them start
// with the group's name, so one prefixed ACL covers them.
func (t Topics) TransactionalID(instance string) string { return t.Group + "." + instance }

// Kafka allows 249 of these characters in a topic's name.
var legalPrefix = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,200}$`)

func validatePrefix(prefix string) error {
	if !legalPrefix.MatchString(prefix) {
		return fmt.Errorf("--topic-prefix %q must be at most 200 letters, digits, dots, dashes and underscores", prefix)
	}
	return nil
}

// Topic is what the cluster says about one topic.
type Topic = topicread.Topic

// ErrNoTopic is wrapped by the error for a topic that does not exist.
var ErrNoTopic = topicread.ErrNoTopic

// Describe asks the cluster about topics, never a cache. Its error names the
// first one that is missing or forbidden, and says what to do.
func Describe(ctx context.Context, client *kgo.Client, names ...string) (map[string]Topic, error) {
	return topicread.Describe(ctx, client, names...)
}

type metadata struct {
	topics  map[string]Topic // those that exist
	brokers int
}

func lookUp(ctx context.Context, client *kgo.Client, names []string) (metadata, error) {
	topics, brokers, err := topicread.LookUp(ctx, client, names...)
	return metadata{topics, brokers}, err
}

// FeedKey puts all of the feed on one partition, however many the topic has. A key
// per future would not do: a spread needs its legs' prices in date order too.
const FeedKey = "feed"
