// Package ruleset is how rules travel through a deployment: a rule set's stored
// form, the topic on which changes are pinned, and finding out which are in force.
package ruleset

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"weak"

	"github.com/strikeline/strikeline/internal/parallel"
	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// partBytes leaves room in a Kafka record of the usual megabyte.
const partBytes = 512 << 10

// Rules is a rulebook with the stored form of the set that made it.
type Rules struct {
	*rules.Rulebook
	// ID is a hash of the stored form. Unlike the fingerprint, it changes with a comment.
	ID      string
	encoded []byte
}

// Of returns a rulebook's rules.
func Of(rulebook *rules.Rulebook) *Rules {
	encoded := encode(rulebook.Set())
	return &Rules{rulebook, idOf(encoded), encoded}
}

// loaded lets the partitions of an instance share a rulebook, for as long as one uses it.
var loaded = struct {
	sync.Mutex
	byID map[string]weak.Pointer[Rules]
}{byID: map[string]weak.Pointer[Rules]{}}

// Load returns the rules of a stored set.
func Load(encoded []byte) (*Rules, error) {
	id := idOf(encoded)
	loaded.Lock()
	defer loaded.Unlock()
	if r := loaded.byID[id].Value(); r != nil {
		return r, nil
	}
	set, err := Decode(encoded)
	if err != nil {
		return nil, err
	}
	rulebook, err := set.Load()
	if err != nil {
		return nil, fmt.Errorf("the rule set %s: %w", id, err)
	}
	r := &Rules{rulebook, id, encoded}
	loaded.byID[id] = weak.Make(r)
	return r, nil
}

// Recorded returns the rules that decided a stretch, or nil if the state names
// them only by their fingerprint, as format 1 does.
func Recorded(progress state.Progress, by state.DecidedBy) (*Rules, error) {
	if by.RuleSet == "" {
		return nil, nil
	}
	encoded := progress.RuleSets[by.RuleSet]
	if encoded == nil {
		return nil, fmt.Errorf("the state is %w: it lacks the rule set %s", state.ErrDamaged, by.RuleSet)
	}
	return Load(encoded)
}

// Edition returns the edition, as entries and the state give it.
func (r *Rules) Edition() int { return int(r.Set().Edition) }

// On returns the same overlays and products on another edition. Zero, which
// stands for format 1, is the first.
func (r *Rules) On(edition int) (*Rules, error) {
	if edition = max(edition, int(rules.FirstEdition)); edition == r.Edition() {
		return r, nil
	}
	return Load(encode(r.Set().On(rules.Edition(edition))))
}

// Size returns the bytes of the stored form.
func (r *Rules) Size() int { return len(r.encoded) }

// Parts returns the stored form in pieces that each fit a Kafka record.
func (r *Rules) Parts() []state.RuleSetPart {
	var parts []state.RuleSetPart
	count := (len(r.encoded) + partBytes - 1) / partBytes
	for data := range slices.Chunk(r.encoded, partBytes) {
		parts = append(parts, state.RuleSetPart{ID: r.ID, Index: len(parts), Count: count, Data: data})
	}
	return parts
}

func idOf(encoded []byte) string {
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:8])
}

const setMagic = 'R'

type storedSet struct {
	edition  rules.Edition
	overlays []storedOverlay
	products []string
}

type storedOverlay struct {
	name string
	text []byte
}

func setFields(c *wire.Codec, s *storedSet) {
	wire.Number(c, &s.edition)
	wire.List(c, &s.overlays, func(c *wire.Codec, overlay *storedOverlay) {
		wire.Text(c, &overlay.name)
		wire.Text(c, &overlay.text)
	})
	wire.List(c, &s.products, wire.Text)
}

// NameOf returns what a deployment calls an overlay. The folder is left out, as
// it differs from one machine to the next.
func NameOf(overlay rules.Overlay) string { return filepath.Base(overlay.Name()) }

func encode(set rules.Set) []byte {
	stored := storedSet{edition: set.Edition, products: set.Products}
	for _, overlay := range set.Overlays {
		stored.overlays = append(stored.overlays, storedOverlay{NameOf(overlay), overlay.Text()})
	}
	return wire.Encode(nil, setMagic, &stored, setFields)
}

// Decode reads a stored set, without making its rulebook.
func Decode(encoded []byte) (rules.Set, error) {
	var stored storedSet
	if err := wire.Decode(encoded, setMagic, &stored, setFields); err != nil {
		return rules.Set{}, fmt.Errorf("a rule set is %w", err)
	}
	if stored.edition > rules.NewestEdition() {
		return rules.Set{}, fmt.Errorf("a rule set was %w, on edition %d, and this one has up to edition %d; run the newer release",
			wire.ErrNewer, stored.edition, rules.NewestEdition())
	}
	overlays, err := parallel.Map(stored.overlays, func(o storedOverlay) (rules.Overlay, error) { return rules.ParseOverlay(o.name, o.text) })
	if err != nil {
		return rules.Set{}, err
	}
	return rules.Set{Edition: stored.edition, Overlays: overlays, Products: stored.products}, nil
}
