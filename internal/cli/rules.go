package cli

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/strikeline/strikeline/internal/parallel"
	"github.com/strikeline/strikeline/pkg/rules"
)

// RulesFlags choose the rulebook, wherever rules are used.
type RulesFlags struct {
	Rules    []string `placeholder:"OVERLAY" help:"An overlay on the rulebook: a YAML file, or the built-in 'practice'. Repeatable, or with commas between."`
	Products []string `placeholder:"OZC,OZS" help:"Only these products or groups. A weekly family goes by its first code, as ZC1."`
}

// Load returns the rulebook that the flags describe, with further overlays on top.
func (f RulesFlags) Load(further ...rules.Overlay) (*rules.Rulebook, error) {
	return f.loadOn(rules.NewestEdition(), further)
}

// LoadAsRelease1 lays the flags on edition 1, so that whatever release 1.0 took
// still loads. Only flags that need a later edition get the newest.
func (f RulesFlags) LoadAsRelease1() (*rules.Rulebook, error) {
	if rulebook, err := f.loadOn(rules.FirstEdition, nil); err == nil {
		return rulebook, nil
	}
	return f.Load()
}

func (f RulesFlags) loadOn(edition rules.Edition, further []rules.Overlay) (*rules.Rulebook, error) {
	overlays, err := parallel.Map(f.Rules, rules.ReadOverlay)
	if err != nil {
		return nil, fmt.Errorf("--rules: %w", err)
	}
	rulebook, err := rules.Set{Edition: edition, Overlays: overlays}.With(further...).Load()
	if err != nil {
		return nil, err
	}
	if rulebook, err = rulebook.Select(f.Products...); err != nil {
		return nil, Usagef("--products: %w", err)
	}
	return rulebook, nil
}

// EarlierFlags name the rulebooks that a live system ran with before its present one.
type EarlierFlags struct {
	Earlier []string `sep:"none" placeholder:"'FLAGS'" help:"The --rules and --products that the processors had before, as in --earlier='--rules a.yaml', or --earlier='' for none. Repeatable. Only a journal in release 1.0's format needs it."`
}

// LoadEarlier returns a rulebook for each, as [RulesFlags.LoadAsRelease1] does.
func (f EarlierFlags) LoadEarlier() ([]*rules.Rulebook, error) {
	rulebooks := make([]*rules.Rulebook, len(f.Earlier))
	for i, line := range f.Earlier {
		var flags RulesFlags
		_, err := kong.Must(&flags, kong.NoDefaultHelp()).Parse(strings.Fields(line))
		if err != nil {
			return nil, Usagef("--earlier takes only --rules and --products: %w", err)
		}
		if rulebooks[i], err = flags.LoadAsRelease1(); err != nil {
			return nil, fmt.Errorf("--earlier: %w", err)
		}
	}
	return rulebooks, nil
}
