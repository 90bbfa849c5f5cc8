package rules

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/strikeline/strikeline/pkg/events"
)

// maxShapeChecks bounds the work that aliases of aliases can cause.
const maxShapeChecks = 2_000_000

// shapeFault is a mistake that one YAML node shows on its own. The YAML
// library would find most of them, but with no line or with Go's type names.
type shapeFault struct {
	line    int
	message string
}

type shapeChecker struct {
	checks int
	// newer are the keys that the first edition lacks, outside changes that say which edition they are for.
	newer []*yaml.Node
}

// checkShape holds a node against the keys, values and tags of a spec type.
func checkShape[T any](node *yaml.Node) (newer []*yaml.Node, fault *shapeFault) {
	var c shapeChecker
	fault = c.check(node, reflect.StructField{Type: reflect.TypeFor[T]()}, "the overlay")
	return c.newer, fault
}

func faultAt(node *yaml.Node, format string, args ...any) *shapeFault {
	return &shapeFault{node.Line, fmt.Sprintf(format, args...)}
}

func (c *shapeChecker) check(node *yaml.Node, field reflect.StructField, key string) *shapeFault {
	if c.checks++; c.checks > maxShapeChecks {
		return faultAt(node, "the overlay's aliases expand to too many values")
	}
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if field.Type.Kind() == reflect.Pointer {
		field.Type = field.Type.Elem()
	}
	switch kind := field.Type.Kind(); {
	case node.Tag == "!!null":
		return faultAt(node, "%s has no value", key)
	case !isText(field.Type) && (kind == reflect.Struct || kind == reflect.Map):
		return c.checkMapping(node, field.Type, key, true)
	case kind != reflect.Slice:
		return checkScalar(node, field, key)
	case node.Kind != yaml.SequenceNode:
		return faultAt(node, "%s must be a list, written [a, b] or with a dash before each item", key)
	}
	field.Type = field.Type.Elem()
	for _, item := range node.Content {
		if fault := c.check(item, field, key); fault != nil {
			return fault
		}
	}
	return nil
}

func (c *shapeChecker) checkMapping(node *yaml.Node, spec reflect.Type, key string, mayMerge bool) *shapeFault {
	if node.Kind != yaml.MappingNode {
		return faultAt(node, "%s must hold keys with values", key)
	}
	if spec == reflect.TypeFor[changeSpec]() && isForLaterEdition(node) {
		defer func(before []*yaml.Node) { c.newer = before }(c.newer)
	}
	var keys []string
	var fields []reflect.StructField
	if spec.Kind() == reflect.Struct {
		keys, fields = fieldsOf(spec)
	}
	lines := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		name, value := pair[0], pair[1]
		var fault *shapeFault
		earlier, twice := lines[name.Value]
		switch lines[name.Value] = name.Line; {
		case twice:
			fault = faultAt(name, "mapping key %.40q already defined at line %d", name.Value, earlier)
		case key == "ladders" && len(lines) > maxLadders:
			fault = faultAt(name, "a change names at most %d ladders", maxLadders)
		case name.Tag == "!!merge" && mayMerge && spec.Kind() == reflect.Struct:
			fault = c.checkMapping(cmp.Or(value.Alias, value), spec, key, false)
		case name.Tag == "!!merge":
			fault = faultAt(name, "<< takes one alias of settings that have no << themselves")
		case spec.Kind() == reflect.Map:
			if fault = checkScalar(name, reflect.StructField{Type: spec.Key()}, key); fault == nil {
				fault = c.check(value, reflect.StructField{Type: spec.Elem()}, name.Value)
			}
		default:
			if i := slices.Index(keys, name.Value); i >= 0 && name.Kind == yaml.ScalarNode {
				if fields[i].Tag.Get("edition") != "" || isNewerValue(name.Value, cmp.Or(value.Alias, value).Value, spec) {
					c.newer = append(c.newer, name)
				}
				fault = c.check(value, fields[i], name.Value)
			} else {
				fault = faultAt(name, "unknown key %.40q in %s; the keys are %s", name.Value, key, strings.Join(keys, ", "))
			}
		}
		if fault != nil {
			return fault
		}
	}
	return nil
}

func checkScalar(node *yaml.Node, field reflect.StructField, key string) *shapeFault {
	if node.Kind != yaml.ScalarNode || node.Tag == "!!null" {
		return faultAt(node, "%s must be a single value", key)
	}
	value, kind := reflect.New(field.Type).Interface(), field.Type.Kind()
	if text, ok := value.(encoding.TextUnmarshaler); ok {
		if err := text.UnmarshalText([]byte(node.Value)); err != nil {
			return faultAt(node, "%s: %v", key, err)
		}
	} else if kind == reflect.Int && node.Tag != "!!int" {
		return faultAt(node, "%s: %.40q is not a whole number", key, node.Value)
	} else if kind == reflect.Bool && node.Decode(value) != nil {
		return faultAt(node, "%s: %.40q is neither true nor false", key, node.Value)
	}
	if choices := strings.Fields(field.Tag.Get("oneof")); len(choices) > 0 && !slices.Contains(choices, node.Value) {
		return faultAt(node, "%s: %.40q is not one of %s", key, node.Value, strings.Join(choices, ", "))
	}
	if least, most, bounded := strings.Cut(field.Tag.Get("range"), ".."); bounded {
		low, _ := events.ParsePrice(least)
		high, _ := events.ParsePrice(most)
		if number, err := events.ParsePrice(node.Value); err != nil || number < low || number > high {
			return faultAt(node, "%s: %.40s is not from %s to %s", key, node.Value, least, most)
		}
	}
	return nil
}

// isText reports whether a type parses itself from a single value.
func isText(spec reflect.Type) bool {
	return reflect.PointerTo(spec).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// specFields are a spec's YAML keys and their fields, with inlined ones in place.
type specFields struct {
	keys   []string
	fields []reflect.StructField
}

// knownFields has them by type, as reflection would otherwise take half of a shape check.
var knownFields sync.Map

func fieldsOf(spec reflect.Type) (keys []string, fields []reflect.StructField) {
	if known, found := knownFields.Load(spec); found {
		return known.(specFields).keys, known.(specFields).fields
	}
	for field := range spec.Fields() {
		if key := field.Tag.Get("yaml"); key != ",inline" {
			keys, fields = append(keys, key), append(fields, field)
			continue
		}
		innerKeys, innerFields := fieldsOf(field.Type)
		keys, fields = append(keys, innerKeys...), append(fields, innerFields...)
	}
	knownFields.Store(spec, specFields{keys, fields})
	return keys, fields
}

func keysOf[T any]() []string {
	keys, _ := fieldsOf(reflect.TypeFor[T]())
	return keys
}
