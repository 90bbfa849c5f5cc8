package loop

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
)

const markerInterval = time.Second

// A passage is the offsets of an input partition that were committed over, since they hold no input.
type passage struct{ from, to int64 }

// passMarkers commits past the markers and aborted records that a producer's
// transactions leave at the end of an input, until the session ends. No poll returns
// them, and once retention had deleted them nobody could tell them from lost input.
func (s *session) passMarkers() {
	passed := make(map[place]passage)
	for ticks := time.Tick(markerInterval); ; {
		select {
		case <-s.ctx.Done():
			return
		case <-ticks:
		}
		committed := s.kafka.Client().CommittedOffsets()
		for _, topic := range s.topology.Inputs {
			for partition, at := range committed[topic] {
				input := place{topic, partition}
				if passed[input].from != at.Offset {
					passed[input] = passage{at.Offset, at.Offset}
				}
				if next, err := s.pass(input, passed[input]); err == nil { // The next tick tries again.
					passed[input] = passage{at.Offset, next}
				}
			}
		}
	}
}

// pass returns the group's offset, after it has moved it as far as it may.
func (s *session) pass(input place, known passage) (int64, error) {
	ctx, cancel := context.WithTimeout(s.ctx, markerInterval)
	defer cancel()
	if end, err := cluster.End(ctx, s.admin, input.topic, input.partition); err != nil || known.to < 0 || end <= known.to {
		return known.to, err
	}
	topics, err := kadm.NewClient(s.admin).ListTopics(ctx, input.topic)
	detail, exists := topics[input.topic].Partitions[input.partition]
	if err != nil || !exists {
		return known.to, err
	}
	id := s.topology.Found[input.topic].ID
	records, next, err := topicread.Fetch(ctx, s.admin, id, detail, known.to, 1)
	if err != nil || len(records) > 0 || next <= known.to {
		return known.to, err
	}

	// Without the lock this could undo a transaction's later offset. The generation
	// keeps it from undoing another member's.
	s.transacting.Lock()
	defer s.transacting.Unlock()
	client, request := s.kafka.Client(), kmsg.NewPtrOffsetCommitRequest()
	request.Group = s.topology.Group
	request.MemberID, request.Generation = client.GroupMetadata()
	if at, held := client.CommittedOffsets()[input.topic][input.partition]; !held || at.Offset != known.from || request.MemberID == "" {
		return known.to, nil
	}
	offset := kmsg.NewOffsetCommitRequestTopicPartition()
	offset.Partition, offset.Offset, offset.Metadata = input.partition, next, &request.MemberID // See [cluster.IsReset].
	request.Topics = []kmsg.OffsetCommitRequestTopic{{Topic: input.topic, TopicID: id, Partitions: []kmsg.OffsetCommitRequestTopicPartition{offset}}}
	response, err := request.RequestWith(ctx, s.admin)
	if err != nil || len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return known.to, err
	}
	return next, kerr.ErrorForCode(response.Topics[0].Partitions[0].ErrorCode)
}
