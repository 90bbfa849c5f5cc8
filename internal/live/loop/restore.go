package loop

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/pkg/state"
)

// recoverAdvice ends every error that only a new state topic cures.
func (t *Topology) recoverAdvice() string {
	return "going on would publish events a second time; stop every instance, keep their data folders, and run `" + t.Recover + "`"
}

// reportEvery is how many records a restore reads between reports of its progress.
const reportEvery = 1000

// A restore gets one partition's state as of the end of stored, which is the
// state topic's high watermark. The last stable offset would not do: committed
// records can lie behind a dead instance's open transaction.
//
// The state is read, never decided again, so what was published stands even if
// this release would decide otherwise.
type restore struct {
	*Loop
	topology *Topology
	stored   cluster.Span
	// committed is the group's journal offset, which the state must reach.
	committed int64
	report    func(read int, remaining int64)
}

func (r restore) run(ctx context.Context) (Decider, error) {
	partition, began := r.stored.Partition, time.Now()
	log := r.Log.With().Int32("partition", partition).Logger()

	records, position := r.copy.load(partition)
	objection := r.objectionTo(position)
	if position.TopicID != ([16]byte{}) && objection == nil {
		tail, changed := r.stored, state.Records{}
		tail.From = position.Offset
		decider, err := r.read(ctx, tail, records, changed)
		if err == nil {
			for key := range changed {
				changed[key] = records[key] // It stays nil for a deletion.
			}
			r.copy.update(partition, list(changed), r.topology.position(r.stored.To))
			log.Debug().Int64("offsets", tail.To-tail.From).Dur("ms", time.Since(began)).Msg("restored from the local copy")
			return decider, nil
		}
		if !errors.Is(err, state.ErrDamaged) && !errors.Is(err, state.ErrNewer) {
			return nil, err
		}
		objection = err
	}
	if objection != nil {
		log.Warn().Str("reason", objection.Error()).Msg("not using the local copy")
	}

	records = state.Records{}
	decider, err := r.read(ctx, r.stored, records, nil)
	if err != nil {
		if errors.Is(err, state.ErrDamaged) {
			err = fatal{fmt.Errorf("%w; %s", err, r.topology.recoverAdvice())}
		}
		// The copy is left as it was: it may be all that remains of the state.
		return nil, fmt.Errorf("%s partition %d: %w", r.stored.Topic, partition, err)
	}
	r.copy.replace(partition, records, r.topology.position(r.stored.To))
	if r.stored.To > 0 {
		log.Info().Int64("offsets", r.stored.To-r.stored.From).Dur("ms", time.Since(began)).Msg("restored from the state topic")
	}
	return decider, nil
}

// objectionTo says why a local copy cannot be brought up to date from the topic.
func (r restore) objectionTo(copied state.Position) error {
	switch age := time.Since(copied.CaughtUp); {
	case copied.TopicID == [16]byte{}:
		return nil
	case copied.TopicID != r.topology.stateID():
		return errors.New("it is of another state topic; the topic or the cluster was recreated")
	case copied.Offset < r.stored.From || copied.Offset > r.stored.To:
		return fmt.Errorf("it ends at offset %d, and the state topic holds %d to %d", copied.Offset, r.stored.From, r.stored.To)
	case age > cluster.TombstoneRetention/2:
		return fmt.Errorf("it is %.0f days old, and may have missed deletions that Kafka has since forgotten", age.Hours()/24)
	}
	return nil
}

// read applies a span of the state topic to records, notes each key in changed
// unless that is nil, and checks the result.
func (r restore) read(ctx context.Context, span cluster.Span, records state.Records, changed state.Records) (Decider, error) {
	r.report(0, span.To-span.From)
	read := 0
	watch := func(record *kgo.Record) bool {
		if changed != nil {
			changed[string(record.Key)] = nil
		}
		if read++; read%reportEvery == 0 {
			r.report(reportEvery, span.To-record.Offset)
		}
		return true
	}
	if err := statetopic.Fold(ctx, r.admin, []cluster.Span{span}, watch, func(int32) state.Records { return records }); err != nil {
		return nil, err
	}
	r.report(read%reportEvery, 0)
	decider, err := r.core.Restore(span.Partition, r.topology.journal(), records)
	if err != nil {
		return nil, err
	}
	return decider, r.checkProgress(decider.Progress())
}

// checkProgress holds the state against the journal that is about to be read.
func (r restore) checkProgress(progress state.Progress) error {
	found, decided := r.topology.journal(), progress.Journal.Partitions != 0
	switch {
	case decided && progress.Journal.Partitions != found.Partitions:
		return fatal{journal.Resized(progress.Journal.Partitions, found.Partitions)}
	case decided && progress.Journal.ID != found.ID:
		r.Log.Warn().Int32("partition", r.stored.Partition).
			Msg("the journal was recreated; the books stand, but inputs that were routed and not yet decided are lost, and replay verify cannot pass")
	case progress.Next < r.committed:
		return fmt.Errorf("the state is %w: it stops at journal offset %d, and the group has committed %d", state.ErrDamaged, progress.Next, r.committed)
	}
	return nil
}

// position describes a local copy that has just caught up to an offset.
func (t *Topology) position(offset int64) state.Position {
	return state.Position{TopicID: t.stateID(), Offset: offset, CaughtUp: time.Now()}
}
