package rules

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Load returns the newest edition of the built-in rulebook with the overlays on
// top. Later ones win: a change with no date holds in every version, and a dated
// one from its date on. [Set.Load] takes any edition.
func Load(overlays ...Overlay) (*Rulebook, error) { return load(NewestEdition(), overlays) }

func load(edition Edition, overlays []Overlay) (*Rulebook, error) {
	builtin, err := edition.documents()
	if err != nil {
		return nil, err
	}
	l := loader{
		rulebook:  &Rulebook{set: Set{Edition: edition}, futures: map[string]*Future{}, codes: map[string]productCode{}},
		schedules: map[scheduleKey]*schedule{}, named: map[string]*calendar.Calendar{},
	}
	for _, overlay := range overlays {
		l.rulebook.set.Overlays = append(l.rulebook.set.Overlays, overlay.folded())
	}
	for _, overlay := range slices.Concat(builtin, overlays) {
		if overlay, err = overlay.unfolded(); err != nil {
			return nil, err
		}
		l.gather(place{overlay: &overlay})
	}
	l.rulebook.calendar = calendar.New(l.closures, l.openings)
	l.rulebook.exceptions = fmt.Sprint(asSet(l.closures), asSet(l.openings))
	for _, step := range []func() error{
		l.checkEdition, l.checkNewerKeys, l.defineFutures, l.checkCalendars, l.defineProducts, l.claimAliases,
		l.joinLadderPieces, l.applyChanges, l.applyExceptions, l.applyStlags, l.applyFeed,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	l.rulebook.index()
	return l.rulebook, nil
}

func asSet(dates []calendar.Date) []calendar.Date {
	return slices.Compact(slices.Sorted(slices.Values(dates)))
}

// loader gathers what the documents say, and then builds the rulebook from it.
type loader struct {
	rulebook  *Rulebook
	schedules map[scheduleKey]*schedule
	named     map[string]*calendar.Calendar

	documents          []place
	futures            definitions[futureSpec]
	products           definitions[productSpec]
	calendars          definitions[calendarSpec]
	changes            []*change
	closures, openings []calendar.Date
}

// definitions are specs by code, in the order in which they first appeared.
type definitions[T any] struct {
	codes  []string
	specs  map[string]*T
	places map[string]place
}

// merge adds a spec, or overwrites those fields of a known one that it gives.
func (d *definitions[T]) merge(code string, spec T, at place) {
	if d.specs == nil {
		d.specs, d.places = map[string]*T{}, map[string]place{}
	}
	if d.specs[code] == nil {
		d.codes, d.specs[code] = append(d.codes, code), new(T)
	}
	d.places[code] = at
	known, given := reflect.ValueOf(d.specs[code]).Elem(), reflect.ValueOf(spec)
	for i := range given.NumField() {
		if !given.Field(i).IsZero() {
			known.Field(i).Set(given.Field(i))
		}
	}
}

func (l *loader) gather(root place) {
	doc := &root.overlay.doc
	l.documents = append(l.documents, root)
	if doc.AsOf != 0 {
		l.freeze(doc.AsOf)
	}
	for code, at := range root.entries("futures") {
		spec := doc.Futures[code]
		if spec.contract() != (ContractTerms{}) {
			spec.Basis = cmp.Or(spec.Basis, events.BasisAssumed)
		}
		l.futures.merge(code, spec, at)
	}
	for code, at := range root.entries("products") {
		spec := doc.Products[code]
		if spec.Pair != nil && spec.Terms.Cycle == nil {
			spec.Terms.Cycle = []cycleSpec{{Nearest: 1, Months: cycleMonths{letters: 1 << spec.Pair.series}}}
		}
		l.yieldTo(code, &spec, root.overlay)
		l.products.merge(code, spec, at)
		l.changes = append(l.changes, &change{changeSpec: changeSpec{Products: []string{code}, Terms: spec.Terms}, place: at, defines: code})
	}
	for i, spec := range doc.Changes {
		if Edition(spec.SinceEdition) <= l.rulebook.set.Edition {
			l.changes = append(l.changes, &change{changeSpec: spec, place: root.at("changes").at(i)})
		}
	}
	l.gatherCalendars(root)
	doc.Books.patch(&l.rulebook.bookTerms)
	l.closures = append(l.closures, doc.Closures...)
	l.openings = append(l.openings, doc.Openings...)
}

// yieldTo drops a product that came with a later edition if an overlay defines it
// whole. The overlay may be older, and an upgrade must not mix the two.
func (l *loader) yieldTo(code string, spec *productSpec, overlay *Overlay) {
	if overlay.builtin || l.products.specs[code] == nil || spec.Parent == "" && (spec.Expiry == "" || spec.Future == "" && spec.Legs == nil) {
		return
	}
	first := slices.IndexFunc(l.changes, func(c *change) bool { return c.defines == code })
	if first >= 0 && l.changes[first].place.overlay.edition > FirstEdition {
		l.changes = slices.Delete(l.changes, first, first+1)
		l.products.codes = slices.DeleteFunc(l.products.codes, func(known string) bool { return known == code })
		delete(l.products.specs, code)
	}
}

// freeze keeps the changes so far that were in force on a date, and undates them.
func (l *loader) freeze(date calendar.Date) {
	l.changes = slices.DeleteFunc(l.changes, func(c *change) bool { return !c.holdsOn(date) })
	for _, c := range l.changes {
		c.From, c.Until, c.frozen = 0, 0, true
	}
}

// applyExceptions records moved expiries and skipped series.
func (l *loader) applyExceptions() error {
	for _, root := range l.documents {
		for key, at := range root.entries("expiries") {
			id, _ := events.ParseSeriesID(key) // The shape check has read it.
			if err := l.moveExpiry(id, root.overlay.doc.Expiries[id]); err != nil {
				return at.errorf("%v", err)
			}
		}
		for i, id := range root.overlay.doc.Skip {
			series, err := l.rulebook.Series(id)
			if root.overlay.builtin && err != nil {
				continue // An overlay has made the product its own.
			}
			if err != nil {
				return root.at("skip").at(i).errorf("%v", err)
			}
			series.Product.skipped[series.ID] = true
		}
	}
	return nil
}

func (l *loader) moveExpiry(id events.SeriesID, day calendar.Date) error {
	series, err := l.rulebook.Series(id)
	if err != nil {
		return err
	}
	delete(series.Product.moved, series.ID)
	series, _ = l.rulebook.Series(id)
	switch moved := day - series.LastTradingDay; {
	case !series.Product.Calendar().IsScheduled(day):
		return fmt.Errorf("%s cannot expire on %s, which is not a business day", id, day)
	case max(moved, -moved) > maxExpiryMove:
		return fmt.Errorf("%s is due to expire on %s, and can move by at most %d days", id, series.LastTradingDay, maxExpiryMove)
	}
	series.Product.moved[series.ID] = day
	return nil
}
