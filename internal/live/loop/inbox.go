package loop

import (
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// ampleInbox is how many bytes of one topic keep the loop busy through the next fetch.
	ampleInbox = 512 << 10
	// fullInbox stops the fetching of a topic, until it is down to half.
	fullInbox = 4 << 20
	// recordOverhead is about what a record takes in memory, besides its value.
	recordOverhead = 200
)

// A place is one partition of one topic.
type place struct {
	topic     string
	partition int32
}

// A queue is the records of one partition that were polled, and are still to be handled.
type queue struct {
	place
	topicID [16]byte
	records []*kgo.Record
	// urgent is how many of them it takes to reach the last request.
	urgent int
	// end is the partition's high watermark at the last fetch.
	end int64
}

// An inbox lets the loop choose what comes next. The client fetches from a broker
// again only when its last fetch is polled to the end, so a request would otherwise
// wait behind thousands of settlements.
type inbox struct {
	client *kgo.Client
	queues []*queue // none is empty
	bytes  map[string]int
	paused map[string]bool
}

func newInbox(client *kgo.Client) *inbox {
	return &inbox{client: client, bytes: map[string]int{}, paused: map[string]bool{}}
}

// add takes over a partition's part of a fetch. The first so many records are urgent.
func (b *inbox) add(topic *kgo.FetchTopic, fetched *kgo.FetchPartition, urgent int) {
	at := place{topic.Topic, fetched.Partition}
	q := b.first(func(q *queue) bool { return q.place == at && q.topicID == topic.TopicID })
	if q == nil {
		q = &queue{place: at, topicID: topic.TopicID}
		b.queues = append(b.queues, q)
	}
	if urgent > 0 {
		q.urgent = len(q.records) + urgent
	}
	q.records, q.end = append(q.records, fetched.Records...), fetched.HighWatermark
	b.weigh(at.topic, weight(fetched.Records))
}

// take returns a queue's first records, and sends the queue to the back.
func (b *inbox) take(q *queue, most int) []*kgo.Record {
	n := min(most, len(q.records))
	taken := q.records[:n]
	q.records, q.urgent = q.records[n:], max(q.urgent-n, 0)
	if b.queues = slices.DeleteFunc(b.queues, func(other *queue) bool { return other == q }); len(q.records) > 0 {
		b.queues = append(b.queues, q)
	}
	b.weigh(q.topic, -weight(taken))
	return taken
}

// first returns nil if no queue is wanted.
func (b *inbox) first(wanted func(*queue) bool) *queue {
	if i := slices.IndexFunc(b.queues, wanted); i >= 0 {
		return b.queues[i]
	}
	return nil
}

// clear goes with an abort, after which the client fetches again from the group's offsets.
func (b *inbox) clear() {
	b.queues = nil
	for topic, bytes := range b.bytes {
		b.weigh(topic, -bytes)
	}
}

func (b *inbox) weigh(topic string, change int) {
	bytes := b.bytes[topic] + change
	switch b.bytes[topic] = bytes; {
	case bytes >= fullInbox && !b.paused[topic]:
		b.paused[topic] = true
		b.client.PauseFetchTopics(topic)
	case bytes < fullInbox/2 && b.paused[topic]:
		b.paused[topic] = false
		b.client.ResumeFetchTopics(topic)
	}
}

func weight(records []*kgo.Record) (bytes int) {
	for _, record := range records {
		bytes += recordOverhead + len(record.Value)
	}
	return bytes
}
