package clearing

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
	"github.com/strikeline/strikeline/pkg/state"
)

// recordsPerWork ends an entry's work after the series that reaches it. It is
// part of the journal's meaning: a replay must stop where the service did.
const recordsPerWork = 2000

// A Partition is the state of one partition of the journal, and the step that
// decides its entries. The service and every replay of the journal share it.
type Partition struct {
	// House has no rules until an entry has named some.
	House *exercise.House

	number  int32
	journal state.Journal
	progress
	ruleParts map[string][]*rulePart
	stored    stored
}

// effects are what came of an entry.
type effects struct {
	input        *entry // nil unless it was an input that is new
	repeat       bool
	published    []keyed
	openInterest *events.OpenInterest
	// work is to be added to the partition.
	work *entry
}

// keyed is a record of the assignments topic. One partition of the journal writes all those with a key.
type keyed struct {
	key    string
	record events.Record
}

func (fx *effects) publish(key string, records ...events.Record) {
	for _, record := range records {
		fx.published = append(fx.published, keyed{key, record})
	}
}

func (p *Partition) owns(key string) bool {
	return journal.PartitionOf([]byte(key), p.journal.Partitions) == p.number
}

// apply decides one record of the journal. An error is for a person to put right.
func (p *Partition) apply(record *kgo.Record) (fx effects, err error) {
	if p.decidedFrom != p.journal { // The offsets of another topic mean nothing here, and its work is gone.
		p.decidedFrom, p.next, p.working = p.journal, 0, false
	}
	if record.Offset < p.next {
		return effects{repeat: true}, nil
	}
	p.next = record.Offset + 1
	e, err := parseEntry(record.Value)
	switch {
	case errors.Is(err, wire.ErrNewer):
		return fx, topicread.ErrorAt(record, err)
	case err != nil:
		fx.publish(fmt.Sprint("_journal-", p.number), &events.InputRejected{
			Code: events.CodeWrongTopic, Message: fmt.Sprintf("%v; only the clearing service may write to %s", err, record.Topic),
			Origin: events.Origin{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset},
		})
		return fx, nil
	case e.kind == kindRules:
		if e.part == len(p.ruleParts[e.ruleSet]) {
			p.ruleParts[e.ruleSet] = append(p.ruleParts[e.ruleSet], &rulePart{e.ruleSet, e.part, e.parts, bytes.Clone(e.data)})
		}
		return fx, nil
	case e.kind == kindInput && !p.origins.Admit(e.origin):
		return effects{repeat: true}, nil
	}
	// Work goes by the rules of the input before it, so that rules never go back.
	if e.kind == kindInput {
		if err := p.use(e.ruleSet); err != nil {
			return fx, topicread.ErrorAt(record, err)
		}
	}
	var due bool
	if e.kind == kindWork {
		p.working, due = false, p.work(&fx)
	} else {
		due = p.take(string(record.Key), e, &fx)
	}
	// With one entry of work at a time, a transaction has at most one large series from each partition.
	if due && !p.working {
		p.working, fx.work = true, &entry{kind: kindWork, arrived: e.arrived}
	}
	return fx, nil
}

// take applies an input, and reports whether it may have made a series due.
func (p *Partition) take(key string, e *entry, fx *effects) (due bool) {
	fx.input = e
	in, refusal := events.ParseClearingInput(e.data)
	if e.refusal.Code != "" {
		refusal = &e.refusal
	}
	if cutoff, ok := in.(*events.ExerciseCutoff); ok {
		cutoff.Seed = cmp.Or(cutoff.Seed, e.seed)
	}
	outcome := exercise.Refused(in, refusal)
	if refusal == nil {
		outcome = p.House.Apply(in)
	}
	fx.publish(key, outcome.Records...)
	fx.openInterest = outcome.OpenInterest
	if outcome.Refusal != nil && p.owns(key) { // Every partition refuses a cutoff, and one says so.
		fx.publish(key, Rejection(outcome.Refusal, events.Origin{Topic: e.topic, Partition: e.origin.Partition, Offset: e.origin.Offset}))
	}
	if series, err := events.ParseSeriesID(key); err == nil {
		return p.House.IsDue(series)
	}
	return len(p.House.Due()) > 0
}

// work decides some of the series that are due, and reports whether more are.
func (p *Partition) work(fx *effects) (more bool) {
	for _, series := range p.House.Due() {
		if len(fx.published) >= recordsPerWork {
			return true
		}
		fx.publish(series.String(), slices.Collect(p.House.Decide(series))...)
	}
	return false
}

func (p *Partition) use(ruleSet string) error {
	if p.ruleSet == ruleSet && p.House.Rules != nil {
		return nil
	}
	parts := p.ruleParts[ruleSet]
	if len(parts) == 0 || len(parts) != parts[0].count {
		return fmt.Errorf("the journal lacks the rule set %.40q; has its start been deleted?", ruleSet)
	}
	var encoded []byte
	for _, part := range parts {
		encoded = append(encoded, part.data...)
	}
	loaded, err := ruleset.Load(encoded)
	if err == nil {
		p.ruleSet, p.House.Rules = ruleSet, loaded.Rulebook
	}
	return err
}

// Rejection reports refused positions, a refused cutoff or an unreadable record. It does not quote it.
func Rejection(refusal *events.Refusal, origin events.Origin) *events.InputRejected {
	return &events.InputRejected{Code: refusal.Code, Message: refusal.Message, Origin: origin}
}
