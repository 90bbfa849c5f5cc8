package loop

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A transaction has two outboxes. The loop fills one while the brokers take the other,
// so they work side by side, and the records of a large transaction are not all in memory at once.

// fullOutbox is how many bytes are worth sending before the transaction is whole.
const fullOutbox = 512 << 10

func (s *session) sendIfFull() error {
	if s.tx.size < fullOutbox || !s.limits.allowParts() {
		return nil
	}
	if err := s.send(); err != nil {
		return err
	}
	go s.kafka.Client().Flush(context.WithoutCancel(s.ctx)) // Any error comes up in collect.
	return nil
}

// send gives the outbox to the client, and takes the other one back.
func (s *session) send() error {
	tx, ready := &s.tx, s.collect
	if !tx.begun {
		ready = s.begin
	}
	if err := ready(); err != nil {
		return err
	}
	tx.Outbox, tx.sent, tx.begun = tx.sent, tx.Outbox, true
	tx.sent.post(context.WithoutCancel(s.ctx), s.kafka.Client())
	return nil
}

// collect returns nil only if the brokers have acknowledged every record that was sent.
// End would commit even if one had failed.
func (s *session) collect() error {
	ctx, cancel := s.patience()
	defer cancel()
	sent := s.tx.sent
	if err := s.kafka.Client().Flush(ctx); err != nil {
		return fmt.Errorf("the brokers did not acknowledge a transaction's records: %w", err)
	}
	if err := sent.failure.Load(); err != nil {
		return *err
	}
	s.shortcut.acknowledged(&s.tx, sent)
	for i := range sent.records {
		if record := &sent.records[i]; record.Topic == s.topology.State {
			s.tx.stateEnds[record.Partition] = record.Offset + 1
		}
	}
	sent.reset()
	return nil
}

func (s *session) begin() error {
	ctx, cancel := s.patience()
	defer cancel()
	// A broker can hand out this epoch after a timeout, and then end no transaction
	// that has it (KAFKA-20090). A new session gets a new producer id.
	if id, epoch, err := s.kafka.Client().ProducerID(ctx); err == nil {
		if s.shortcut.producer = id; epoch == math.MaxInt16 {
			return errors.New("the producer's epochs have run out")
		}
	}
	s.awaitCompletion()
	if err := s.kafka.Begin(); err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	return nil
}

// abandon aborts the transaction if it has begun. Failing that, the next session does.
func (s *session) abandon() {
	if s.tx.begun {
		s.Metrics.Aborted(&s.tx.Tally)
		ctx, cancel := context.WithTimeout(context.WithoutCancel(s.ctx), leaveTimeout)
		defer cancel()
		_, _ = s.kafka.End(ctx, kgo.TryAbort)
	}
}

// patience outlasts a stop, which waits for the commit. Past the timeout the broker has aborted it.
func (s *session) patience() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(s.ctx), 2*s.Tuning.TransactionTimeout)
}
