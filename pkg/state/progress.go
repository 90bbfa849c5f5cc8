package state

import (
	"cmp"
	"fmt"
	"slices"
)

// Journal identifies the topic that a partition's state was decided from.
type Journal struct {
	// ID is the topic's id, which changes if it is deleted and created again.
	ID [16]byte
	// Partitions is the topic's partition count, which fixes where each book is.
	Partitions int32
}

// DecidedBy names what decides journal entries. The same one gives the same output.
type DecidedBy struct {
	Rulebook string // its fingerprint
	Release  string
}

// Stretch is a run of journal entries with one decider. It ends where the next begins.
type Stretch struct {
	From int64 // the offset of its first entry
	DecidedBy
}

// Progress says how far one journal partition has been applied, and by whom.
// It is zero until the first entry is.
type Progress struct {
	Journal Journal
	// Next is the offset after the last entry applied.
	Next int64
	// Stretches ascend.
	Stretches []Stretch
}

// DeciderAt returns what decided the entry at an offset before Next.
func (p Progress) DeciderAt(offset int64) DecidedBy {
	for _, stretch := range slices.Backward(p.Stretches) {
		if stretch.From <= offset {
			return stretch.DecidedBy
		}
	}
	return DecidedBy{}
}

// IsProgress reports whether [ReadProgress] needs the record with this key.
func IsProgress(key string) bool {
	kind, _ := splitKey(key)
	return kind == kindProgress || kind == kindStretch
}

// ReadProgress decodes a partition's progress without its books.
func ReadProgress(records Records) (Progress, error) {
	progress, _, err := readProgress(records)
	return progress, err
}

func readProgress(records Records) (progress Progress, checksum uint64, err error) {
	for key, value := range records {
		switch kind, _ := splitKey(key); kind {
		case kindProgress:
			stored, err := decode(value, progressFields)
			if err != nil {
				return Progress{}, 0, recordError(key, err)
			}
			progress.Journal, progress.Next, checksum = stored.journal, stored.next, stored.checksum
		case kindStretch:
			stretch, err := decode(value, stretchFields)
			if err != nil {
				return Progress{}, 0, recordError(key, err)
			}
			progress.Stretches = append(progress.Stretches, *stretch)
		}
	}
	slices.SortFunc(progress.Stretches, func(a, b Stretch) int { return cmp.Compare(a.From, b.From) })
	return progress, checksum, nil
}

func recordError(key string, err error) error { return fmt.Errorf("the record %.200q is %w", key, err) }

// progressRecord ends each transaction's records in a partition.
type progressRecord struct {
	journal  Journal
	next     int64
	checksum uint64 // of every other record
}

func progressFields(c *codec, p *progressRecord) {
	topicID(c, &p.journal.ID)
	number(c, &p.journal.Partitions)
	number(c, &p.next)
	number(c, &p.checksum)
}

func stretchKey(s Stretch) string { return fmt.Sprintf("%s/%d", kindStretch, s.From) }

func stretchFields(c *codec, s *Stretch) {
	number(c, &s.From)
	text(c, &s.Rulebook)
	text(c, &s.Release)
}
