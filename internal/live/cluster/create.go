package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/topicread"
)

const (
	defaultPartitions       = 12
	defaultOutputPartitions = 3
	safeReplicas            = 3
	minInSyncKey            = "min.insync.replicas"

	propagationTimeout = 30 * time.Second
	propagationPoll    = 50 * time.Millisecond
	brokerTimeout      = 2 * time.Second
)

// TopicFlags says whether and how to create the topics. A zero number stands
// for its default.
type TopicFlags struct {
	CreateTopics      bool  `group:"Topics" help:"Create missing topics, and correct settings that would lose data."`
	Partitions        int32 `group:"Topics" default:"12" placeholder:"N" help:"Partitions of a new journal and state topic: the most instances that can share the books. It can never change (default: ${default})."`
	OutputPartitions  int32 `group:"Topics" default:"3" placeholder:"N" help:"Partitions of new events, chains and answers topics (default: ${default})."`
	ReplicationFactor int16 `group:"Topics" placeholder:"N" help:"Replicas of new topics (default: 3, or every broker if there are fewer)."`
	MinInSyncReplicas int16 `group:"Topics" placeholder:"N" help:"Replicas that must hold a write to a new topic (default: 2 with three replicas or more, else 1)."`
}

// Validate reports numbers that Kafka would refuse, or accept and then never
// take a write with.
func (f TopicFlags) Validate() error {
	if f.Partitions < 0 || f.OutputPartitions < 0 || f.ReplicationFactor < 0 || f.MinInSyncReplicas < 0 {
		return errors.New("--partitions, --output-partitions, --replication-factor and --min-in-sync-replicas cannot be negative")
	}
	if f.ReplicationFactor > 0 && f.MinInSyncReplicas > f.ReplicationFactor {
		return fmt.Errorf("--min-in-sync-replicas %d is more than the %d replicas, so no write could succeed", f.MinInSyncReplicas, f.ReplicationFactor)
	}
	return nil
}

// Prepare is Create if it was asked for, and then CheckTopics.
func (f TopicFlags) Prepare(ctx context.Context, client *kgo.Client, topics Topics) (_ Layout, err error) {
	var forgone []string
	if f.CreateTopics {
		if forgone, err = f.Create(ctx, client, topics); err != nil {
			return Layout{}, err
		}
	}
	layout, err := CheckTopics(ctx, client, topics)
	layout.Warnings = append(forgone, layout.Warnings...)
	return layout, err
}

// Create creates the topics that are missing and corrects the settings of those
// that exist. It never changes a partition count or deletes anything, and several
// instances may call it at once. It warns of each setting that a new topic had to go without.
func (f TopicFlags) Create(ctx context.Context, client *kgo.Client, topics Topics) (warnings []string, err error) {
	return create(ctx, client, topics, topics.All(), f)
}

// CreateTopics is [TopicFlags.Create] for a broker of our own, which forbids no setting.
func CreateTopics(ctx context.Context, client *kgo.Client, topics Topics, flags TopicFlags) error {
	_, err := flags.Create(ctx, client, topics)
	return err
}

// PrepareRules creates the rules topic if it is missing, as safely replicated as
// the journal unless the flags say otherwise, and checks it.
func (f TopicFlags) PrepareRules(ctx context.Context, client *kgo.Client, topics Topics) (Layout, error) {
	found, err := lookUp(ctx, client, []string{topics.Journal, topics.Rules})
	if err != nil {
		return Layout{}, err
	}
	var forgone []string
	if _, exists := found.topics[topics.Rules]; !exists || f.CreateTopics {
		f.ReplicationFactor = cmp.Or(f.ReplicationFactor, int16(found.topics[topics.Journal].Replicas))
		if forgone, err = create(ctx, client, topics, []string{topics.Rules}, f); err != nil {
			return Layout{}, err
		}
	}
	layout, err := check(ctx, client, topics, []string{topics.Rules})
	layout.Warnings = append(forgone, layout.Warnings...)
	return layout, err
}

func create(ctx context.Context, client *kgo.Client, topics Topics, names []string, flags TopicFlags) (warnings []string, err error) {
	found, err := lookUp(ctx, client, names)
	if err != nil {
		return nil, err
	}
	flags.ReplicationFactor = cmp.Or(flags.ReplicationFactor, int16(min(safeReplicas, found.brokers)))
	if err := flags.Validate(); err != nil {
		return nil, err
	}
	if warnings, err = createMissing(ctx, client, topics, names, flags, found); err != nil {
		return nil, err
	}
	return warnings, awaitSettings(ctx, client, topics, names)
}

func awaitSettings(ctx context.Context, client *kgo.Client, topics Topics, names []string) error {
	// Each broker learns of a change in its own time.
	for deadline := time.Now().Add(propagationTimeout); ; {
		err := correctSettings(ctx, client, topics, names)
		if err == nil || time.Now().After(deadline) ||
			!errors.Is(err, errPropagating) && !errors.Is(err, kerr.UnknownTopicOrPartition) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(propagationPoll):
		}
	}
}

func createMissing(ctx context.Context, client *kgo.Client, topics Topics, names []string, flags TopicFlags, found metadata) (warnings []string, err error) {
	// If only one of the journal and the state was lost, the other has the count.
	books := cmp.Or(found.topics[topics.Journal].Partitions, found.topics[topics.State].Partitions, flags.Partitions, defaultPartitions)
	outputs := cmp.Or(flags.OutputPartitions, defaultOutputPartitions)
	partitions := map[string]int32{topics.Journal: books, topics.State: books, topics.Events: outputs, topics.Chains: outputs, topics.Answers: outputs}
	inSync := flags.MinInSyncReplicas
	if inSync == 0 {
		inSync = 1
		if flags.ReplicationFactor >= safeReplicas {
			inSync = 2
		}
	}

	replication := setting{key: minInSyncKey, want: strconv.Itoa(int(inSync)), harm: "a commit can rest on fewer brokers"}

	var missing []newTopic
	settings := topics.settings()
	for _, name := range names {
		if _, exists := found.topics[name]; !exists {
			missing = append(missing, newTopic{name, cmp.Or(partitions[name], 1), flags.ReplicationFactor, append(settings[name], replication)})
		}
	}
	if len(missing) == 0 {
		return nil, nil
	}
	return createAll(ctx, client, found.brokers, missing...)
}

// CreateCopy creates a topic, unless it exists, with the partitions and replicas of
// one of the deployment's own, and the settings that that one should have.
func CreateCopy(ctx context.Context, client *kgo.Client, topics Topics, source, name string) (warnings []string, err error) {
	found, err := lookUp(ctx, client, []string{source, name})
	if _, exists := found.topics[name]; exists || err != nil {
		return nil, err
	}
	like := found.topics[source]
	topic := newTopic{name, like.Partitions, int16(like.Replicas), topics.settings()[source]}
	if like.Replicas >= safeReplicas {
		topic.settings = append(topic.settings, setting{key: minInSyncKey, want: "2", harm: "a commit rests on fewer brokers"})
	}
	warnings, err = createAll(ctx, client, found.brokers, topic)
	for deadline := time.Now().Add(propagationTimeout); err == nil && !everyBrokerShows(ctx, client, []string{name}); {
		if time.Now().After(deadline) {
			return nil, errPropagating
		}
		time.Sleep(propagationPoll)
		err = ctx.Err()
	}
	return warnings, err
}

var errPropagating = errors.New("the brokers do not yet show the new topics and settings; is the cluster healthy?")

// correctSettings returns nil once there is nothing left to correct.
func correctSettings(ctx context.Context, client *kgo.Client, topics Topics, names []string) error {
	found, err := lookUp(ctx, client, names)
	if err != nil {
		return err
	}
	if len(found.topics) < len(names) || !everyBrokerShows(ctx, client, names) {
		return errPropagating
	}
	configs, err := readConfigs(ctx, client, found)
	if err != nil {
		return err
	}
	wrong := slices.DeleteFunc(departures(topics, configs), func(d departure) bool { return !d.correctable() })
	var outcome error
	for _, d := range wrong {
		responses, err := kadm.NewClient(client).AlterTopicConfigs(ctx, []kadm.AlterConfig{{Op: kadm.SetConfig, Name: d.key, Value: &d.want}}, d.topic)
		for _, response := range responses {
			err = cmp.Or(err, response.Err)
		}
		switch {
		case err == nil:
			outcome = errPropagating
		case isForbidden(err) && !d.required: // The check warns of it at every start.
		default:
			return fmt.Errorf("set %s=%s on %w", d.key, d.want, topicread.TopicError(d.topic, "AlterConfigs", err))
		}
	}
	return outcome
}

// everyBrokerShows asks each broker, as the caller's next request may go to any of
// them. One that does not answer will not be asked that either.
func everyBrokerShows(ctx context.Context, client *kgo.Client, names []string) bool {
	for _, broker := range client.DiscoveredBrokers() {
		request := kmsg.NewPtrMetadataRequest()
		for _, name := range names {
			request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &name})
		}
		asking, cancel := context.WithTimeout(ctx, brokerTimeout)
		response, err := request.RequestWith(asking, broker)
		cancel()
		if err == nil && slices.ContainsFunc(response.Topics, func(topic kmsg.MetadataResponseTopic) bool {
			return topic.ErrorCode == kerr.UnknownTopicOrPartition.Code
		}) {
			return false
		}
	}
	return true
}
