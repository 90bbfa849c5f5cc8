package state

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/internal/wire"
)

// Journal identifies the topic that a partition's state was decided from.
type Journal struct {
	// ID is the topic's id, which changes if it is deleted and created again.
	ID [16]byte
	// Partitions is the topic's partition count, which fixes where each book is.
	Partitions int32
}

// Outputs holds the ids of the topics that have a partition's events and chains.
type Outputs struct{ Events, Chains [16]byte }

// DecidedBy names what decides journal entries. The same one gives the same output.
type DecidedBy struct {
	Rulebook string // its fingerprint
	Release  string

	// The rest is zero where the deployment keeps to the formats of release 1.0.

	// RuleSet is the id of what the rulebook was made from, and Edition is its edition.
	RuleSet string
	Edition int
	// Change is the number of the change that pinned the rules, or zero under flags.
	Change int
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
	// RuleSets are encoded, by their ids.
	RuleSets map[string][]byte
	// Outputs is not stored in format 1.
	Outputs Outputs
	// ChainsBehind is set while some chains may have an earlier trade date than
	// their series, as they were put off in a backlog. Format 1 has none such.
	ChainsBehind bool
}

// Decider returns what decided the last entry.
func (p Progress) Decider() DecidedBy { return p.DeciderAt(p.Next) }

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
	return kind == kindProgress || kind == kindStretch || kind == kindRules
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
			progress.Journal, progress.Next, progress.Outputs, checksum = stored.journal, stored.next, stored.outputs, stored.checksum
			progress.ChainsBehind = stored.chainsBehind
		case kindStretch:
			stretch, err := decode(value, stretchFields)
			if err != nil {
				return Progress{}, 0, recordError(key, err)
			}
			progress.Stretches = append(progress.Stretches, *stretch)
		case kindRules:
			part, err := decode(value, partFields)
			if err != nil {
				return Progress{}, 0, recordError(key, err)
			}
			progress.assemble(records, part)
		}
	}
	slices.SortFunc(progress.Stretches, func(a, b Stretch) int { return cmp.Compare(a.From, b.From) })
	return progress, checksum, nil
}

// DeciderIn reads one record. If that is the progress, which ends every
// transaction, it returns what decided the last entry: zero in format 1.
func DeciderIn(record Record) (by DecidedBy, isProgress bool, err error) {
	if record.Key != kindProgress || record.Value == nil {
		return DecidedBy{}, false, nil
	}
	stored, err := decode(record.Value, progressFields)
	if err != nil {
		return DecidedBy{}, true, recordError(record.Key, err)
	}
	return stored.by, true, nil
}

func recordError(key string, err error) error { return fmt.Errorf("the record %.200q is %w", key, err) }

// progressRecord ends each transaction's records in a partition.
type progressRecord struct {
	journal  Journal
	next     int64
	checksum uint64 // of every other record
	// by repeats the last stretch, for a reader of the topic's end. In format 2 it
	// also makes this record the one that tells release 1.0 to stop.
	by           DecidedBy
	outputs      Outputs
	chainsBehind bool
}

func progressFields(c *wire.Codec, p *progressRecord) {
	wire.Fixed(c, p.journal.ID[:])
	wire.Number(c, &p.journal.Partitions)
	wire.Number(c, &p.next)
	wire.Number(c, &p.checksum)
	wire.Tagged(c, 2, &p.by, p.by.RuleSet != "", func(c *wire.Codec, by *DecidedBy) {
		wire.Text(c, &by.Rulebook)
		ruleSetFields(c, by)
	})
	wire.Tagged(c, 3, &p.outputs, p.by.RuleSet != "" && p.outputs != Outputs{}, func(c *wire.Codec, outputs *Outputs) {
		wire.Fixed(c, outputs.Events[:])
		wire.Fixed(c, outputs.Chains[:])
	})
	wire.NonZero(c, 4, &p.chainsBehind, wire.Bool)
}

func stretchKey(s Stretch) string { return fmt.Sprintf("%s/%d", kindStretch, s.From) }

func stretchFields(c *wire.Codec, s *Stretch) {
	wire.Number(c, &s.From)
	wire.Text(c, &s.Rulebook)
	wire.Text(c, &s.Release)
	wire.Tagged(c, 2, &s.DecidedBy, s.RuleSet != "", ruleSetFields)
}

func ruleSetFields(c *wire.Codec, by *DecidedBy) {
	wire.Text(c, &by.RuleSet)
	wire.Number(c, &by.Edition)
	wire.Number(c, &by.Change)
}
