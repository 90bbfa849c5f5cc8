package loop

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// earlySend is how many bytes are worth a request to the brokers before the transaction is whole.
const earlySend = 512 << 10

// A Stage is a point in a commit at which tests stop the loop dead.
type Stage string

// The stages, in order.
const (
	StageDecided   Stage = "deciding"
	StageProduced  Stage = "produce"
	StageCommitted Stage = "commit"
	StageCopied    Stage = "the Pebble write" // which may still be queued
)

// commit makes the outputs, the state and the input offsets visible together.
// Only then does it touch Pebble, which can therefore be behind Kafka but never ahead.
func (s *session) commit() error {
	tx := &s.tx
	for i := 0; i < len(tx.decided) || s.touchDebtor(); i++ {
		d := &tx.decided[i]
		d.changes = d.decider.Flush(tx)
		d.lastRecord = tx.addState(d.partition, d.changes)
		if err := s.sendEarly(); err != nil {
			return err
		}
	}
	if err := s.reached(StageDecided); err != nil {
		return err
	}

	// A stop waits for the commit. Past the timeout the broker has aborted it.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.ctx), 2*s.Tuning.TransactionTimeout)
	defer cancel()
	if err := s.produce(ctx); err != nil {
		s.Metrics.Aborted(&tx.Tally)
		return err
	}
	if err := s.reached(StageProduced); err != nil {
		return err
	}
	missed := s.shortcut.check(tx)
	switch committed, err := s.end(ctx, missed == nil); {
	case err != nil:
		s.Metrics.Unknown(&tx.Tally)
		return fmt.Errorf("commit: %w", err)
	case !committed:
		// A miss or a rebalance, but the commit may also have landed all the same. The
		// records will be polled again, by deciders restored from the state topic.
		s.Metrics.Aborted(&tx.Tally)
		if missed != nil {
			s.Metrics.ShortcutMissed()
		}
		s.Log.Info().AnErr("reason", missed).Msg("a transaction was not confirmed, and will be done again")
		s.startOver()
		return s.tenures.restoreAgain(tx.decided)
	}
	s.awaitCompletion = s.watchCompletion()
	s.Metrics.ShortcutsTaken(s.shortcut.committed(tx))
	if s.feeding {
		s.feeding, s.shortcut.holdUntil = false, time.Now().Add(longestHold)
	}
	s.Metrics.Committed(&tx.Tally, time.Since(tx.Began))
	s.core.Committed()
	if err := s.reached(StageCommitted); err != nil {
		return err
	}

	for _, d := range tx.decided {
		s.copy.update(d.partition, d.changes, s.topology.position(tx.offset(d.lastRecord)+1))
		s.tenures.whileHeld(d.tenure, d.decider.Committed)
	}
	return s.reached(StageCopied)
}

// sendEarly has the client and the brokers work on a large transaction while the loop
// adds to it. That starts the transaction's timeout, so a session's first does without:
// one that timed out in a long step must not meet the same end again.
func (s *session) sendEarly() error {
	if s.tx.unposted < earlySend || s.awaitCompletion == nil {
		return nil
	}
	ctx := context.WithoutCancel(s.ctx)
	if err := s.begin(s.ctx); err != nil {
		return err
	}
	s.tx.post(ctx, s.kafka.Client())
	go s.kafka.Client().Flush(ctx) //nolint:errcheck // The last flush waits for the same records.
	return nil
}

// produce leaves the transaction open only if every record was acknowledged.
// End would commit even if one had failed.
func (s *session) produce(ctx context.Context) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	err := s.tx.send(ctx, s.kafka.Client())
	if err != nil {
		s.abandon()
	}
	return err
}

// abandon aborts the transaction if it has begun. Failing that, the next session does.
func (s *session) abandon() {
	if s.tx.posted > 0 {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(s.ctx), leaveTimeout)
		defer cancel()
		_, _ = s.kafka.End(ctx, kgo.TryAbort)
	}
}

// begin does nothing if some records have been sent already.
func (s *session) begin(ctx context.Context) error {
	if s.tx.posted > 0 {
		return nil
	}
	// A broker can hand out this epoch after a timeout, and then end no transaction
	// that has it (KAFKA-20090). A new session gets a new producer id.
	if id, epoch, err := s.kafka.Client().ProducerID(ctx); err == nil {
		if s.shortcut.producer = id; epoch == math.MaxInt16 {
			return errors.New("the producer's epochs have run out")
		}
	}
	if s.awaitCompletion != nil {
		s.awaitCompletion()
	}
	if err := s.kafka.Begin(); err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	return nil
}

func (s *session) end(ctx context.Context, commit bool) (committed bool, err error) {
	// End waits for a heartbeat. An instance that the group has dropped sends no
	// more, and cannot say so while rebalances are blocked: it would hang here
	// with its transaction open. End aborts by itself if partitions go.
	s.kafka.AllowRebalance()
	if len(s.tx.offsets) > 0 {
		return s.kafka.End(kgo.PreTxnCommitFnContext(ctx, s.setOffsets), kgo.TransactionEndTry(commit))
	}
	// With no offsets to commit, End would take the brokers for old ones, and hold
	// up the next transaction for half a second.
	err = s.kafka.Client().EndTransaction(ctx, kgo.TryCommit)
	return err == nil, err
}

// setOffsets commits what was handled, where the client would commit what was polled.
func (s *session) setOffsets(request *kmsg.TxnOffsetCommitRequest) error {
	request.Topics = nil
	for at, next := range s.tx.offsets {
		i := slices.IndexFunc(request.Topics, func(topic kmsg.TxnOffsetCommitRequestTopic) bool { return topic.Topic == at.topic })
		if i < 0 {
			i, request.Topics = len(request.Topics), append(request.Topics, kmsg.TxnOffsetCommitRequestTopic{Topic: at.topic, TopicID: s.topology.Found[at.topic].ID})
		}
		request.Topics[i].Partitions = append(request.Topics[i].Partitions, kmsg.TxnOffsetCommitRequestTopicPartition{
			Partition: at.partition, Offset: next.Offset, LeaderEpoch: next.Epoch, Metadata: &request.MemberID, // See [cluster.IsReset].
		})
	}
	return nil
}

// reached passes over a transaction of news alone, so that a test stops the one that it means to.
func (s *session) reached(stage Stage) error {
	if s.Hooks.At == nil || len(s.tx.offsets) == 0 {
		return nil
	}
	return s.Hooks.At(stage)
}
