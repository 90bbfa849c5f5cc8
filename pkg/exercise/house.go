// Package exercise carries out exercise and assignment, as CBOT rule 10A02 has
// them: notices, automatic exercise at expiry, the draw among the shorts, and the
// futures or cash that follow.
//
// It is pure, like the engine: it has no clock, no I/O and no randomness but a
// cutoff's seed. A [House] takes inputs with [House.Apply]. A series that has its
// positions and a cutoff with its prices is then due, and [House.Decide] decides
// it. They are separate calls so that a caller can bound its work, and when it
// makes the second never changes a series' records.
//
//	house.go        the state, and the two calls
//	check.go        what is refused whatever the state
//	series.go       a series, its days, and which of them is its expiry
//	terms.go        the terms that a series keeps from its first day
//	positions.go    parts, and the balance of longs and shorts
//	instruction.go  notices to exercise and to abandon
//	cutoff.go       5:30 p.m., and the day's prices
//	decide.go       who exercises, and who is assigned
//	draw.go         the random draw, and pro rata
//	delivery.go     what an option becomes
//	waiting.go      what is still owed a decision
//	nearmoney.go    large positions near the money
package exercise

import (
	"iter"
	"maps"
	"slices"

	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// House is a clearing house's state. Its exported parts are for storing: only
// its methods change them. It is for one goroutine.
type House struct {
	// Rules may be replaced between calls.
	Rules *rules.Rulebook
	// Owns says which series are this house's, where several share a market. Each
	// is given every cutoff. Nil owns all.
	Owns func(events.SeriesID) bool

	Series map[events.SeriesID]*Series
	// Cutoffs are in the order of their arrival. One that changes is replaced, never modified.
	Cutoffs []*Cutoff

	changed map[events.SeriesID]bool
}

// NewHouse returns a house that has had no input. The rules must be of edition 2 or later.
func NewHouse(rulebook *rules.Rulebook) *House {
	return &House{Rules: rulebook, Series: map[events.SeriesID]*Series{}, changed: map[events.SeriesID]bool{}}
}

// Outcome is what came of an input.
type Outcome struct {
	// Records are for the members, in order: the decisions that the input's series
	// was due before it, and an instruction's answer.
	Records []events.Record
	// Refusal is set for positions or a cutoff that were turned down. An instruction's is in its answer.
	Refusal *events.Refusal
	// OpenInterest is set when the input completed a day's positions. It names no member.
	OpenInterest *events.OpenInterest
}

// Apply takes one input, and keeps it: the caller must not modify it afterwards.
func (h *House) Apply(in events.ClearingInput) Outcome {
	id, refusal := Check(h.Rules, in)
	if refusal != nil {
		return Refused(in, refusal)
	}
	outcome := Outcome{Records: slices.Collect(h.Decide(id))}
	switch in := in.(type) {
	case *events.Positions:
		outcome.OpenInterest, outcome.Refusal = h.takePositions(h.session(id, in.TradeDate), in)
	case *events.ExerciseInstruction:
		outcome.Records = append(outcome.Records, h.instruct(h.session(id, in.TradeDate), in))
	case *events.ExerciseCutoff:
		outcome.Refusal = h.cutOff(in)
	}
	return outcome
}

// Refused returns the outcome of an input that is turned down. The input may be nil.
func Refused(in events.ClearingInput, refusal *events.Refusal) Outcome {
	if instruction, ok := in.(*events.ExerciseInstruction); ok {
		return Outcome{Records: []events.Record{instruction.Answer(refusal)}}
	}
	return Outcome{Refusal: refusal}
}

// Due returns, in order, the series that [House.Decide] has something to decide for.
func (h *House) Due() []events.SeriesID {
	var due []events.SeriesID
	for id := range h.Series {
		if h.IsDue(id) {
			due = append(due, id)
		}
	}
	slices.SortFunc(due, events.SeriesID.Compare)
	return due
}

// IsDue reports whether a day of the series has all that its decision needs.
func (h *House) IsDue(id events.SeriesID) bool {
	for s := range h.undecided(id) {
		if h.lacks(s) == "" {
			return true
		}
	}
	return false
}

// Decide decides those days of a series that are due, once and for good. It yields
// the records as it makes them, so that none need be held. The caller must take them all.
func (h *House) Decide(id events.SeriesID) iter.Seq[events.Record] {
	return func(yield func(events.Record) bool) {
		for s := range h.undecided(id) {
			if h.lacks(s) != "" {
				continue
			}
			series := h.touch(id)
			series.Decided = append(series.Decided, s.date)
			for record := range s.decide(h.closing(s)) {
				if !yield(record) {
					return
				}
			}
		}
	}
}

// TakeChanged returns, in order, the series that have changed since it was last called.
func (h *House) TakeChanged() []events.SeriesID {
	defer clear(h.changed)
	return slices.SortedFunc(maps.Keys(h.changed), events.SeriesID.Compare)
}

func (h *House) touch(id events.SeriesID) *Series {
	if h.Series[id] == nil {
		h.Series[id] = &Series{ID: id}
	}
	h.changed[id] = true
	return h.Series[id]
}
