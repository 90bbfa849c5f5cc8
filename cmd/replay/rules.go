package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/backtest/compare"
	"github.com/strikeline/strikeline/internal/backtest/recorded"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/parallel"
	"github.com/strikeline/strikeline/pkg/rules"
)

// ruling is the rules of one replay. Those of a journal have a version for each
// rulebook that decided part of it.
type ruling struct {
	// rulebooks has the latest first.
	rulebooks []*rules.Rulebook
	versions  backtest.Versions
}

func (r ruling) equals(other ruling) bool {
	return slices.EqualFunc(r.rulebooks, other.rulebooks, func(a, b *rules.Rulebook) bool { return a.Fingerprint() == b.Fingerprint() })
}

// survey loads --rules and, if the history is a journal, finds the rules that decided it.
func (f *inputFlags) survey(ctx context.Context) (err error) {
	if f.overlays, err = readOverlays("--rules", f.Rules); err != nil {
		return err
	}
	if isJournal, err := f.isJournal(); err != nil || !isJournal {
		return err
	}
	candidates, err := f.candidates()
	if err != nil {
		return err
	}
	f.WhatIf = f.WhatIf || f.RulesAsOf != 0
	f.journal, err = recorded.Survey(ctx, f.Kafka, candidates...)
	return err
}

// candidates returns the rules that may have decided a stretch in release 1.0's format.
func (f *inputFlags) candidates() ([]*rules.Rulebook, error) {
	earlier, err := f.LoadEarlier()
	if err != nil {
		return nil, err
	}
	whole, err := cli.RulesFlags{Rules: f.Rules}.LoadAsRelease1()
	if err != nil {
		return nil, err
	}
	builtIn, err := rules.Load()
	if err != nil {
		return nil, err
	}
	// --products may be the processors', or only narrow the replay, or name what a proposal adds.
	candidates := append(earlier, whole, builtIn)
	if selected, err := whole.Select(f.Products...); err == nil {
		return slices.Insert(candidates, 0, selected), nil
	}
	return slices.Insert(candidates, 0, whole), nil
}

// givesOtherRules reports whether --rules names overlays that decided no part of the journal.
func (f *inputFlags) givesOtherRules() bool {
	return f.journal != nil && len(f.overlays) > 0 && !f.journal.RanWith(f.overlays)
}

// tryOtherRules takes such overlays for a question of what they would have given, and
// says so. Beside --earlier they are the processors' new flags, which have had no input yet.
func (f *inputFlags) tryOtherRules(env *cli.Env) {
	if f.WhatIf = f.WhatIf || len(f.Earlier) == 0 && f.givesOtherRules(); f.WhatIf && f.journal != nil {
		fmt.Fprintln(env.Err, whatIfNote)
	}
}

const whatIfNote = "This is not what happened: it tries the given rules on the journal's inputs, in place of those that decided them."

// rulesName names the rules that both sides share, with further overlays on top.
func (f *inputFlags) rulesName(further []string) string {
	var parts []string
	shared := f.Rules
	if f.journal != nil && !f.WhatIf {
		parts, shared = []string{"the journal's rules"}, nil
	}
	for _, path := range slices.Concat(shared, further) {
		parts = append(parts, filepath.Base(path))
	}
	if f.RulesAsOf != 0 {
		parts = slices.Insert(parts, len(f.Rules), "the rules as of "+f.RulesAsOf.String())
	}
	if len(parts) == 0 {
		return compare.BuiltIn
	}
	return strings.Join(parts, ", ")
}

// rulings returns one for each change, which lays its overlays on top of the rules.
func (f *inputFlags) rulings(env *cli.Env, changes ...[]rules.Overlay) ([]ruling, error) {
	decided := []*rules.Rulebook{nil}
	if f.journal != nil {
		decided = f.journal.Rulebooks()
	}
	var all []*rules.Rulebook
	for _, original := range decided {
		versions, err := f.versions(env, original, changes)
		if err != nil {
			return nil, err
		}
		all = append(all, versions...)
	}
	if err := selectProducts(all, f.Products); err != nil {
		return nil, cli.Usagef("--products: %w", err)
	}
	rulings := make([]ruling, len(changes))
	for i := range rulings {
		r := &rulings[i]
		r.versions = backtest.Versions{}
		for j, original := range decided {
			r.versions[original] = all[j*len(changes)+i]
			r.rulebooks = append(r.rulebooks, r.versions[original])
		}
	}
	return rulings, nil
}

// versions returns each change's rules in place of a journal's, or for files if that is nil.
func (f *inputFlags) versions(env *cli.Env, original *rules.Rulebook, changes [][]rules.Overlay) ([]*rules.Rulebook, error) {
	newest := rules.NewestEdition()
	set := rules.Set{Edition: newest, Overlays: f.overlays}.With(f.asOf()...)
	if original != nil {
		if set = set.On(original.Set().Edition); !f.WhatIf {
			set = original.Set()
		}
	}
	versions, err := loadEach(set, changes)
	if err != nil && set.Edition != newest {
		// Every change moves, so that they differ in nothing else.
		if versions, err = loadEach(set.On(newest), changes); err == nil {
			fmt.Fprintf(env.Err, "These rules need edition %d, so it also replays what the rulebook %s decided on edition %d.\n", newest, original.Fingerprint(), set.Edition)
		}
	}
	return versions, err
}

func loadEach(set rules.Set, changes [][]rules.Overlay) ([]*rules.Rulebook, error) {
	return parallel.Map(changes, func(change []rules.Overlay) (*rules.Rulebook, error) { return set.With(change...).Load() })
}

// selectProducts narrows each rulebook to those of the names that it has. One
// rulebook is enough to know a name, as a proposal or a change may add the product.
func selectProducts(rulebooks []*rules.Rulebook, names []string) (err error) {
	if len(names) == 0 {
		return nil
	}
	known := make([][]string, len(rulebooks))
	for _, name := range names {
		found := false
		for i, rulebook := range rulebooks {
			if _, err = rulebook.Select(name); err == nil {
				known[i], found = append(known[i], name), true
			}
		}
		if !found {
			return err
		}
	}
	for i := range rulebooks {
		if rulebooks[i], err = selectOnly(rulebooks[i], known[i]); err != nil {
			return err
		}
	}
	return nil
}

// selectOnly is Select, except that no names leave no products.
func selectOnly(rulebook *rules.Rulebook, names []string) (*rules.Rulebook, error) {
	if len(names) > 0 {
		return rulebook.Select(names...)
	}
	// The two selections share nothing.
	corn, err := rulebook.Select("OZC")
	if err != nil {
		return nil, err
	}
	return corn.Select("OZS")
}

func readOverlays(flag string, names []string) ([]rules.Overlay, error) {
	overlays, err := parallel.Map(names, rules.ReadOverlay)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return overlays, nil
}
