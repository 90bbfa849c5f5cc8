package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/pkg/rules"
)

const maxScale = 1000

// venue is the rulebook with as many copies of its futures and products as make up a scale.
// It has only the products that release 1.0 knows too, so that all contenders can take the same inputs.
type venue struct {
	scale    int
	rulebook *rules.Rulebook
	// products has the codes of each copy, with commas between.
	products []string
	// overlays define the copies by the newest edition, and release1Overlays by the first.
	overlays, release1Overlays []string
}

func newVenue(t *tools, scale int, names []string) (*venue, error) {
	first, err := rules.Set{Edition: rules.FirstEdition}.Load()
	if err != nil {
		return nil, err
	}
	chosen, err := cli.RulesFlags{Products: names}.Load()
	if err != nil {
		return nil, err
	}
	var codes []string
	for _, product := range chosen.Products() {
		if first.Product(product.Code) != nil {
			codes = append(codes, product.Code)
		}
	}
	if len(codes) == 0 {
		return nil, cli.Usagef("--products names nothing that release 1.0 has too")
	}
	v := &venue{scale: scale, products: []string{strings.Join(codes, ",")}}
	for n := 1; n < scale; n++ {
		v.products = append(v.products, prefixOf(n)+strings.Join(codes, ","+prefixOf(n)))
	}
	newest, err := rules.Load()
	if err != nil {
		return nil, err
	}
	if v.overlays, err = writeCopies(t, newest, scale); err != nil {
		return nil, err
	}
	if v.release1Overlays, err = writeCopies(t, first, scale); err != nil {
		return nil, err
	}
	v.rulebook, err = cli.RulesFlags{Rules: v.overlays, Products: strings.Split(strings.Join(v.products, ","), ",")}.Load()
	return v, err
}

func prefixOf(n int) string { return fmt.Sprintf("X%03d", n) }

// writeCopies writes an overlay for each copy of an edition's rulebook.
func writeCopies(t *tools, original *rules.Rulebook, scale int) (files []string, err error) {
	edition := original.Set().Edition
	// The pattern is well formed.
	sources, _ := filepath.Glob(filepath.Join(t.repository, "pkg", "rules", "rulebook", fmt.Sprintf("edition-[1-%d]", edition), "*.yaml"))
	for n := 1; n < scale; n++ {
		overlay, err := copyRulebook(sources, original, prefixOf(n))
		if err != nil {
			return nil, err
		}
		file := filepath.Join(t.scratch, fmt.Sprintf("%s-%d.yaml", prefixOf(n), edition))
		if err := os.WriteFile(file, overlay, 0o600); err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// args gives a command the venue's rulebook.
func (v *venue) args() []string         { return v.argsWith(v.overlays) }
func (v *venue) release1Args() []string { return v.argsWith(v.release1Overlays) }

func (v *venue) argsWith(overlays []string) (args []string) {
	for _, file := range overlays {
		args = append(args, "--rules="+file)
	}
	for _, codes := range v.products {
		args = append(args, "--products="+codes)
	}
	return args
}

// copyRulebook returns an overlay that defines every future and product again,
// under its code with a prefix. Changes to whole groups reach the copies as
// they are, so only those that name products are copied.
func copyRulebook(sources []string, original *rules.Rulebook, prefix string) ([]byte, error) {
	var merged struct {
		Futures, Products, Changes yaml.Node
	}
	merged.Futures.Kind, merged.Products.Kind, merged.Changes.Kind = yaml.MappingNode, yaml.MappingNode, yaml.SequenceNode
	for _, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil {
			return nil, err
		}
		var doc struct{ Futures, Products, Changes yaml.Node }
		if err := yaml.Unmarshal(text, &doc); err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
		mergeInto(&merged.Futures, &doc.Futures)
		mergeInto(&merged.Products, &doc.Products)
		for _, change := range doc.Changes.Content {
			if named := field(change, "products"); renameProducts(named, original, prefix) {
				merged.Changes.Content = append(merged.Changes.Content, change)
			}
		}
	}
	for _, definitions := range []*yaml.Node{&merged.Futures, &merged.Products} {
		for pair := range slices.Chunk(definitions.Content, 2) {
			pair[0].Value = prefix + pair[0].Value
			renameReferences(pair[1], prefix)
		}
	}
	return yaml.Marshal(&merged)
}

// mergeInto adds definitions, and lets a later edition's keys overwrite those of a known one.
func mergeInto(known, given *yaml.Node) {
	for pair := range slices.Chunk(given.Content, 2) {
		switch earlier := field(known, pair[0].Value); earlier.Kind {
		case 0:
			known.Content = append(known.Content, pair...)
		case yaml.MappingNode:
			mergeInto(earlier, pair[1])
		default:
			*earlier = *pair[1]
		}
	}
}

func field(mapping *yaml.Node, name string) *yaml.Node {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == name {
			return pair[1]
		}
	}
	return new(yaml.Node)
}

// renameProducts keeps only the products in a list of products and groups, and reports whether there are any.
func renameProducts(list *yaml.Node, original *rules.Rulebook, prefix string) bool {
	list.Content = slices.DeleteFunc(list.Content, func(name *yaml.Node) bool { return original.Product(name.Value) == nil })
	for _, name := range list.Content {
		name.Value = prefix + name.Value
	}
	return len(list.Content) > 0
}

func renameReferences(node *yaml.Node, prefix string) {
	if node.Kind == yaml.MappingNode {
		for _, name := range []string{"future", "parent", "clearport"} {
			field(node, name).Value = prefix + field(node, name).Value
		}
		field(node, "aliases").Content = nil
	}
	for _, child := range node.Content {
		renameReferences(child, prefix)
	}
}
