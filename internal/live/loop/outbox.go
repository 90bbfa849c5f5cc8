package loop

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// An Outbox gathers a transaction's records, or the next part of them.
type Outbox struct {
	topology *Topology
	headers  map[headerKey][]kgo.RecordHeader

	records []kgo.Record
	bytes   arena
	size    int // of the values
	entries []written
	// sorted is how many of those have taken the shortcut or the long way.
	sorted  int
	failure atomic.Pointer[error]
}

type headerKey struct{ recordType, rulebook string }

func newOutbox(topology *Topology) *Outbox {
	return &Outbox{topology: topology, headers: make(map[headerKey][]kgo.RecordHeader)}
}

// Journal adds an entry to its book's partition. That goes by the count which the
// session found, so books do not move if someone adds partitions. If the entry
// takes the shortcut, [Decider.Decide] gets routed with it.
func (o *Outbox) Journal(entry *journal.Entry, routed any) {
	key := o.Key(entry.Book)
	o.addEntry(journal.PartitionOf(key, entry.Partitions), key, o.bytes.keep(entry.Append(o.bytes.room())), routed)
}

// JournalAt adds an entry to a given partition.
func (o *Outbox) JournalAt(partition int32, entry *journal.Entry) {
	key := o.Key(entry.Book)
	o.addEntry(partition, key, o.bytes.keep(entry.Append(o.bytes.room())), nil)
}

// JournalEncoded adds an entry in a core's own format. The value must not change afterwards.
func (o *Outbox) JournalEncoded(partition int32, key string, value []byte) {
	o.addEntry(partition, o.Key(key), value, nil)
}

func (o *Outbox) addEntry(partition int32, key, value []byte, routed any) {
	o.entries = append(o.entries, written{index: len(o.records), routed: routed})
	o.add(kgo.Record{Topic: o.topology.Journal, Partition: partition, Key: key, Value: value})
}

// Publish adds a record that was decided under the rulebook with that fingerprint.
func (o *Outbox) Publish(topic string, key []byte, record events.Record, rulebook string) {
	value := o.bytes.keep(events.AppendJSON(o.bytes.room(), record))
	o.add(kgo.Record{Topic: topic, Key: key, Value: value, Headers: o.headersFor(record.Type(), rulebook)})
}

// Bury adds a tombstone for a record of that type.
func (o *Outbox) Bury(topic string, key []byte, recordType, rulebook string) {
	o.add(kgo.Record{Topic: topic, Key: key, Headers: o.headersFor(recordType, rulebook)})
}

// Key returns a record's key, in memory that the outbox uses again once it is sent.
func (o *Outbox) Key(text string) []byte { return o.bytes.keep(append(o.bytes.room(), text...)) }

func (o *Outbox) addState(partition int32, changes []state.Record) {
	for _, change := range changes {
		o.add(kgo.Record{Topic: o.topology.State, Partition: partition, Key: o.Key(change.Key), Value: change.Value})
	}
}

func (o *Outbox) headersFor(recordType, rulebook string) []kgo.RecordHeader {
	headers, known := o.headers[headerKey{recordType, rulebook}]
	if !known {
		headers = []kgo.RecordHeader{
			{Key: events.HeaderType, Value: []byte(recordType)},
			{Key: events.HeaderSchema, Value: []byte(events.SchemaVersion)},
			{Key: events.HeaderRelease, Value: []byte(cli.Version())},
			{Key: events.HeaderRulebook, Value: []byte(rulebook)},
		}
		o.headers[headerKey{recordType, rulebook}] = headers
	}
	return headers
}

func (o *Outbox) add(record kgo.Record) {
	o.records, o.size = append(o.records, record), o.size+len(record.Value)
}

// post gives the records to the client, which has them until they are acknowledged. They leave with its next flush.
func (o *Outbox) post(ctx context.Context, client *kgo.Client) {
	check := func(record *kgo.Record, err error) {
		if err != nil {
			o.failure.CompareAndSwap(nil, new(fmt.Errorf("write %.80q to %s: %w", record.Key, record.Topic, err)))
		}
	}
	for i := range o.records {
		client.Produce(ctx, &o.records[i], check)
	}
}

func (o *Outbox) reset() {
	clear(o.records)
	clear(o.entries)
	o.records, o.entries, o.size, o.sorted = o.records[:0], o.entries[:0], 0, 0
	o.bytes.reset()
}

// partitioner hashes keys as Kafka's own clients do, except where the outbox has chosen.
type partitioner struct{ topology *Topology }

func (p partitioner) ForTopic(topic string) kgo.TopicPartitioner {
	if topic == p.topology.Journal || topic == p.topology.State {
		return kgo.ManualPartitioner().ForTopic(topic)
	}
	return kgo.StickyKeyPartitioner(nil).ForTopic(topic)
}
