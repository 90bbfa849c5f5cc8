package chaos

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

const (
	shortcutsTaken  = "strikeline_shortcut_entries_total"
	shortcutsMissed = "strikeline_shortcut_misses_total"
)

// intrude leaves one processor with every partition, so that it decides inputs as it routes
// them. Another writer then gets in first, twice, and the second time the processor is killed.
func intrude(ctx context.Context, r *rig, f fault) error {
	alone := r.instances[f.seed%members]
	if alone.isRelease1() { // It has no shortcut.
		if err := alone.restart(kill); err != nil {
			return err
		}
	}
	return r.without(alone, func() error {
		// An entry that is passed over shows only if it was committed, as a reject that the replay has.
		for _, end := range []kgo.TransactionEndTry{kgo.TryCommit, kgo.TryAbort} {
			if err := r.causeMiss(ctx, alone, end); err != nil {
				return err
			}
		}
		return alone.restart(kill)
	})
}

func kill(p *child.Process) error {
	p.Kill()
	return nil
}

// without keeps all processors but one stopped, until do returns.
func (r *rig) without(kept *instance, do func() error) error {
	var stopped, restarted sync.WaitGroup
	over, errs := make(chan struct{}), make([]error, len(r.instances))
	for i, in := range r.instances {
		if in == kept {
			continue
		}
		stopped.Add(1)
		restarted.Go(func() {
			errs[i] = in.restart(func(p *child.Process) error {
				p.Stop(patience)
				stopped.Done()
				<-over
				return nil
			})
		})
	}
	stopped.Wait()
	err := do()
	close(over)
	restarted.Wait()
	return errors.Join(append(errs, err)...)
}

// causeMiss writes to the journal whenever the processor is taking shortcuts, until one has missed.
func (r *rig) causeMiss(ctx context.Context, in *instance, end kgo.TransactionEndTry) error {
	var before, last *counts
	return await(ctx, func() error {
		now, err := countsOf(ctx, in)
		if err != nil {
			return err
		}
		if before == nil || now.taken < last.taken { // fewer, after a restart
			before, last = now, now
		}
		isTaking := now.taken > last.taken
		switch last = now; {
		case now.missed > before.missed:
			r.proof.taken, r.proof.missed = r.proof.taken+now.taken-before.taken, r.proof.missed+now.missed-before.missed
			return nil
		case isTaking:
			return errors.Join(fmt.Errorf("%s has missed no shortcut", in.name), r.writeStrays(ctx, end))
		default:
			return fmt.Errorf("%s takes no shortcut; its log ends:\n%s", in.name, in.current().LogTail(10))
		}
	})
}

// counts are of entries that took the shortcut, and of transactions that missed it.
type counts struct{ taken, missed float64 }

func countsOf(ctx context.Context, in *instance) (*counts, error) {
	taken, takenErr := in.metric(ctx, shortcutsTaken)
	missed, missedErr := in.metric(ctx, shortcutsMissed)
	return &counts{taken, missed}, errors.Join(takenErr, missedErr)
}

// writeStrays puts a record that is no entry in each journal partition, in one transaction.
func (r *rig) writeStrays(ctx context.Context, end kgo.TransactionEndTry) error {
	const timeout = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, 2*timeout)
	defer cancel()
	topics := r.direct.Topics()
	spans, err := cluster.Spans(ctx, r.client, topics.Journal)
	if err != nil {
		return err
	}
	intruder, err := r.direct.Connect(ctx, kgo.TransactionalID(topics.TransactionalID("intruder")), kgo.TransactionTimeout(timeout), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	if err != nil {
		return err
	}
	defer intruder.Close()
	strays := make([]*kgo.Record, len(spans))
	for i, span := range spans {
		strays[i] = &kgo.Record{Topic: span.Topic, Partition: span.Partition, Value: []byte("meant for another topic")}
	}
	if err := intruder.BeginTransaction(); err != nil {
		return err
	}
	if err := intruder.ProduceSync(ctx, strays...).FirstErr(); err != nil {
		return err // The broker aborts it.
	}
	return intruder.EndTransaction(ctx, end)
}
