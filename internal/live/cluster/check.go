package cluster

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/topicread"
)

// Layout is a deployment's topics, as found at start.
type Layout struct {
	Topics map[string]Topic
	// Warnings name settings that are allowed but risky, each with its remedy.
	Warnings []string
}

// UnfitError lists everything about the topics that keeps the processor from
// running safely, each with its remedy. Trying again will not cure it.
type UnfitError struct{ Problems []string }

func (e *UnfitError) Error() string {
	return "the topics are not fit to run on:\n  - " + strings.Join(e.Problems, "\n  - ")
}

// CheckTopics checks presence, partition counts, compaction, retention and
// replication. What is wrong comes back as an *UnfitError. It changes nothing.
func CheckTopics(ctx context.Context, client *kgo.Client, topics Topics) (Layout, error) {
	return check(ctx, client, topics, topics.All())
}

func check(ctx context.Context, client *kgo.Client, topics Topics, names []string) (Layout, error) {
	found, err := lookUp(ctx, client, names)
	if err != nil {
		return Layout{}, err
	}
	configs, err := readConfigs(ctx, client, found)
	if err != nil {
		return Layout{}, err
	}

	layout := Layout{Topics: found.topics, Warnings: replicationWarnings(names, found, configs)}
	layout.Warnings = append(layout.Warnings, unshownWarnings(topics, names, configs)...)
	if warning := orderWarning(topics.Settlements, found); warning != "" {
		layout.Warnings = append(layout.Warnings, warning)
	}
	problems := shapeProblems(topics, names, found)
	if given, err := givesTopicIDs(ctx, client, found); err != nil {
		return Layout{}, err
	} else if !given {
		problems = append(problems, "the brokers do not give topic ids everywhere; "+NeedTopicIDs)
	}
	for _, d := range departures(topics, configs) {
		if d.required {
			problems = append(problems, d.String())
		} else {
			layout.Warnings = append(layout.Warnings, d.String())
		}
	}
	if len(problems) > 0 {
		return layout, &UnfitError{Problems: problems}
	}
	return layout, nil
}

func shapeProblems(topics Topics, names []string, found metadata) []string {
	var problems, missing []string
	for _, name := range names {
		if _, ok := found.topics[name]; !ok {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		problems = append(problems, fmt.Sprintf("missing: %s; check --topic-prefix, or add --create-topics", strings.Join(missing, ", ")))
	}
	journal, state := found.topics[topics.Journal].Partitions, found.topics[topics.State].Partitions
	if journal != 0 && state != 0 && journal != state {
		problems = append(problems, fmt.Sprintf(
			"%s has %d partitions and %s has %d, but they must be equal and never change; if nothing has been processed yet, delete both and add --create-topics, and otherwise see \"Partition counts changed\" in docs/runbook.md",
			topics.Journal, journal, topics.State, state))
	}
	return problems
}

// NeedTopicIDs ends each error about a topic id that is missing.
const NeedTopicIDs = "exactly-once relies on them, so use Kafka 3.1 or later, with an inter.broker.protocol.version of 2.8 or later if it has ZooKeeper"

// givesTopicIDs also asks about fetches: Kafka 2.8 and 3.0 give ids only in their metadata.
func givesTopicIDs(ctx context.Context, client *kgo.Client, found metadata) (bool, error) {
	const fetchByID = 13
	for _, topic := range found.topics {
		if topic.ID == [16]byte{} {
			return false, nil
		}
	}
	request := kmsg.NewPtrApiVersionsRequest()
	request.ClientSoftwareName, request.ClientSoftwareVersion = "strikeline", "1"
	versions, err := request.RequestWith(ctx, client)
	if err == nil {
		err = kerr.ErrorForCode(versions.ErrorCode)
	}
	if err != nil {
		return false, fmt.Errorf("ask Kafka for its version: %w", err)
	}
	return slices.ContainsFunc(versions.ApiKeys, func(api kmsg.ApiVersionsResponseApiKey) bool {
		return api.ApiKey == kmsg.Fetch.Int16() && api.MaxVersion >= fetchByID
	}), nil
}

func orderWarning(topic string, found metadata) string {
	if found.topics[topic].Partitions <= 1 {
		return ""
	}
	return fmt.Sprintf("%s has %d partitions, so a price can overtake the day before it, which is then rejected as stale; "+
		"have the feed give every record the same key, or delete the topic when `processor lag` shows nothing waiting, and add --create-topics",
		topic, found.topics[topic].Partitions)
}

// replicationWarnings is silent on a cluster too small to do better.
func replicationWarnings(names []string, found metadata, configs topicConfigs) []string {
	var thin, lax []string
	for _, name := range names {
		topic, ok := found.topics[name]
		inSync := configs[name][minInSyncKey]
		switch {
		case !ok:
		case topic.Replicas < safeReplicas && found.brokers >= safeReplicas:
			thin = append(thin, name)
		case topic.Replicas >= safeReplicas && inSync.MaybeValue() == "1":
			lax = append(lax, name)
		}
	}
	var warnings []string
	if len(thin) > 0 {
		warnings = append(warnings, fmt.Sprintf("fewer than %d replicas on %s, so one broker's failure can stop the processor or lose records; add replicas with kafka-reassign-partitions.sh",
			safeReplicas, strings.Join(thin, ", ")))
	}
	if len(lax) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s=1 on %s, so a commit can rest on one broker; set it to 2 with kafka-configs.sh",
			minInSyncKey, strings.Join(lax, ", ")))
	}
	return warnings
}

// topicConfigs is indexed by topic, then by key.
type topicConfigs map[string]map[string]kadm.Config

func readConfigs(ctx context.Context, client *kgo.Client, found metadata) (topicConfigs, error) {
	var names []string
	for name := range found.topics {
		names = append(names, name)
	}
	described, err := kadm.NewClient(client).DescribeTopicConfigs(ctx, names...)
	if err != nil {
		return nil, topicread.TopicError(strings.Join(names, ", "), "DescribeConfigs", err)
	}
	configs := make(topicConfigs)
	for _, topic := range described {
		if topic.Err != nil {
			return nil, topicread.TopicError(topic.Name, "DescribeConfigs", topic.Err)
		}
		configs[topic.Name] = make(map[string]kadm.Config)
		for _, config := range topic.Configs {
			configs[topic.Name][config.Key] = config
		}
	}
	return configs, nil
}

// A departure is a topic's value that its setting does not accept.
type departure struct {
	setting
	topic, value string
	deliberate   bool // set on the topic itself, not inherited from the broker
}

// correctable reports whether CreateTopics overwrites the value. It respects an
// operator's own choice wherever the processor can live with it.
func (d departure) correctable() bool { return d.required || !d.deliberate }

func (d departure) String() string {
	remedy := "run"
	if d.correctable() {
		remedy = "add --create-topics, or run"
	}
	return fmt.Sprintf("%s has %s=%s, so %s; %s kafka-configs.sh --bootstrap-server BROKER --alter --topic %s --add-config %s=%s",
		d.topic, d.key, d.value, d.harm, remedy, d.topic, d.key, d.want)
}

func departures(topics Topics, configs topicConfigs) []departure {
	var found []departure
	settings := topics.settings()
	for _, name := range append(topics.All(), topics.Rules) {
		for _, s := range settings[name] {
			// Hosted services leave out the settings that they do not offer.
			config, reported := configs[name][s.key]
			if reported && s.accepts != nil && !s.accepts(config.MaybeValue()) {
				found = append(found, departure{s, name, config.MaybeValue(), config.Source == kmsg.ConfigSourceDynamicTopicConfig})
			}
		}
	}
	return found
}
