package journal

import (
	"fmt"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"
)

var (
	byKey = kgo.StickyKeyPartitioner(nil).ForTopic("")
	// The client hashes only the key of a whole record, which is large.
	records = sync.Pool{New: func() any { return new(kgo.Record) }}
)

// PartitionOf returns where a book's entries go, by the hash of Kafka's own clients.
func PartitionOf(book []byte, partitions int32) int32 {
	record := records.Get().(*kgo.Record)
	defer records.Put(record)
	record.Key = book
	return int32(byKey.Partition(record, int(partitions)))
}

// Resized returns the error for a journal whose partition count has changed.
// Books would land in partitions that do not hold their state, and start again.
func Resized(before, now int32) error {
	return fmt.Errorf("the journal had %d partitions and now has %d, but the count must never change; see \"Partition counts changed\" in docs/runbook.md", before, now)
}
