package loop

import (
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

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
	if err := s.reached(StageDecided); err != nil {
		return err
	}
	err := s.send()
	if err == nil {
		err = s.collect()
	}
	if err == nil {
		err = s.look() // Polling starts the next fetch, which can then bring a request during the commit.
	}
	if err != nil {
		s.abandon()
		return err
	}
	if err := s.reached(StageProduced); err != nil {
		return err
	}
	switch committed, err := s.end(); {
	case err != nil:
		s.Metrics.Unknown(&tx.Tally)
		return fmt.Errorf("commit: %w", err)
	case !committed:
		// A miss or a rebalance, but the commit may also have landed all the same. The
		// records will be polled again, by deciders restored from the state topic.
		s.Metrics.Aborted(&tx.Tally)
		if tx.missed {
			s.shortcut.beCautious()
			s.Metrics.ShortcutMissed()
		}
		s.Log.Info().Bool("shortcut_missed", tx.missed).Msg("a transaction was not confirmed, and will be done again")
		s.startOver()
		return s.tenures.restoreAgain(tx.decided)
	}
	tx.committed, s.hasCommitted, s.awaitCompletion = true, true, s.watchCompletion()
	s.shortcut.committed(tx)
	s.Metrics.ShortcutsTaken(tx.shortcuts)
	s.Metrics.Committed(&tx.Tally, time.Since(tx.Began))
	s.core.Committed()
	if err := s.reached(StageCommitted); err != nil {
		return err
	}

	for _, d := range tx.decided {
		s.tenures.whileHeld(d.tenure, func() { // A later tenure may have newer records in the copy.
			s.copy.update(d.partition, d.changes, s.topology.position(tx.stateEnds[d.partition]))
			d.decider.Committed()
		})
	}
	return s.reached(StageCopied)
}

func (s *session) end() (committed bool, err error) {
	ctx, cancel := s.patience()
	defer cancel()
	// End waits for a heartbeat. An instance that the group has dropped sends no
	// more, and cannot say so while rebalances are blocked: it would hang here
	// with its transaction open. End aborts by itself if partitions go.
	s.kafka.AllowRebalance()
	if len(s.tx.offsets) > 0 {
		return s.kafka.End(kgo.PreTxnCommitFnContext(ctx, s.setOffsets), kgo.TransactionEndTry(!s.tx.missed))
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
