// Package decide is the processor's second step: it applies one journal partition
// to its books. It does no I/O, so the live loop, a replay and a preview share it.
package decide

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/journal/route"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// Outcome is what one journal record caused.
type Outcome struct {
	Entry     journal.Entry
	Partition int32
	Offset    int64
	// Under is the rules that it was decided by.
	Under ruleset.Standing

	Events    []events.Event
	Answer    *events.StrikeRequestAnswered
	Rejection *events.InputRejected
	// Notes are for the same journal partition, in the same transaction.
	Notes []journal.Entry

	// Repeat is set if the input had been applied before, and so caused nothing.
	Repeat bool
	// Panic is the cause and the stack, if the engine panicked.
	Panic string
	// Outgrown is set if the input was taken back, as a chain would not have fitted in a record.
	Outgrown *events.Refusal
	// OtherRulebook is set if a rulebook other than the decider's routed the
	// input, or decided the entry before it with no switch between them.
	OtherRulebook string
}

// Config is what a decider needs besides the state.
type Config struct {
	Journal state.Journal
	Release string
	// Unpinned gives the rules until the partition meets its first switch.
	Unpinned Chooser
	// WhatIf has it give them after a switch too. Only a replay may set it.
	WhatIf bool
}

// Decider applies one journal partition to its books.
type Decider struct {
	Config
	partition *state.Partition

	under  ruleset.Standing
	by     state.DecidedBy
	engine *engine.Engine
	// apply is the engine's, except in tests that need it to panic.
	apply func(*engine.Engine, *engine.Book, events.Input, *engine.Result)

	// untaken holds what each book has been given since TakeChanges.
	untaken map[string][]step
	// atStake is how many strikes those books had when they were first given one.
	atStake int
	chains  *chains

	result  engine.Result
	outcome Outcome
}

// A step is an input and the engine that it went to. With no input, it is a change of rules.
type step struct {
	engine *engine.Engine
	input  events.Input
}

// New returns a decider that goes on from the partition's state.
func New(config Config, partition *state.Partition) (*Decider, error) {
	d := &Decider{Config: config, partition: partition, apply: apply, untaken: make(map[string][]step), chains: newChains(partition)}
	progress := partition.Progress()
	if last := progress.Decider(); last.Change > 0 {
		pinned, err := ruleset.Recorded(progress, last)
		if err != nil {
			return nil, err
		}
		d.use(ruleset.Standing{Rules: pinned, Change: last.Change})
	}
	return d, nil
}

func apply(e *engine.Engine, book *engine.Book, in events.Input, result *engine.Result) {
	if in == nil {
		e.Adopt(book, result)
	} else {
		e.Apply(book, in, result)
	}
}

// State returns the books, with every entry so far applied.
func (d *Decider) State() *state.Partition { return d.partition }

// Under returns the rules of the last entry. Under flags they are zero before the first.
func (d *Decider) Under() ruleset.Standing { return d.under }

// Decide applies one record of the journal. The outcome holds until the next
// call. An error means that this release must not go past the record.
func (d *Decider) Decide(record *kgo.Record) (*Outcome, error) { return d.DecideRouted(record, nil) }

// DecideRouted is Decide for a caller that has just routed the entry, and so has
// its input in hand. That only spares reading it again.
func (d *Decider) DecideRouted(record *kgo.Record, in events.Input) (*Outcome, error) {
	d.outcome = Outcome{Partition: record.Partition, Offset: record.Offset}
	o := &d.outcome
	switch err := o.Entry.Parse(record.Key, record.Value); {
	case errors.Is(err, journal.ErrNewer):
		return nil, topicread.ErrorAt(record, err)
	case err != nil:
		o.Entry = d.stray(record, err)
	case o.Entry.Partitions != d.Journal.Partitions:
		return nil, topicread.ErrorAt(record, journal.Resized(o.Entry.Partitions, d.Journal.Partitions))
	}
	if err := d.advance(o); err != nil {
		return nil, topicread.ErrorAt(record, err)
	}
	if o.Entry.Kind == journal.KindInput {
		d.take(o, in)
	}
	return o, nil
}

// take applies an entry's input, unless it has been applied before.
func (d *Decider) take(o *Outcome, in events.Input) {
	entry := &o.Entry
	if entry.Rulebook != "" && entry.Rulebook != d.by.Rulebook {
		o.OtherRulebook = entry.Rulebook
	}
	if o.Repeat = !d.partition.Admit(entry.Book, entry.Origin); o.Repeat {
		return
	}
	if entry.Refusal == nil {
		// An input gets one reject at most, and that is its first entry's to give.
		if refusal := d.decide(o, in); refusal != nil && !entry.Copy {
			entry.Refuse(refusal)
		}
	}
	if entry.Refusal != nil {
		o.Rejection, o.Answer = entry.Rejection(), entry.Refusal.Answer
	}
}

// decide gives an entry's input to its book.
func (d *Decider) decide(o *Outcome, in events.Input) *events.Refusal {
	key := o.Entry.Book
	// The router passed the input, but it may have had another rulebook.
	if in == nil || o.Entry.Rulebook != d.by.Rulebook {
		var books []string
		var refusal *events.Refusal
		if in, books, refusal = route.Check(d.engine, o.Entry.Input); refusal != nil {
			return refusal
		}
		if !slices.Contains(books, key) {
			return events.Refuse(events.CodeUnknownProduct, "the book %s is decided with other --products or --rules, which leave this input out", key).Answering(in)
		}
	}
	if cause := d.give(key, in, o); cause != nil {
		return route.InternalError(in, cause)
	}
	if o.Outgrown = checkChains(d.partition.Book(key), d.result.Events); o.Outgrown != nil {
		d.untaken[key] = d.untaken[key][:len(d.untaken[key])-1]
		d.undo(key)
		return o.Outgrown.Answering(in)
	}
	o.Events, o.Answer = d.result.Events, d.result.Answer
	return d.explainStale(d.result.Refusal, &o.Entry)
}

// explainStale adds the likely cause, if the book's inputs have come by several
// partitions of one topic. Edition 1's rejects keep the words of release 1.0.
func (d *Decider) explainStale(refusal *events.Refusal, entry *journal.Entry) *events.Refusal {
	if refusal == nil || refusal.Code != events.CodeStale || d.under.Edition() == int(rules.FirstEdition) {
		return refusal
	}
	if slices.ContainsFunc(d.partition.Origins(entry.Book), func(other state.Origin) bool {
		return other.TopicID == entry.Origin.TopicID && other.Partition != entry.Origin.Partition
	}) {
		refusal.Message += fmt.Sprintf("; %s's records come by several partitions of %s, where they overtake each other: give them all the same key", entry.Book, entry.Topic)
	}
	return refusal
}

// give takes one step in a book. If the engine panics, it puts the book back and returns the cause.
func (d *Decider) give(key string, in events.Input, o *Outcome) (cause any) {
	defer func() {
		if cause = recover(); cause != nil {
			o.Panic = fmt.Sprintf("%v\n%s", cause, debug.Stack())
			d.undo(key)
		}
	}()
	book := d.partition.Book(key)
	if len(d.untaken[key]) == 0 {
		for series := range book.Series() {
			if series.Live() {
				d.atStake += len(series.Strikes)
			}
		}
	}
	d.apply(d.engine, book, in, &d.result)
	d.untaken[key] = append(d.untaken[key], step{d.engine, in})
	return nil
}

// undo takes back a step, even one that a panic left half done: it goes back to the book's
// last records, and takes again the steps that came after them.
func (d *Decider) undo(key string) {
	book := d.partition.Revert(key)
	for _, step := range d.untaken[key] {
		apply(step.engine, book, step.input, &d.result)
	}
}

// stray makes a reject of something that another producer put in the journal.
func (d *Decider) stray(record *kgo.Record, why error) journal.Entry {
	entry := journal.Entry{
		Book:    journal.RefusedKey,
		Topic:   record.Topic,
		Origin:  state.Origin{TopicID: d.Journal.ID, Partition: record.Partition, Offset: record.Offset},
		Arrived: record.Timestamp,
		Input:   record.Value,
	}
	entry.Refuse(events.Refuse(events.CodeWrongTopic, "%v; only the processor may write to %s", why, record.Topic))
	return entry
}
