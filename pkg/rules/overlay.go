package rules

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/strikeline/strikeline/pkg/calendar"
)

const maxOverlayBytes = 4 << 20

// Overlay is a change to the rulebook: to some products' rules, from a date or
// throughout, or a new product, a closure, a moved expiry or a skipped series.
type Overlay struct {
	name, description string
	text              []byte
	// written is set where someone wrote the text, so that its lines mean something.
	written bool
	builtin bool
	// edition is the one that a built-in file came with.
	edition Edition
	// contents is nil in a loaded rulebook's set, which keeps only the text.
	*contents
}

// contents is what an overlay's text says.
type contents struct {
	doc document
	// order has the keys of the document's maps as they were written.
	order map[string][]string
	// newer are the keys that the first edition lacks.
	newer []*yaml.Node
}

// folded returns the overlay without what can be read from its text again.
func (o Overlay) folded() Overlay {
	if o.written {
		o.contents = nil
	}
	return o
}

func (o Overlay) unfolded() (Overlay, error) {
	if o.contents != nil {
		return o, nil
	}
	if !o.written { // The zero Overlay changes nothing.
		return Overlay{contents: new(contents)}, nil
	}
	return ParseOverlay(o.name, o.text)
}

// Name returns the overlay's file, its built-in name or the setting that made it.
func (o Overlay) Name() string { return o.name }

// Text returns YAML from which [ParseOverlay] makes the same overlay. The caller must not modify it.
func (o Overlay) Text() []byte { return o.text }

// Description returns what the overlay says that it does, if anything.
func (o Overlay) Description() string { return o.description }

// ReadOverlay reads the built-in overlay of that name, or else that file.
func ReadOverlay(nameOrPath string) (Overlay, error) {
	if text, err := embedded.ReadFile("overlays/" + nameOrPath + ".yaml"); err == nil {
		return ParseOverlay(nameOrPath, text)
	}
	file, err := os.Open(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return Overlay{}, fmt.Errorf("%s is neither a file nor a built-in overlay (%s)", nameOrPath, strings.Join(builtinOverlays(), ", "))
	}
	if err != nil {
		return Overlay{}, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxOverlayBytes+1))
	if err != nil {
		return Overlay{}, err
	}
	return ParseOverlay(nameOrPath, text)
}

// ParseOverlay reads an overlay's YAML. Errors give the name, the line and the cause.
func ParseOverlay(name string, text []byte) (Overlay, error) {
	overlay, err := parseOverlay(name, text)
	if err != nil {
		return Overlay{}, withUnseenCause(name, text, err)
	}
	return overlay, nil
}

func parseOverlay(name string, text []byte) (Overlay, error) {
	if len(text) > maxOverlayBytes {
		return Overlay{}, fmt.Errorf("%s: an overlay has at most %d bytes", name, maxOverlayBytes)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var first, second yaml.Node
	if err := decoder.Decode(&first); errors.Is(err, io.EOF) {
		return Overlay{}, fmt.Errorf("%s: the overlay is empty", name)
	} else if err != nil {
		return Overlay{}, yamlError(name, err)
	}
	if err := decoder.Decode(&second); err == nil {
		return Overlay{}, fmt.Errorf("%s:%d: a second YAML document starts here; give each overlay its own file", name, second.Line)
	} else if !errors.Is(err, io.EOF) {
		return Overlay{}, yamlError(name, err)
	}
	overlay, err := overlayFrom(name, bytes.Clone(text), first.Content[0])
	overlay.written = true
	return overlay, err
}

// Setting returns an overlay that changes one setting throughout. The path starts
// with products or groups, joined by "+", and goes on with the keys of a change;
// "ladders" may be left out, as in OZC.reduced.percent. A path may also start
// with "futures", "products" or "calendars", as in futures.ZC.max_move. The value is
// YAML, so OZC.fine={step: 1, count: 5} adds a ladder.
func Setting(settingPath, value string) (Overlay, error) {
	name, keys := settingPath+"="+value, strings.Split(settingPath, ".")
	if len(keys) < 2 || slices.Contains(keys, "") {
		return Overlay{}, fmt.Errorf("%s: the path needs a product and a setting, as in OZC.reduced.percent", name)
	}
	var parsed yaml.Node
	if err := yaml.Unmarshal([]byte(value), &parsed); err != nil || len(parsed.Content) == 0 {
		return Overlay{}, fmt.Errorf("%s: %q is not a value", name, value)
	}
	var nested any = parsed.Content[0]
	topLevel := slices.Contains([]string{"futures", "products", "calendars"}, keys[0])
	switch isMapping := len(keys) > 2 || parsed.Content[0].Kind == yaml.MappingNode; {
	case topLevel || slices.Contains(keysOf[termsSpec](), keys[1]):
	case keys[1] == "underlying" || !isMapping && slices.Contains(keysOf[productSpec](), keys[1]):
		keys, topLevel = append([]string{"products", strings.ToUpper(keys[0])}, keys[1:]...), true
	case isMapping:
		keys = slices.Insert(keys, 1, "ladders")
	}
	for _, key := range slices.Backward(keys[2:]) {
		nested = map[string]any{key: nested}
	}
	doc := map[string]any{keys[0]: map[string]any{keys[1]: nested}}
	if !topLevel {
		doc = map[string]any{"changes": []any{map[string]any{"products": strings.Split(keys[0], "+"), keys[1]: nested}}}
	}
	var root yaml.Node
	if err := root.Encode(doc); err != nil {
		return Overlay{}, fmt.Errorf("%s: %w", name, err)
	}
	forgetLines(&root)
	text, err := yaml.Marshal(&root)
	if err != nil {
		return Overlay{}, fmt.Errorf("%s: %w", name, err)
	}
	return overlayFrom(name, text, &root)
}

// AsOf returns an overlay that keeps one day's rules for the whole history.
// Products still start when they did, and later overlays apply on top.
func AsOf(date calendar.Date) Overlay {
	return Overlay{name: "rules as of " + date.String(), text: fmt.Appendf(nil, "as_of: %s\n", date), contents: &contents{doc: document{AsOf: date}}}
}

func overlayFrom(name string, text []byte, root *yaml.Node) (Overlay, error) {
	overlay := Overlay{name: name, text: text, contents: new(contents)}
	var fault *shapeFault
	if overlay.newer, fault = checkShape[document](root); fault != nil {
		return Overlay{}, located(name, fault.line, fault.message)
	}
	if err := decodeInParts(root, &overlay.doc); err != nil {
		return Overlay{}, yamlError(name, err)
	}
	overlay.description, overlay.order = overlay.doc.Description, orderOf(root)
	return overlay, nil
}

func forgetLines(node *yaml.Node) {
	node.Line = 0
	for _, child := range node.Content {
		forgetLines(child)
	}
}

var yamlLine = regexp.MustCompile(`line (\d+): (.*)`)

func yamlError(name string, err error) error {
	if parts := yamlLine.FindStringSubmatch(err.Error()); parts != nil {
		return fmt.Errorf("%s:%s: %s", name, parts[1], parts[2])
	}
	return fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "yaml: "))
}

func builtinOverlays() []string {
	names, _ := fs.Glob(embedded, "overlays/*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names
}
