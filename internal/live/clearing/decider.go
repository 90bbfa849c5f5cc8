package clearing

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
	"github.com/strikeline/strikeline/pkg/state"
)

// decider is one journal partition, as the loop sees it.
type decider struct {
	*core
	partition *Partition
	// waits are those as of the last flush, and logged those that the log has had.
	waits  []exercise.Wait
	logged map[exercise.Wait]bool
}

func (c *core) Restore(number int32, journal state.Journal, records state.Records) (loop.Decider, error) {
	partition, err := restore(number, journal, records)
	if err != nil {
		return nil, err
	}
	return &decider{core: c, partition: partition, waits: partition.House.Waiting()}, nil
}

func (d *decider) Progress() state.Progress {
	return state.Progress{Journal: d.partition.decidedFrom, Next: d.partition.next}
}

func (d *decider) Started() { d.Committed() }

func (d *decider) Stopped() { d.Waiting.set(d.partition.number, nil) }

func (d *decider) Decide(tx *loop.Transaction, record *kgo.Record, _ any) error {
	fx, err := d.partition.apply(record)
	if err != nil {
		return loop.Fatal(err)
	}
	var rulebook string
	if rules := d.partition.House.Rules; rules != nil {
		rulebook = rules.Fingerprint()
	}
	assignments := d.names.Clearing().Assignments
	for _, out := range fx.published {
		tx.Publish(assignments, tx.Key(out.key), out.record, rulebook)
		d.observe(tx, out)
	}
	if fx.openInterest != nil {
		tx.Publish(d.names.Settlements, tx.Key(cluster.FeedKey), fx.openInterest, rulebook)
	}
	if fx.work != nil {
		tx.JournalEncoded(d.partition.number, keyWork, fx.work.encode())
	}
	if fx.repeat {
		tx.Tally.Repeated()
	} else if fx.input != nil {
		tx.Tally.Decided(fx.input.arrived)
	}
	return nil
}

// observe leaves a refusal's message to the assignments topic, which has its own ACL.
func (d *decider) observe(tx *loop.Transaction, out keyed) {
	switch record := out.record.(type) {
	case *events.InputRejected:
		tx.Tally.Reject(string(record.Code))
		d.rejectLog.Warn().Str("code", string(record.Code)).Str("key", out.key).Str("topic", record.Origin.Topic).
			Int32("partition", record.Origin.Partition).Int64("offset", record.Origin.Offset).Msg("refused a clearing record; `processor clearing status` says why")
	case *events.ExerciseInstructionAnswered:
		tx.Tally.Answer(string(record.Status), string(record.Code))
	default:
		tx.Tally.Event(record.Type(), "")
	}
}

func (*decider) Pending() int { return 0 }

func (*decider) Owes() bool { return false }

func (d *decider) Flush(*loop.Transaction) []state.Record {
	d.waits = d.partition.House.Waiting()
	return d.partition.takeChanges()
}

func (d *decider) Committed() {
	d.Waiting.set(d.partition.number, d.waits)
	logged := map[exercise.Wait]bool{}
	for _, wait := range d.waits {
		if logged[wait] = true; wait.For != exercise.NoCutoff && !d.logged[wait] {
			d.Log.Warn().Stringer("series", wait.Series).Msg(wait.String())
		}
	}
	d.logged = logged
}
