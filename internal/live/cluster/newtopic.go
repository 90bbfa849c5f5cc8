package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/topicread"
)

type newTopic struct {
	name       string
	partitions int32
	replicas   int16
	settings   []setting
}

// createAll asks again, for less, where the service forbids a setting.
func createAll(ctx context.Context, client *kgo.Client, brokers int, topics ...newTopic) (warnings []string, err error) {
	results, err := requestTopics(ctx, client, false, topics...)
	if err != nil {
		return nil, err
	}
	for _, topic := range topics {
		err := topic.outcome(results, brokers)
		if isForbidden(err) {
			var forgone []string
			forgone, err = topic.createAsAllowed(ctx, client, brokers)
			warnings = append(warnings, forgone...)
		}
		if err != nil {
			return nil, err
		}
	}
	return warnings, nil
}

// creations are the brokers' answers, by topic.
type creations map[string]kmsg.CreateTopicsResponseTopic

func requestTopics(ctx context.Context, client *kgo.Client, validateOnly bool, topics ...newTopic) (creations, error) {
	request := kmsg.NewPtrCreateTopicsRequest()
	request.ValidateOnly = validateOnly
	for _, topic := range topics {
		wanted := kmsg.CreateTopicsRequestTopic{Topic: topic.name, NumPartitions: topic.partitions, ReplicationFactor: topic.replicas}
		for _, s := range topic.settings {
			wanted.Configs = append(wanted.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: s.key, Value: &s.want})
		}
		request.Topics = append(request.Topics, wanted)
	}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return nil, fmt.Errorf("create the topics: %w", err)
	}
	results := make(creations)
	for _, topic := range response.Topics {
		results[topic.Topic] = topic
	}
	return results, nil
}

func (t newTopic) outcome(results creations, brokers int) error {
	result := results[t.name]
	switch err := kerr.ErrorForCode(result.ErrorCode); {
	case err == nil || errors.Is(err, kerr.TopicAlreadyExists):
		return nil
	case errors.Is(err, kerr.InvalidReplicationFactor):
		return fmt.Errorf("create %s: --replication-factor is %d, and the number of live brokers is %d: %w", t.name, t.replicas, brokers, err)
	case result.ErrorMessage != nil && !errors.Is(err, kerr.TopicAuthorizationFailed):
		return fmt.Errorf("create %s: %s: %w", t.name, strings.TrimSuffix(*result.ErrorMessage, "."), err)
	default:
		return fmt.Errorf("create %w", topicread.TopicError(t.name, "Create", err))
	}
}

func (t newTopic) createAsAllowed(ctx context.Context, client *kgo.Client, brokers int) (warnings []string, err error) {
	request := func(validateOnly bool, settings []setting) ([]kmsg.CreateTopicsResponseTopicConfig, error) {
		results, err := requestTopics(ctx, client, validateOnly, newTopic{t.name, t.partitions, t.replicas, settings})
		return results[t.name].Configs, cmp.Or(err, t.outcome(results, brokers))
	}
	allowed, warnings, err := negotiate(t.name, t.settings, func(settings []setting) ([]kmsg.CreateTopicsResponseTopicConfig, error) {
		return request(true, settings)
	})
	if err == nil {
		_, err = request(false, allowed)
	}
	return warnings, err
}
