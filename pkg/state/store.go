package state

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/strikeline/strikeline/internal/wire"
)

// recordOverhead is the most that a batch adds to a key and a value.
const recordOverhead = 16

// Position says how much of a state topic partition a local copy holds.
type Position struct {
	// TopicID is the state topic's id. It is zero where there is no copy.
	TopicID [16]byte
	// Offset is the first one that the copy lacks.
	Offset int64
	// CaughtUp is when the copy last had all that the partition held.
	CaughtUp time.Time
}

// Store is one instance's copy of the state, in Pebble. Its methods may be
// called from several goroutines.
//
// Writes are not synced. Each is atomic with its position, so a crash can only
// leave the copy behind, and the state topic has the rest.
//
// Pebble ends the process when it cannot write. A copy is not worth that, so a
// Store fails instead: it abandons the database as a crash would, and returns
// the cause from every call thereafter. It does the same when the disk hangs.
type Store struct {
	db       *pebble.DB
	lock     *pebble.Lock
	patience time.Duration

	failure sync.Once
	failed  chan struct{}
	err     error // set before failed is closed
}

// Load returns the copy of a partition, which is empty if there is none.
func (s *Store) Load(partition int32) (Records, Position, error) {
	records, position := Records{}, Position{}
	err := s.guard(func() error {
		prefix := partitionPrefix(partition)
		iterator, err := s.db.NewIter(&pebble.IterOptions{LowerBound: prefix, UpperBound: partitionPrefix(partition + 1)})
		if err != nil {
			return err
		}
		for iterator.First(); iterator.Valid(); iterator.Next() {
			if key := iterator.Key()[len(prefix):]; len(key) > 0 {
				records[string(key)] = bytes.Clone(iterator.Value())
			} else if stored, err := decode(iterator.Value(), positionFields); err == nil {
				position = *stored // An unreadable one stays zero, and so the copy is not used.
			}
		}
		return iterator.Close()
	})
	if err != nil {
		return Records{}, Position{}, err
	}
	return records, position, nil
}

// Update applies changes to the copy of a partition, and moves its position.
func (s *Store) Update(partition int32, changes []Record, position Position) error {
	size := 0
	for _, change := range changes {
		size += recordOverhead + len(change.Key) + len(change.Value)
	}
	return s.write(partition, position, size, func(batch *pebble.Batch, prefix []byte) (err error) {
		for _, change := range changes {
			if key := append(prefix, change.Key...); change.Value == nil {
				err = errors.Join(err, batch.Delete(key, nil))
			} else {
				err = errors.Join(err, batch.Set(key, change.Value, nil))
			}
		}
		return err
	})
}

// Replace discards the copy of a partition in favour of the given one.
func (s *Store) Replace(partition int32, records Records, position Position) error {
	return s.write(partition, position, 0, func(batch *pebble.Batch, prefix []byte) error {
		err := batch.DeleteRange(prefix, partitionPrefix(partition+1), nil)
		for key, value := range records {
			err = errors.Join(err, batch.Set(append(prefix, key...), value, nil))
		}
		return err
	})
}

// write is given about the size of the batch, or zero.
func (s *Store) write(partition int32, position Position, size int, fill func(batch *pebble.Batch, prefix []byte) error) error {
	return s.guard(func() error {
		batch, prefix := s.db.NewBatchWithSize(size+128), partitionPrefix(partition)
		err := errors.Join(fill(batch, prefix), batch.Set(prefix, encode(nil, &position, positionFields), nil))
		if err == nil {
			err = batch.Commit(pebble.NoSync)
		}
		return errors.Join(err, batch.Close())
	})
}

// Metrics returns Pebble's figures, or nil once the store has failed.
func (s *Store) Metrics() *pebble.Metrics {
	var metrics *pebble.Metrics
	if err := s.guard(func() error { metrics = s.db.Metrics(); return nil }); err != nil {
		return nil
	}
	return metrics
}

// Close makes the copy durable and frees the folder. No other call may be in progress.
func (s *Store) Close() error {
	if err := s.guard(s.db.Close); err != nil {
		return err // The folder stays locked, as the abandoned database may still stir.
	}
	return s.guard(s.lock.Close)
}

// guard runs an operation on its own goroutine, because once the store has
// failed the operation may never return.
func (s *Store) guard(operation func() error) error {
	select {
	case <-s.failed:
		return s.err
	default:
	}
	done := make(chan struct{})
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				s.fail(fmt.Errorf("%v", cause))
			}
		}()
		if err := operation(); err != nil {
			s.fail(err)
			return
		}
		close(done)
	}()
	if !await(s.patience, done, s.failed) {
		s.fail(ErrHung)
	}
	select {
	case <-done:
		return nil
	default:
		return s.err
	}
}

func (s *Store) fail(cause error) {
	s.failure.Do(func() {
		s.err = cause
		close(s.failed)
	})
}

// abandon stops the calling goroutine for good. Pebble cannot go on from a fatal
// error, and would retry a failed flush without a pause.
func (s *Store) abandon(cause error) {
	s.fail(cause)
	select {}
}

// pebbleLogger keeps Pebble off standard error, and takes its fatal errors.
type pebbleLogger struct{ store *Store }

func (pebbleLogger) Infof(string, ...any)  {}
func (pebbleLogger) Errorf(string, ...any) {}
func (l pebbleLogger) Fatalf(format string, args ...any) {
	l.store.abandon(fmt.Errorf(format, args...))
}

// partitionPrefix starts the key of each of a partition's records. Alone, it is
// the key of the position. It has room for a record's key to be appended.
func partitionPrefix(partition int32) []byte {
	return binary.BigEndian.AppendUint32(make([]byte, 0, 128), uint32(partition))
}

func positionFields(c *wire.Codec, p *Position) {
	wire.Fixed(c, p.TopicID[:])
	wire.Number(c, &p.Offset)
	wire.Time(c, &p.CaughtUp)
}
