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

// An Outbox gathers a transaction's records.
type Outbox struct {
	topology *Topology
	headers  map[headerKey][]kgo.RecordHeader

	records []kgo.Record
	entries []written
	bytes   arena
	// pinned is set while the client may still read them.
	pinned bool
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
	o.bytes.size += len(value)
}

func (o *Outbox) addEntry(partition int32, key, value []byte, routed any) {
	o.entries = append(o.entries, written{index: len(o.records), routed: routed})
	o.records = append(o.records, kgo.Record{Topic: o.topology.Journal, Partition: partition, Key: key, Value: value})
}

// Publish adds a record that was decided under the rulebook with that fingerprint.
func (o *Outbox) Publish(topic string, key []byte, record events.Record, rulebook string) {
	value := o.bytes.keep(events.AppendJSON(o.bytes.room(), record))
	o.records = append(o.records, kgo.Record{Topic: topic, Key: key, Value: value, Headers: o.headersFor(record.Type(), rulebook)})
}

// Bury adds a tombstone for a record of that type.
func (o *Outbox) Bury(topic string, key []byte, recordType, rulebook string) {
	o.records = append(o.records, kgo.Record{Topic: topic, Key: key, Headers: o.headersFor(recordType, rulebook)})
}

// Key returns a record's key, in the transaction's own memory.
func (o *Outbox) Key(text string) []byte { return o.bytes.keep(append(o.bytes.room(), text...)) }

// addState returns the index of the last record that it added.
func (o *Outbox) addState(partition int32, changes []state.Record) int {
	for _, change := range changes {
		o.records = append(o.records, kgo.Record{Topic: o.topology.State, Partition: partition, Key: o.Key(change.Key), Value: change.Value})
	}
	return len(o.records) - 1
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

func (o *Outbox) size() int { return o.bytes.size }

// send returns nil only if the brokers have acknowledged every record.
func (o *Outbox) send(ctx context.Context, client *kgo.Client) error {
	var failure atomic.Pointer[error]
	check := func(record *kgo.Record, err error) {
		if err != nil {
			failure.CompareAndSwap(nil, new(fmt.Errorf("write %.80q to %s: %w", record.Key, record.Topic, err)))
		}
	}
	o.pinned = true
	for i := range o.records {
		client.Produce(ctx, &o.records[i], check)
	}
	if err := client.Flush(ctx); err != nil {
		return fmt.Errorf("the brokers did not acknowledge a transaction's records: %w", err)
	}
	o.pinned = false
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// offset returns where a record was written.
func (o *Outbox) offset(index int) int64 { return o.records[index].Offset }

func (o *Outbox) reset() {
	if o.pinned {
		o.records, o.bytes, o.pinned = nil, arena{}, false
	}
	clear(o.records)
	clear(o.entries)
	o.records, o.entries = o.records[:0], o.entries[:0]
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
