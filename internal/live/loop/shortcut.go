package loop

import (
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// calm is how long no other writer must have shown in the journal, before a shortcut is tried.
	calm = time.Second
	// A miss costs a restore, so the pause after one doubles, from calm up to this.
	longestCaution = 5 * time.Minute
	// longestHold bounds the feed's wait for entries that a dead instance's transaction may be holding up.
	longestHold = 50 * time.Millisecond
)

// A shortcut is the deciding of a journal entry in the transaction that writes it.
//
// The journal's order must be the order decided, so the entry has to land straight
// after the last one that was. A commit leaves one marker, which makes that two
// offsets on. The loop decides the entry at that offset, and commits only if the
// broker's acknowledgement agrees: then nothing but the marker lies between them.
//
// The transaction also commits the group's offset past the entry. So it is fenced,
// and waited for by the partition's next owner, just as if the entry had been polled.
type shortcut struct {
	// producer is this session's id, by which it knows the entries of others.
	producer  int64
	notBefore time.Time
	// caution is the pause that followed the last miss.
	caution  time.Duration
	missedAt time.Time

	// undecided is, by partition, the offset after this session's last entry that is still to be polled.
	undecided map[int32]int64
	holdUntil time.Time
}

// unacknowledged stands for an offset that the transaction in hand will get.
const unacknowledged = 1<<63 - 1

// A written is a journal entry in the outbox.
type written struct {
	index  int
	routed any
	// by is set if it took the shortcut, at the offset expected.
	by       *tenure
	expected int64
	// awaited is set if it went the long way, to a partition of this instance's.
	awaited bool
}

// takeShortcuts goes through the entries that are new in the outbox, and if
// wanted decides those that it can. What a decider writes always goes the long way.
func (s *session) takeShortcuts(wanted bool) error {
	tx := &s.tx
	wanted = wanted && s.shortcut.isOpen()
	for routed := len(tx.entries); tx.sorted < len(tx.entries); tx.sorted++ {
		entry := &tx.entries[tx.sorted]
		tx.entry = tx.records[entry.index]
		t := s.tenures.restored(tx.entry.Partition)
		if !wanted || tx.sorted >= routed || t == nil || t.expected == 0 || s.shortcut.undecided[t.partition] > 0 {
			if entry.awaited = t != nil; entry.awaited {
				s.shortcut.undecided[t.partition] = unacknowledged
			}
			continue
		}
		entry.by, entry.expected = t, t.expected
		tx.entry.Offset, tx.entry.LeaderEpoch, tx.entry.Timestamp = t.expected, -1, tx.Began
		t.expected++
		if err := tx.decide(t, &tx.entry, entry.routed); err != nil {
			return err
		}
	}
	return nil
}

func (c *shortcut) isOpen() bool { return time.Now().After(c.notBefore) }

func (c *shortcut) pause(d time.Duration) {
	if until := time.Now().Add(d); until.After(c.notBefore) {
		c.notBefore = until
	}
}

// acknowledged holds the offsets of an outbox's entries against those expected.
func (c *shortcut) acknowledged(tx *Transaction, sent *Outbox) {
	for _, entry := range sent.entries {
		switch record := &sent.records[entry.index]; {
		case entry.by != nil:
			entry.by.decidedTo, tx.missed = entry.expected+1, tx.missed || record.Offset != entry.expected
			tx.shortcuts++
		case entry.awaited:
			c.undecided[record.Partition] = record.Offset + 1
		}
	}
}

// committed steps over the commit's markers.
func (c *shortcut) committed(tx *Transaction) {
	for _, d := range tx.decided {
		if d.expected > 0 && d.expected == d.decidedTo {
			d.expected++
		}
	}
	if tx.fed {
		c.holdUntil = time.Now().Add(longestHold)
	}
}

func (c *shortcut) beCautious() {
	if time.Since(c.missedAt) > 2*longestCaution {
		c.caution = 0
	}
	c.caution, c.missedAt = min(max(2*c.caution, calm), longestCaution), time.Now()
	c.pause(c.caution)
}

// dropDecided returns the polled entries that did not take the shortcut.
func (c *shortcut) dropDecided(t *tenure, entries []*kgo.Record) []*kgo.Record {
	last := entries[len(entries)-1]
	for len(entries) > 0 && entries[0].Offset < t.decidedTo {
		entries = entries[1:]
	}
	if last.Offset+1 >= t.decidedTo {
		t.decidedTo = 0 // Brokers that lose records give their offsets to new ones.
	}
	if len(entries) > 0 {
		t.expected = 0
	}
	if slices.ContainsFunc(entries, func(entry *kgo.Record) bool { return entry.ProducerID != c.producer }) {
		c.pause(calm)
	}
	return entries
}

// polled opens the shortcut after an entry that was decided the long way, if only
// its marker follows. A stray record has none, so the next offset could be an entry's.
func (c *shortcut) polled(t *tenure, last *kgo.Record, end int64) {
	if last.Offset+1 >= c.undecided[t.partition] {
		delete(c.undecided, t.partition)
	}
	if t.expected = 0; last.Attrs.IsTransactional() && end == last.Offset+2 && c.undecided[t.partition] == 0 {
		t.expected = end
	}
}

// holdsFeed has routing wait for deciding to draw level, which in a backlog it otherwise never would.
func (c *shortcut) holdsFeed() bool {
	return len(c.undecided) > 0 && time.Now().Before(c.holdUntil) && c.isOpen()
}
