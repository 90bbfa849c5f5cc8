package loop

import (
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/pkg/state"
)

const (
	// step is how many records are handled between two looks at the inbox and at the transaction's limits.
	step = 32
	// fullOutbox ends a transaction that has much to write, such as the first day of
	// a market, where one settlement lists a thousand strikes.
	fullOutbox = 2 << 20
	// pendingPerRecord, times the batch size, ends one that has many bytes still to
	// come. They are encoded only at the commit, so the outbox does not show them.
	pendingPerRecord = 1300
	// sparePerRecord, likewise, bounds what it adds of that which was put off.
	sparePerRecord = 400
)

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

	polled  int
	offsets map[place]kgo.EpochOffset
	decided []decided
	// sorted is how many of the outbox's entries have taken the shortcut or the long way.
	sorted int
	entry  kgo.Record
}

// decided is a transaction's work on one journal partition.
type decided struct {
	*tenure
	changes []state.Record
	// lastRecord is the outbox's index of the partition's last state record.
	lastRecord int
}

// transact handles what has arrived already. It never waits for more: a lone
// request commits at once, and a backlog in large batches.
func (s *session) transact() error {
	defer s.tx.reset()
	if err := s.fill(); err != nil {
		s.abandon()
		return err
	}
	return s.commit()
}

func (s *session) fill() error {
	tx := &s.tx
	tx.Began = time.Now()
	s.core.Announce(tx)
	if err := s.takeShortcuts(s.tenures.holdsAll()); err != nil {
		return err
	}
	// Requests have a transaction to themselves, but not twice running, or a flood would stop the feed.
	var tookUrgent, tookOrdinary bool
	for !tx.isFull(s.Tuning.BatchSize) {
		if err := s.look(); err != nil {
			return err
		}
		q, room := s.nextUrgent(), s.Tuning.BatchSize
		if ordinary := s.nextOrdinary(); ordinary != nil && !tx.isFull(s.batchSize()) && (s.passedOver || q == nil && !tookUrgent) {
			q, room, tookOrdinary = ordinary, s.batchSize(), true
		} else if q != nil {
			s.lastRequest, tookUrgent = time.Now(), true
		} else {
			break
		}
		if err := s.handle(q, min(step, room-tx.polled)); err != nil {
			return err
		}
		if err := s.sendEarly(); err != nil {
			return err
		}
	}
	s.passedOver = tookUrgent && !tookOrdinary && !s.passedOver
	if tx.Backlog = s.inbox.first(s.isBacklog) != nil; !tx.Backlog && !s.passedOver {
		tx.Spare = s.batchSize() * sparePerRecord
	}
	return nil
}

func (s *session) handle(q *queue, most int) error {
	records := s.inbox.take(q, most)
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
	s.feeding = s.tenures.holdsAll()
	return s.takeShortcuts(s.feeding)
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

func (tx *Transaction) isFull(batchSize int) bool {
	pending := 0
	for _, d := range tx.decided {
		pending += d.decider.Pending()
	}
	return tx.polled >= batchSize || pending/pendingPerRecord >= batchSize || tx.size >= fullOutbox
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
	tx.polled, tx.sorted, tx.Spare, tx.decided = 0, 0, 0, tx.decided[:0]
}
