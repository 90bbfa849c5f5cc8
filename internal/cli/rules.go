package cli

import (
	"fmt"

	"github.com/strikeline/strikeline/pkg/rules"
)

// RulesFlags choose the rulebook, wherever rules are used.
type RulesFlags struct {
	Rules    []string `placeholder:"OVERLAY" help:"An overlay on the rulebook: a YAML file, or the built-in 'practice'. Repeatable."`
	Products []string `placeholder:"OZC,OZS" help:"Only these products or groups. A weekly family goes by its first code, as ZC1."`
}

// Load returns the rulebook that the flags describe, with further overlays on top.
func (f RulesFlags) Load(further ...rules.Overlay) (*rules.Rulebook, error) {
	overlays := make([]rules.Overlay, len(f.Rules))
	for i, name := range f.Rules {
		var err error
		if overlays[i], err = rules.ReadOverlay(name); err != nil {
			return nil, fmt.Errorf("--rules: %w", err)
		}
	}
	rulebook, err := rules.Load(append(overlays, further...)...)
	if err != nil {
		return nil, err
	}
	if rulebook, err = rulebook.Select(f.Products...); err != nil {
		return nil, Usagef("--products: %w", err)
	}
	return rulebook, nil
}
