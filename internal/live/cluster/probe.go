package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// End returns a partition's high watermark, in one round trip.
func End(ctx context.Context, client *kgo.Client, topic string, partition int32) (int64, error) {
	const latest = -1
	wanted := kmsg.NewListOffsetsRequestTopicPartition()
	wanted.Partition, wanted.Timestamp = partition, latest
	request := kmsg.NewPtrListOffsetsRequest()
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{wanted}}}
	response, err := request.RequestWith(ctx, client)
	if err == nil && len(response.Topics) == 1 && len(response.Topics[0].Partitions) == 1 && response.Topics[0].Partitions[0].ErrorCode == 0 {
		return response.Topics[0].Partitions[0].Offset, nil
	}
	spans, err := Spans(ctx, client, topic) // It waits out a change of leader, and names any other cause.
	if err != nil {
		return 0, err
	}
	return spans[partition].To, nil
}

// Exists reports whether there is such a topic. It needs only the DescribeConfigs
// ACL, which a processor has on its whole prefix.
func Exists(ctx context.Context, client *kgo.Client, topic string) (bool, error) {
	described, err := kadm.NewClient(client).DescribeTopicConfigs(ctx, topic)
	for _, config := range described {
		err = cmp.Or(err, config.Err)
	}
	if errors.Is(err, kerr.UnknownTopicOrPartition) {
		return false, nil
	}
	return err == nil, err
}

var errFound = errors.New("found")

// First returns the first committed record of one of a topic's spans, or nil.
func First(ctx context.Context, client *kgo.Client, spans []Span, topic string) (first *kgo.Record, err error) {
	spans = slices.DeleteFunc(slices.Clone(spans), func(span Span) bool { return span.Topic != topic })
	err = Read(ctx, append(slices.Clip(client.Opts()), kgo.FetchMaxBytes(1)), spans, func(record *kgo.Record) error {
		first = record
		return errFound
	})
	if first != nil {
		return first, nil
	}
	return nil, err
}
