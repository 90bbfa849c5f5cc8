// Package journal is the format of the topic between the processor's two steps.
//
// Package route turns an input record into entries, one for each book that needs
// it. Package decide applies entries to a partition's books. The live loop and
// package replay share the second step, so a verification cannot drift from what it checks.
package journal

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/segmentio/encoding/json"

	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// ErrNewer is wrapped by the error for an entry that only a later release reads.
var ErrNewer = wire.ErrNewer

// The keys of entries that belong to no book. No code has an underscore.
const (
	RefusedKey = "_refused"
	RulesKey   = "_rules"
)

// maxQuoted is how much of a refused input its reject repeats.
const maxQuoted = 4 << 10

// Kind says what an entry is for. Format 1 has only inputs.
type Kind uint8

// The kinds.
const (
	// KindInput is one input on its way to one book.
	KindInput Kind = iota
	// KindSwitch is a part of the rule set that a change pinned. With the last
	// part, the partition's books switch to it.
	KindSwitch
	// KindMark only gives the partition's owner something to decide, so that the
	// state records its flags' rule set without waiting for an input.
	KindMark
	// KindNote repeats a stretch that was decided under flags, with the parts of
	// its rule set, so that the journal can be replayed when the state is lost.
	KindNote
)

// Entry is one record of the journal.
type Entry struct {
	Kind Kind
	// Book is the record's key.
	Book string
	// Topic and Origin say where the input was read, and Arrived when it got there.
	Topic   string
	Origin  state.Origin
	Arrived time.Time
	// Rulebook is the fingerprint of the rulebook that routed the input.
	Rulebook string
	// Edition is that rulebook's, and zero in a deployment that keeps to format 1.
	// Change is the number of the change that pinned it, or zero.
	Edition, Change int
	// Partitions is the journal's partition count then, which placed the book.
	Partitions int32
	// Copy is set on all but the first of an input's entries.
	Copy bool
	// Refusal is set if routing refused the input.
	Refusal *events.Refusal
	// Input is the record as its producer wrote it. If it was refused it may be
	// only the start, and then Truncated is set.
	Input     []byte
	Truncated bool

	// Part is set in a switch, and in a note of a rule set that is new to the partition.
	Part *state.RuleSetPart
	// Stretch is set in a note.
	Stretch *state.Stretch
}

const (
	magic = 'J'

	flagCopy      = 1 << 0
	flagTruncated = 1 << 1
)

func entryFields(c *wire.Codec, e *Entry) {
	flags := [1]byte{wire.Bit(flagCopy, e.Copy) | wire.Bit(flagTruncated, e.Truncated)}
	if wire.Fixed(c, flags[:]); c.Reading() {
		e.Copy, e.Truncated = flags[0]&flagCopy != 0, flags[0]&flagTruncated != 0
	}
	wire.Fixed(c, e.Origin.TopicID[:])
	wire.Number(c, &e.Origin.Partition)
	wire.Number(c, &e.Origin.Offset)
	wire.Time(c, &e.Arrived)
	wire.Number(c, &e.Partitions)
	wire.Text(c, &e.Topic)
	wire.Text(c, &e.Rulebook)
	refusalField(c, &e.Refusal)

	wire.NonZero(c, 2, &e.Edition, wire.Number)
	wire.NonZero(c, 4, &e.Change, wire.Number)
	wire.NonZero(c, 6, &e.Kind, wire.Number)
	wire.Optional(c, 8, &e.Part, func(c *wire.Codec, part *state.RuleSetPart) {
		wire.Text(c, &part.ID)
		wire.Number(c, &part.Index)
		wire.Number(c, &part.Count)
		wire.Text(c, &part.Data)
	})
	wire.Optional(c, 10, &e.Stretch, func(c *wire.Codec, stretch *state.Stretch) {
		wire.Number(c, &stretch.From)
		wire.Text(c, &stretch.Rulebook)
		wire.Text(c, &stretch.Release)
		wire.Text(c, &stretch.RuleSet)
		wire.Number(c, &stretch.Edition)
	})
	wire.Rest(c, &e.Input)
}

// refusalField is JSON, or no text at all.
func refusalField(c *wire.Codec, refusal **events.Refusal) {
	var text []byte
	if *refusal != nil {
		text, _ = json.Marshal(*refusal) // None of its fields can fail.
	}
	if wire.Text(c, &text); c.Reading() && len(text) > 0 {
		if *refusal = new(events.Refusal); json.Unmarshal(text, *refusal) != nil {
			c.Fail("its refusal is unreadable")
		}
	}
}

// Append appends the entry as the value of a journal record.
func (e *Entry) Append(b []byte) []byte { return wire.Encode(b, magic, e, entryFields) }

// Parse reads a journal record into the entry, which then refers to value.
func (e *Entry) Parse(key, value []byte) error {
	*e = Entry{Book: string(key)}
	switch err := wire.Decode(value, magic, e, entryFields); {
	case errors.Is(err, wire.ErrForeign):
		return errors.New("it is not a journal entry")
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("it was %w", err)
	case err == nil && e.Kind > KindNote:
		return fmt.Errorf("it was %w, and is of a kind that this one does not know; run the newer release", ErrNewer)
	case err != nil || !e.isSound():
		return errors.New("it is a damaged journal entry")
	}
	return nil
}

func (e *Entry) isSound() bool {
	return isBook(e.Book) && e.Origin.Partition >= 0 && e.Partitions >= 0 && e.Edition >= 0 &&
		(e.Kind != KindSwitch || e.Part != nil && e.Change > 0) && (e.Kind != KindNote || e.Stretch != nil) &&
		(e.Part == nil || isBook(e.Part.ID))
}

// isBook holds text to what can be part of a state record's key.
func isBook(key string) bool {
	return len(key) > 0 && len(key) <= 64 && !strings.ContainsFunc(key, func(c rune) bool { return c <= ' ' || c > '~' || c == '/' })
}

// Refuse turns the entry into a refusal, which needs only the input's start.
func (e *Entry) Refuse(refusal *events.Refusal) {
	switch e.Refusal = refusal; {
	case events.IsClearingRecord(e.Input):
		e.withhold()
	case len(e.Input) > maxQuoted:
		e.Input, e.Truncated = e.Input[:maxQuoted], true
	}
}

// withhold keeps a misdirected clearing record out of the journal and the rejects,
// which have many readers. The first refusal's message and answer could quote it too.
func (e *Entry) withhold() {
	code := events.CodeWrongTopic
	if e.Edition == 0 {
		code = e.Refusal.Code // That of release 1.0.
	}
	e.Refusal = events.Refuse(code, "this is a clearing record, so it is not quoted; send it with `processor clearing send`, and remember that readers of %s have seen it", e.Topic)
	e.Input, e.Truncated = nil, true
}

// Rejection returns what the rejects topic says about a refused entry.
func (e *Entry) Rejection() *events.InputRejected {
	return &events.InputRejected{
		Code:      e.Refusal.Code,
		Message:   e.Refusal.Message,
		Origin:    events.Origin{Topic: e.Topic, Partition: e.Origin.Partition, Offset: e.Origin.Offset},
		Record:    Quote(e.Input),
		Truncated: e.Truncated,
	}
}

// Quote returns an input as its reject shows it.
func Quote(input []byte) string {
	return strings.ToValidUTF8(string(input[:min(len(input), maxQuoted)]), "\uFFFD")
}
