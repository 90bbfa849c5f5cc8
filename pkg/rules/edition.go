package rules

import (
	"embed"
	"fmt"
	"io/fs"
	"reflect"
	"slices"
	"strconv"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Edition numbers the built-in rulebook. Whatever changes a decision or an
// event's bytes is data in a new edition, and a released one never changes. So a
// new release decides as the old one did until a deployment is upgraded, and can
// replay any history.
type Edition int

// FirstEdition is that of release 1.0.
const FirstEdition Edition = 1

// NewestEdition returns the edition that [Load] uses.
func NewestEdition() Edition { return 2 }

//go:embed rulebook overlays/*.yaml
var embedded embed.FS

// documents returns the built-in files of an edition, after those of the editions before it.
func (e Edition) documents() ([]Overlay, error) {
	if e < FirstEdition || e > NewestEdition() {
		return nil, fmt.Errorf("this release has editions %d to %d of the rulebook, and not edition %d", FirstEdition, NewestEdition(), e)
	}
	editions, err := readEditions()
	if err != nil {
		return nil, err
	}
	return slices.Concat(editions[:e]...), nil
}

// readEditions reads each edition's own files, in the order of their names.
var readEditions = sync.OnceValues(func() ([][]Overlay, error) {
	editions := make([][]Overlay, NewestEdition())
	for i := range editions {
		names, _ := fs.Glob(embedded, fmt.Sprintf("rulebook/edition-%d/*.yaml", i+1))
		if i == 0 {
			names = append(names, "rulebook/stlags.yaml") // It decides nothing, so it is in every edition and can change.
		}
		for _, name := range names {
			text, err := embedded.ReadFile(name)
			if err != nil {
				return nil, err
			}
			file, err := ParseOverlay(name, text)
			if err != nil {
				return nil, err
			}
			file.builtin, file.edition = true, Edition(i+1)
			editions[i] = append(editions[i], file)
		}
	}
	return editions, nil
})

// checkNewerKeys refuses, on edition 1, the keys and values that release 1.0 could not read.
func (l *loader) checkNewerKeys() error {
	for _, root := range l.documents {
		if newer := root.overlay.newer; len(newer) > 0 && l.rulebook.set.Edition == FirstEdition {
			return located(root.overlay.name, newer[0].Line,
				newer[0].Value+", as it is given here, needs edition 2 of the rulebook, and this runs on edition 1; run `processor upgrade` first")
		}
	}
	return nil
}

// isNewerValue reports whether a key of edition 1 has a value that it did not take then.
func isNewerValue(key, value string, spec reflect.Type) bool {
	switch {
	case key == "low":
		number, _ := events.ParsePrice(value)
		return number <= 0
	case key == "expiry" && spec == reflect.TypeFor[productSpec]():
		return !calendar.Expiry(value).IsNamed()
	case key == "first", key == "nearest" && spec == reflect.TypeFor[cycleSpec]():
		number, _ := events.ParsePrice(value)
		return number > 60*events.One
	}
	return false
}

func isForLaterEdition(change *yaml.Node) bool {
	since, _ := child(change, "since_edition")
	if since == nil {
		return false
	}
	edition, _ := strconv.Atoi(since.Value)
	return Edition(edition) > FirstEdition
}
