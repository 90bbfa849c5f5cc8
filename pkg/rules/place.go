package rules

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"
)

// place is a spot in an overlay, kept so that a mistake found only once all
// overlays are combined can still be given a file and a line. It is a path, as an
// overlay's YAML nodes take fifteen times the memory of its text.
type place struct {
	overlay *Overlay
	path    []string
}

// at goes down by a key or an index.
func (p place) at(step any) place {
	return place{p.overlay, append(slices.Clip(p.path), fmt.Sprint(step))}
}

// entries runs through the keys of a mapping at the top of an overlay, in the order in which they were written.
func (p place) entries(key string) iter.Seq2[string, place] {
	return func(yield func(string, place) bool) {
		for _, name := range p.overlay.order[key] {
			if !yield(name, place{p.overlay, []string{key, name}}) {
				return
			}
		}
	}
}

func (p place) errorf(format string, args ...any) error {
	return located(p.overlay.name, p.line(), fmt.Sprintf(format, args...))
}

// line reads the overlay again. It passes over a step that leads nowhere, as with a key that << brought in.
func (p place) line() (line int) {
	var file yaml.Node
	if !p.overlay.written || yaml.Unmarshal(p.overlay.text, &file) != nil {
		return 0
	}
	node := file.Content[0]
	for _, step := range p.path {
		if below, at := child(node, step); below != nil {
			node, line = below, at
		}
	}
	return line
}

// child returns what a key or an index leads to, and its line, or nil.
func child(node *yaml.Node, step string) (*yaml.Node, int) {
	children := node.Content
	if i, err := strconv.Atoi(step); err == nil && node.Kind == yaml.SequenceNode && i < len(children) {
		return children[i], children[i].Line
	}
	for i := 0; node.Kind == yaml.MappingNode && i < len(children); i += 2 {
		if children[i].Value == step {
			return cmp.Or(children[i+1].Alias, children[i+1]), children[i].Line
		}
	}
	return nil, 0
}

// orderOf returns the keys of each mapping at the top of an overlay.
func orderOf(root *yaml.Node) map[string][]string {
	order := map[string][]string{}
	for top := range slices.Chunk(root.Content, 2) {
		if mapping := cmp.Or(top[1].Alias, top[1]); mapping.Kind == yaml.MappingNode {
			for pair := range slices.Chunk(mapping.Content, 2) {
				order[top[0].Value] = append(order[top[0].Value], pair[0].Value)
			}
		}
	}
	return order
}

func located(name string, line int, message string) error {
	if line == 0 {
		return fmt.Errorf("%s: %s", name, message)
	}
	return fmt.Errorf("%s:%d: %s", name, line, message)
}
