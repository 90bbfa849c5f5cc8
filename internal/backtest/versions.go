package backtest

import (
	"cmp"
	"slices"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Versions gives the rules to replay with in place of each rulebook that decided
// part of a journal. One that it lacks stands for itself.
type Versions map[*rules.Rulebook]*rules.Rulebook

// Of returns the rules for an entry.
func (v Versions) Of(entry *feed.Entry) *rules.Rulebook {
	return cmp.Or(v[entry.Rulebook], entry.Rulebook)
}

// applyEntry applies a row of a journal to its book, under the version of its rules.
func (r *Replay) applyEntry(row feed.Row) *engine.Result {
	r.rulebook = r.options.Versions.Of(row.Entry)
	under, books, refusal := r.engines.routeEntry(row, r.rulebook)
	result := r.market.ApplyUnder(under, books, row.Input)
	if result.Refusal = cmp.Or(refusal, result.Refusal); row.Entry.Extra {
		result.Refusal = nil // An input is refused once.
	}
	return result
}

// engines has one for each rulebook that was asked for.
type engines map[*rules.Rulebook]*engine.Engine

func (e engines) of(rulebook *rules.Rulebook) *engine.Engine {
	if e[rulebook] == nil {
		e[rulebook] = engine.New(rulebook)
	}
	return e[rulebook]
}

// routeEntry returns the books that a row of a journal is for, under a version of its rules.
func (e engines) routeEntry(row feed.Row, version *rules.Rulebook) (under *engine.Engine, books []string, refusal *events.Refusal) {
	entry, under := row.Entry, e.of(version)
	if row.Input == nil {
		return under, []string{entry.Book}, nil
	}
	books, refusal = under.Route(row.Input)
	if entry.Book != "" {
		// The other books have rows of their own, unless only this version has them.
		served := books
		if version != entry.Rulebook && !entry.Extra {
			served, _ = e.of(entry.Rulebook).Route(row.Input)
		}
		books = slices.DeleteFunc(slices.Clone(books), func(book string) bool { return book != entry.Book && slices.Contains(served, book) })
	}
	return under, books, refusal
}
