package rules

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// maxRangeStrikes bounds one ladder's range at the highest plausible price, so
// that a tiny step cannot exhaust memory.
const maxRangeStrikes = 10_000

// change is a patch to some products' terms.
type change struct {
	changeSpec
	place place
	// frozen changes lost their date to as_of, and may name ladders that went with it.
	frozen bool
	// usedLadders are those of its ladders that some product had, or got.
	usedLadders []string
	// defines is the product's code, where the change is the terms under products.
	defines string
}

func (c *change) holdsOn(date calendar.Date) bool {
	return c.From <= date && (c.Until == 0 || date < c.Until)
}

// applyChanges gives each product one version of its terms for each date on
// which a change to it, or to its parent, takes effect.
func (l *loader) applyChanges() error {
	direct := map[*change][]*Product{}
	type naming struct {
		change  *change
		product *Product
	}
	isDirect := map[naming]bool{}
	changesTo := map[*Product][]*change{}
	children := map[*Product][]*Product{}
	for _, product := range l.rulebook.products {
		children[product.parent] = append(children[product.parent], product)
	}
	work := workFor(len(l.rulebook.products))
	for _, c := range l.changes {
		if len(c.Products) == 0 {
			return c.place.errorf("a change needs products, such as [OZC], [livestock] or [all]")
		}
		if c.Until != 0 && c.Until <= c.From {
			return c.place.at("until").errorf("until, %s, must come after from, %s", c.Until, c.From)
		}
		for i, name := range c.Products {
			named, err := l.rulebook.named(name)
			if err != nil {
				return c.place.at("products").at(i).errorf("%v", err)
			}
			if l.rulebook.codes[strings.ToUpper(name)].product == nil { // A group is searched for.
				err = work.spend(c, len(l.rulebook.products)*stepCost)
			}
			if err != nil {
				return err
			}
			direct[c] = append(direct[c], named...)
		}
		for _, named := range direct[c] {
			if err := work.spend(c, (8+len(children[named]))*stepCost); err != nil {
				return err
			}
			isDirect[naming{c, named}] = true
			for _, product := range append([]*Product{named}, children[named]...) {
				if before := changesTo[product]; len(before) == 0 || before[len(before)-1] != c {
					changesTo[product] = append(before, c)
				}
			}
		}
	}
	for _, product := range l.rulebook.products {
		inherited := func(c *change) bool { return product.parent != nil && !isDirect[naming{c, product}] }
		if err := product.resolve(changesTo[product], inherited, &work); err != nil {
			return err
		}
	}
	for _, c := range l.changes {
		for _, name := range slices.Sorted(maps.Keys(c.Terms.Ladders)) {
			if !c.frozen && !slices.Contains(c.usedLadders, name) {
				return c.place.at("ladders").at(name).errorf("%s has no ladder %.40q, only %s; a new one needs a step, and a percent or a count",
					strings.Join(c.Products, ", "), name, ladderNames(direct[c]))
			}
		}
	}
	return nil
}

func (p *Product) resolve(changes []*change, inherited func(*change) bool, work *work) error {
	dates := []calendar.Date{0}
	for _, c := range changes {
		if c.From > p.Start {
			dates = append(dates, c.From)
		}
		if c.Until > p.Start {
			dates = append(dates, c.Until)
		}
	}
	slices.Sort(dates)
	for _, date := range slices.Compact(dates) {
		terms := Terms{From: date}
		var last place
		for _, c := range changes {
			if err := work.spend(c, stepCost*(1+len(terms.Ladders))+len(terms.Source)); err != nil {
				return err
			}
			if !c.holdsOn(max(date, p.Start)) {
				continue
			}
			last = c.place
			if err := c.patch(&terms, p, inherited(c)); err != nil {
				return err
			}
		}
		if err := p.complete(&terms); err != nil {
			return last.errorf("%s: %v", p.Code, err)
		}
		p.versions = append(p.versions, terms)
	}
	return nil
}

// patch applies the change to one version. A child takes its parent's ladders
// and other rules, but has its own cycle, and is never better sourced.
func (c *change) patch(terms *Terms, p *Product, inherited bool) error {
	spec := &c.Terms
	if spec.Cycle != nil && (!inherited || p.Kind == Standard) {
		cycle, err := p.cycleFrom(spec.Cycle)
		if err != nil {
			return c.place.at("cycle").errorf("%s: %v", p.Code, err)
		}
		terms.cycle = cycle
	}
	before := terms.Ladders
	if len(spec.Ladders) > 0 {
		before = slices.Clone(before)
	}
	for _, name := range slices.Sorted(maps.Keys(spec.Ladders)) {
		if err := c.patchLadder(terms, p, name); err != nil {
			return c.place.at("ladders").at(name).errorf("%s's ladder %s: %v", p.Code, name, err)
		}
	}
	switch overlay := c.place.overlay; {
	case spec.Basis != "" && inherited:
		terms.Basis = weaker(terms.Basis, spec.Basis)
	case spec.Basis != "":
		terms.Basis = spec.Basis
	case !overlay.builtin && !slices.EqualFunc(before, terms.Ladders, sameStrikes):
		terms.Basis = events.BasisAssumed // No notice stands behind it any more.
	}
	if overlay := c.place.overlay; !overlay.builtin {
		terms.Source = strings.TrimPrefix(terms.Source+"; "+cmp.Or(spec.Source, overlay.name), "; ")
		terms.Note = cmp.Or(spec.Note, terms.Note)
	} else if spec.Source != "" {
		terms.Source, terms.Note = spec.Source, spec.Note
	}
	terms.Rank = cmp.Or(spec.Rank, terms.Rank)
	terms.Requests = cmp.Or(spec.Requests, terms.Requests)
	terms.ExerciseStyle = cmp.Or(spec.ExerciseStyle, terms.ExerciseStyle)
	terms.Cite = spec.Cite.or(terms.Cite)
	terms.negativeBelow = cmp.Or(spec.NegativeBelow, terms.negativeBelow)
	take(&terms.Delisting, spec.Delisting.Enabled)
	take(&terms.KeepDays, spec.Delisting.KeepDays)
	take(&terms.LastTradingTime, spec.LastTradingTime)
	spec.Guards.patch(&terms.Guards)
	spec.Contract.patch(&terms.Contract)
	spec.Symbol.patch(&terms.Symbol)
	spec.Exercise.patch(&terms.Exercise, c.place.overlay.builtin)
	return nil
}

// patchLadder passes over a product that lacks the ladder, unless the change
// gives enough to make one. So a change can name a whole group, or all dates.
func (c *change) patchLadder(terms *Terms, p *Product, name string) error {
	spec := c.Terms.Ladders[name]
	i := slices.IndexFunc(terms.Ladders, func(l Ladder) bool { return l.Name == name })
	if i < 0 {
		if !spec.isWhole() {
			return nil
		}
		i, terms.Ladders = len(terms.Ladders), append(terms.Ladders, Ladder{Name: name, Centre: OnSettlement, signed: p.Signed()})
	}
	if !slices.Contains(c.usedLadders, name) {
		c.usedLadders = append(c.usedLadders, name)
	}
	if spec.Enabled != nil && !*spec.Enabled {
		terms.Ladders = slices.Delete(terms.Ladders, i, i+1)
		return nil
	}
	ladder := &terms.Ladders[i]
	if spec.Percent != 0 || spec.Count != 0 {
		ladder.Percent, ladder.Count = spec.Percent, spec.Count
	}
	ladder.Step, ladder.FineBelow = cmp.Or(spec.Step, ladder.Step), cmp.Or(spec.FineBelow, ladder.FineBelow)
	ladder.Centre, ladder.Rule = cmp.Or(spec.Centre, ladder.Centre), cmp.Or(spec.Rule, ladder.Rule)
	take(&ladder.FineStep, spec.FineStep)
	take(&ladder.First, spec.First)
	take(&ladder.OwnMonth, spec.OwnMonth)
	take(&ladder.LastDays, spec.LastDays)
	take(&ladder.Beyond, spec.Beyond)
	ladder.Rank = cmp.Or(spec.Rank, ladder.Rank)
	if spec.Below != nil {
		ladder.Below = Reach(*spec.Below)
	}
	if spec.Tie != "" {
		ladder.TieDown = spec.Tie == "down"
	}
	if spec.Always != nil {
		ladder.Always = spec.Always
	}
	if spec.Never != nil {
		ladder.Never = spec.Never
	}
	return ladder.check(p)
}

func (l *Ladder) check(p *Product) error {
	finest, future, below := cmp.Or(l.FineStep, l.Step), p.Legs[0].Future, l.reachBelow()
	switch strikes := (l.Percent.Of(future.High) + below.Percent.Of(future.High)) / finest; {
	case l.Percent != 0 && l.Count != 0, below.Percent != 0 && below.Count != 0:
		return errors.New("give a percent or a count, not both")
	case p.Kind == Spread && l.hasPercent():
		return errors.New("a spread's price can be zero, so it takes a count and not a percent")
	case l.signed && l.hasPercent():
		return fmt.Errorf("%s's price can be zero, as its low is %s, so the ladder takes a count and not a percent", future.Code, future.Low)
	case l.Beyond != "" && l.hasPercent():
		return errors.New("wings are counted from the edge of another ladder, so they take a count and not a percent")
	case l.Rank == Futures && future.lastDays == nil:
		return fmt.Errorf("to rank by futures, give %s a last_day, which says when a contract stops counting", future.Code)
	case l.FineStep != 0 && (l.FineStep > l.Step || l.FineBelow == 0 || l.FineBelow%l.Step != 0 || l.FineBelow%l.FineStep != 0):
		return fmt.Errorf("fine_step, %s, must not exceed step, %s, and both must divide fine_below, %s; a fine_step of 0 removes it", l.FineStep, l.Step, l.FineBelow)
	case strikes > maxRangeStrikes:
		return fmt.Errorf("a step of %s over %s could need %d strikes at once, and the limit is %d", finest, l.Percent, strikes, maxRangeStrikes)
	}
	return nil
}

// complete checks a version once every change is in, and fills in what follows from it.
func (p *Product) complete(terms *Terms) error {
	if len(terms.cycle) == 0 || len(terms.Ladders) == 0 {
		return errors.New("a product needs a cycle and at least one ladder, on every date")
	}
	for _, term := range terms.cycle {
		p.months |= term.months
	}
	chapter := cmp.Or(strings.TrimSpace(p.Exchange+" "+p.Chapter), p.Code)
	terms.Cite = terms.Cite.or(Citations{Listing: chapter, Request: cmp.Or(terms.Cite.Discretion, chapter), Discretion: chapter, Expiry: chapter})
	for i := range terms.Ladders {
		terms.Ladders[i].Rule = cmp.Or(terms.Ladders[i].Rule, chapter)
	}
	slices.SortStableFunc(terms.Ladders, func(a, b Ladder) int { return cmp.Compare(b.Step, a.Step) })
	if err := p.linkLadders(terms); err != nil {
		return err
	}
	terms.Basis = cmp.Or(terms.Basis, events.BasisAssumed)
	terms.Contract = terms.Contract.or(p.Legs[0].Future.Contract)
	return p.completeExercise(&terms.Exercise)
}

func (c Citations) or(other Citations) Citations {
	return Citations{
		Listing: cmp.Or(c.Listing, other.Listing), Request: cmp.Or(c.Request, other.Request),
		Discretion: cmp.Or(c.Discretion, other.Discretion), Expiry: cmp.Or(c.Expiry, other.Expiry),
	}
}

// sameStrikes leaves aside which kinds of series never get a ladder: a source
// still stands behind the strikes of those that do.
func sameStrikes(a, b Ladder) bool {
	return a.Grid == b.Grid && a.Count == b.Count && a.Percent == b.Percent && a.Centre == b.Centre &&
		a.Below == b.Below && a.Beyond == b.Beyond && a.TieDown == b.TieDown && a.Rank == b.Rank && a.LastDays == b.LastDays &&
		a.First == b.First && a.OwnMonth == b.OwnMonth && slices.Equal(a.Always, b.Always)
}

func ladderNames(products []*Product) string {
	var names []string
	for _, product := range products {
		for _, terms := range product.versions {
			for _, ladder := range terms.Ladders {
				names = append(names, ladder.Name)
			}
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}

func take[T any](setting, given *T) {
	if given != nil {
		*setting = *given
	}
}
