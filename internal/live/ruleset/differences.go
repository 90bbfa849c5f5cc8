package ruleset

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/pkg/rules"
)

// Difference is how one rule set differs from the one before.
type Difference struct {
	before, after *rules.Rulebook
	// Added, Edited and Dropped name overlays. An overlay is the same one if its
	// text is, and else if its name is.
	Added, Edited, Dropped []string
	// Gained and Lost are the codes of products.
	Gained, Lost []string
}

// Compare returns what changed between two rulebooks.
func Compare(before, after *rules.Rulebook) Difference {
	d := Difference{before: before, after: after, Gained: productsOnlyIn(after, before), Lost: productsOnlyIn(before, after)}
	gone := OnlyIn(before.Set().Overlays, after.Set().Overlays)
	for _, overlay := range OnlyIn(after.Set().Overlays, before.Set().Overlays) {
		name := NameOf(overlay)
		if i := slices.IndexFunc(gone, func(o rules.Overlay) bool { return NameOf(o) == name }); i >= 0 {
			d.Edited, gone = append(d.Edited, name), slices.Delete(gone, i, i+1)
		} else {
			d.Added = append(d.Added, name)
		}
	}
	d.Dropped = namesOf(gone)
	return d
}

// OnlyIn returns the overlays whose text none of the others has.
func OnlyIn(overlays, others []rules.Overlay) []rules.Overlay {
	return slices.DeleteFunc(slices.Clone(overlays), func(overlay rules.Overlay) bool {
		return slices.ContainsFunc(others, func(other rules.Overlay) bool { return bytes.Equal(overlay.Text(), other.Text()) })
	})
}

func productsOnlyIn(rulebook, other *rules.Rulebook) (codes []string) {
	for _, product := range rulebook.Products() {
		if other.Product(product.Code) == nil {
			codes = append(codes, product.Code)
		}
	}
	return codes
}

// String words the difference, as in "drops the overlay practice; adds the products OZS, OZW".
// It counts the end of a long list.
func (d Difference) String() string { return d.word(Named) }

// InFull is String with every name, for whoever is about to make the change.
func (d Difference) InFull() string { return d.word(allNamed) }

func (d Difference) word(named func(noun string, names []string) string) string {
	var clauses []string
	if before, after := d.before.Set().Edition, d.after.Set().Edition; before != after {
		clauses = append(clauses, fmt.Sprintf("moves from edition %d to edition %d", before, after))
	}
	for _, part := range []struct {
		verb, noun string
		names      []string
	}{
		{"drops", "overlay", d.Dropped}, {"edits", "overlay", d.Edited}, {"adds", "overlay", d.Added},
		{"drops", "product", d.Lost}, {"adds", "product", d.Gained},
	} {
		if len(part.names) > 0 {
			clauses = append(clauses, part.verb+" "+named(part.noun, part.names))
		}
	}
	switch {
	case len(clauses) > 0:
		return strings.Join(clauses, "; ")
	case d.before.Fingerprint() != d.after.Fingerprint():
		return "puts the overlays in another order"
	default:
		return "changes no rule"
	}
}

// Describe words a rule set, as in "edition 2, with the overlay practice, for all products".
func Describe(set rules.Set) string {
	overlays, products := "no overlay", "all products"
	if len(set.Overlays) > 0 {
		overlays = Named("overlay", namesOf(set.Overlays))
	}
	if len(set.Products) > 0 {
		products = strings.Join(set.Products, ", ")
	}
	return fmt.Sprintf("edition %d, with %s, for %s", set.Edition, overlays, products)
}

// Named words a list, as in "the products OZS, OZW", and counts the end of a long one.
func Named(noun string, names []string) string {
	const shown = 12
	if len(names) <= shown {
		return allNamed(noun, names)
	}
	return fmt.Sprintf("%s and %d more", allNamed(noun, names[:shown]), len(names)-shown)
}

func allNamed(noun string, names []string) string {
	if len(names) > 1 {
		noun += "s"
	}
	return "the " + noun + " " + strings.Join(names, ", ")
}

func namesOf(overlays []rules.Overlay) (names []string) {
	for _, overlay := range overlays {
		names = append(names, NameOf(overlay))
	}
	return names
}
