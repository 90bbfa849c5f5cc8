package loop

import (
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/pkg/state"
)

// step is how many records are handled between two looks at the inbox and at the transaction's limits.
const step = 32

// A Transaction is the work between two commits. A session reuses one, for its buffers.
type Transaction struct {
	*Outbox
	Tally metrics.Tally
	Began time.Time
	// Exempt is how many of the records just given to [Core.Route] do not count toward the request rate.
	Exempt int
	// Backlog tells [Decider.Flush] that more is waiting, so that it may put off what can
	// wait. Spare is how many bytes it may add of what it has put off before.
	Backlog bool
	Spare   int

	polled          int
	full, committed bool
	offsets         map[place]kgo.EpochOffset
	decided         []decided

	// sent is the other outbox, and stateEnds where the brokers have put each partition's last state record.
	sent      *Outbox
	begun     bool
	stateEnds map[int32]int64

	// The rest is for the [shortcut]. Fed is set if the feed was meant to take it.
	entry       kgo.Record
	shortcuts   int
	fed, missed bool
}

func newTransaction(topology *Topology) Transaction {
	return Transaction{Outbox: newOutbox(topology), sent: newOutbox(topology), offsets: map[place]kgo.EpochOffset{}, stateEnds: map[int32]int64{}}
}

// decided is a transaction's work on one journal partition.
type decided struct {
	*tenure
	changes []state.Record
}

// transact handles what has arrived already. It never waits for more: a lone
// request commits at once, and a backlog in large batches.
func (s *session) transact() error {
	tx := &s.tx
	defer func() {
		s.limits.learn(time.Since(tx.Began), tx.full && tx.committed)
		tx.reset()
	}()
	err := s.fill()
	if err == nil {
		err = s.flush()
	}
	if err != nil {
		s.abandon()
		return err
	}
	return s.commit()
}

func (s *session) fill() error {
	tx := &s.tx
	if s.isHurried() {
		s.awaitCompletion() // A request that comes meanwhile need not wait for another transaction.
	}
	tx.Began = time.Now()
	s.core.Announce(tx)
	if err := s.takeShortcuts(s.tenures.holdsAll()); err != nil {
		return err
	}
	// Requests have a transaction to themselves, but not twice running, or a flood would stop the feed.
	var tookUrgent, tookOrdinary bool
	for !tx.missed {
		if tx.full = s.limits.areReached(tx); tx.full {
			break
		}
		if err := s.look(); err != nil {
			return err
		}
		q, ordinary := s.nextUrgent(), s.nextOrdinary()
		hasTime := !tookOrdinary || q == nil && !s.isHurried() || time.Since(tx.Began) < hurriedFill
		if ordinary != nil && hasTime && (s.passedOver || q == nil && !tookUrgent) {
			q, tookOrdinary = ordinary, true
		} else if q != nil {
			s.lastRequest, tookUrgent = time.Now(), true
		} else {
			break
		}
		if err := s.handle(q); err != nil {
			return err
		}
		if err := s.sendIfFull(); err != nil {
			return err
		}
	}
	s.passedOver = tookUrgent && !tookOrdinary && !s.passedOver
	return nil
}

// flush adds what is written once in a transaction.
func (s *session) flush() error {
	tx := &s.tx
	if tx.Backlog = s.inbox.first(s.isBacklog) != nil; !tx.Backlog && !s.passedOver {
		if tx.Spare = s.limits.spare(); s.isHurried() {
			tx.Spare /= 10
		}
	}
	for i := 0; i < len(tx.decided) || s.touchDebtor(); i++ {
		if err := s.sendIfFull(); err != nil {
			return err
		}
		d := &tx.decided[i]
		d.changes = d.decider.Flush(tx)
		tx.addState(d.partition, d.changes)
	}
	return nil
}

func (s *session) handle(q *queue) error {
	records := s.inbox.take(q, min(step, s.limits.records()-s.tx.polled))
	s.tx.polled += len(records)
	if q.topic == s.topology.Journal {
		return s.decide(q, records)
	}
	return s.route(q, records)
}

func (s *session) route(q *queue, records []*kgo.Record) error {
	tx := &s.tx
	tx.Exempt = 0
	if err := s.core.Route(s.ctx, tx, records, q.topicID); err != nil {
		return err
	}
	tx.consumed(records[len(records)-1])
	if q.topic == s.topology.Requests {
		if s.admission.took(len(records) - tx.Exempt) {
			s.Metrics.RequestsThrottled()
		}
		return s.takeShortcuts(true)
	}
	// Beside other instances a long transaction would often miss, and lose much.
	tx.fed = s.tenures.holdsAll()
	return s.takeShortcuts(tx.fed)
}

func (s *session) decide(q *queue, records []*kgo.Record) error {
	t := s.tenures.restored(q.partition)
	if t == nil {
		return fmt.Errorf("journal partition %d was given up with entries in hand", q.partition)
	}
	for _, record := range records {
		if err := s.tx.decide(t, record, nil); err != nil {
			return err
		}
	}
	s.shortcut.polled(t, records[len(records)-1], q.end)
	return s.takeShortcuts(false)
}

// touchDebtor adds a decider that has put something off, if the transaction has room for it.
func (s *session) touchDebtor() (found bool) {
	if s.tx.Spare <= 0 {
		return false
	}
	for t, offset := range s.tenures.owing() {
		if s.tx.touch(t) {
			// With an offset of the partition's, the transaction is fenced like any other.
			s.tx.offsets[place{s.topology.Journal, t.partition}] = offset
			return true
		}
	}
	return false
}

func (tx *Transaction) decide(t *tenure, entry *kgo.Record, routed any) error {
	tx.touch(t)
	tx.consumed(entry)
	return t.decider.Decide(tx, entry, routed)
}

// consumed moves the offset that the transaction will commit.
func (tx *Transaction) consumed(record *kgo.Record) {
	tx.offsets[place{record.Topic, record.Partition}] = kgo.EpochOffset{Epoch: record.LeaderEpoch, Offset: record.Offset + 1}
}

func (tx *Transaction) touch(t *tenure) (isNew bool) {
	if isNew = !slices.ContainsFunc(tx.decided, func(d decided) bool { return d.tenure == t }); isNew {
		tx.decided = append(tx.decided, decided{tenure: t})
	}
	return isNew
}

func (tx *Transaction) reset() {
	tx.Outbox.reset()
	clear(tx.decided)
	clear(tx.offsets)
	clear(tx.stateEnds)
	*tx = Transaction{Outbox: tx.Outbox, sent: tx.sent, Tally: tx.Tally, offsets: tx.offsets, stateEnds: tx.stateEnds, decided: tx.decided[:0]}
}
