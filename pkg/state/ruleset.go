package state

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/strikeline/strikeline/internal/wire"
)

// RuleSetPart is a piece of an encoded rule set, which may be larger than a Kafka record.
type RuleSetPart struct {
	// ID names the whole, and Index is the part's place among Count.
	ID           string
	Index, Count int
	Data         []byte
}

// KeepRuleSet stores a part. Parts may come in any order and more than once. With
// the last, the whole is among [Progress.RuleSets].
func (p *Partition) KeepRuleSet(part RuleSetPart) {
	put(p, partKey(part.ID, part.Index), &part, partFields)
	p.progress.assemble(p.records, &part)
}

// assemble adds a part's rule set, if the records have all of it.
func (p *Progress) assemble(records Records, of *RuleSetPart) {
	if p.RuleSets[of.ID] != nil {
		return
	}
	var parts [][]byte
	for i := range of.Count {
		part, err := decode(records[partKey(of.ID, i)], partFields)
		if err != nil {
			return
		}
		parts = append(parts, part.Data)
	}
	if p.RuleSets == nil {
		p.RuleSets = make(map[string][]byte)
	}
	p.RuleSets[of.ID] = share(of.ID, slices.Concat(parts...))
}

// shared holds rule sets and their parts by name. Every partition stores the same
// ones, for good, and a large venue's take megabytes.
var shared sync.Map

// share returns the process's one copy of a value.
func share(name string, value []byte) []byte {
	if first, _ := shared.LoadOrStore(name, value); bytes.Equal(first.([]byte), value) {
		return first.([]byte)
	}
	return value
}

func partKey(id string, index int) string { return fmt.Sprintf("%s/%s/%d", kindRules, id, index) }

// partFields has only a tagged field, as format 1 has no such record.
func partFields(c *wire.Codec, part *RuleSetPart) {
	wire.Tagged(c, 2, part, true, func(c *wire.Codec, part *RuleSetPart) {
		wire.Text(c, &part.ID)
		wire.Number(c, &part.Index)
		wire.Number(c, &part.Count)
		wire.Text(c, &part.Data)
	})
}
