package loop

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/pkg/state"
)

const (
	// The copy is written when the loop has been quiet for longer than a transaction takes. A busy loop so
	// has the CPU to itself, and a series that changes often is written once.
	copyAfterQuiet, copyAtLatest = time.Second, 15 * time.Second
	// loadPatience is how long a restore waits for the disk, before it turns to the state topic.
	loadPatience  = 5 * time.Second
	closePatience = 10 * time.Second
)

var errDiskBehind = errors.New("the disk does not keep up")

// localCopy is the Pebble store, with its failures and its waits kept out of the
// loop. The copy only makes restores short, so a full or hung disk must not stop
// the listing of strikes: it is reported, and the instance carries on from Kafka alone.
type localCopy struct {
	log     zerolog.Logger
	metrics *metrics.Metrics

	// disk is held for each use of the store, which is nil if there is none.
	disk  sync.Mutex
	store *state.Store

	mu        sync.Mutex
	unwritten map[int32]*delta
	due       time.Time
	timer     *time.Timer

	report sync.Once
	// unused is set if there is no store, or after a failure. So the copy has no gap.
	unused atomic.Bool
}

// A delta is what the copy of a partition lacks. It has only the last value of each
// key, so it is never larger than the state, however long the disk takes.
type delta struct {
	records  state.Records // with nil for a deletion
	whole    bool
	position state.Position
}

func openLocalCopy(config Config) (*localCopy, error) {
	c := &localCopy{log: config.Log.With().Str("data_dir", config.DataDir).Logger(), metrics: config.Metrics, unwritten: map[int32]*delta{}}
	if config.DataDir == "" {
		c.unused.Store(true)
		return c, nil
	}
	options := config.Hooks.Store
	options.OnDamage = func(err error) {
		c.log.Warn().Err(err).Msg("set the local copy aside; restoring from the state topic")
	}
	store, err := state.Open(config.DataDir, options)
	switch {
	case state.IsDiskFull(err), errors.Is(err, state.ErrHung):
		c.check(err)
	case err != nil:
		return nil, err
	default:
		c.store, c.timer = store, time.AfterFunc(copyAtLatest, c.writeAll)
		c.metrics.WatchStore(store.Metrics)
	}
	return c, nil
}

// update keeps the changes' values, which must not be modified afterwards.
func (c *localCopy) update(partition int32, changes []state.Record, position state.Position) {
	c.note(partition, position, func(d *delta) {
		for _, change := range changes {
			if d.whole {
				d.records.Apply(change)
			} else {
				d.records[change.Key] = change.Value
			}
		}
	})
}

func (c *localCopy) replace(partition int32, records state.Records, position state.Position) {
	c.note(partition, position, func(d *delta) { d.records, d.whole = maps.Clone(records), true })
}

// note never waits for the disk.
func (c *localCopy) note(partition int32, position state.Position, change func(*delta)) {
	if c.unused.Load() {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unwritten[partition] == nil {
		c.unwritten[partition] = &delta{records: state.Records{}}
	}
	c.unwritten[partition].position = position
	change(c.unwritten[partition])
	if c.due.IsZero() {
		c.due = time.Now().Add(copyAtLatest)
	}
	c.timer.Reset(min(copyAfterQuiet, time.Until(c.due)))
}

func (c *localCopy) writeAll() {
	for _, partition := range c.behind() {
		c.disk.Lock()
		c.write(partition)
		c.disk.Unlock()
	}
}

// behind returns the partitions to write now.
func (c *localCopy) behind() []int32 {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.due = time.Time{}
	return slices.Collect(maps.Keys(c.unwritten))
}

// write needs the disk's lock.
func (c *localCopy) write(partition int32) {
	c.mu.Lock()
	d := c.unwritten[partition]
	delete(c.unwritten, partition)
	c.mu.Unlock()
	switch {
	case d == nil || c.unused.Load():
	case d.whole:
		c.check(c.store.Replace(partition, d.records, d.position))
	default:
		c.check(c.store.Update(partition, list(d.records), d.position))
	}
}

// load returns a zero position if there is no copy to be had.
func (c *localCopy) load(partition int32) (state.Records, state.Position) {
	if c.unused.Load() {
		return nil, state.Position{}
	}
	var loaded delta
	if !c.await(loadPatience, func() {
		if c.write(partition); !c.unused.Load() {
			var err error
			loaded.records, loaded.position, err = c.store.Load(partition)
			c.check(err)
		}
	}) {
		return nil, state.Position{}
	}
	return loaded.records, loaded.position
}

func (c *localCopy) close() {
	if c.store != nil && !c.await(closePatience, func() {
		for _, partition := range c.behind() {
			c.write(partition)
		}
		c.unused.Store(true)
		c.metrics.WatchStore(nil)
		c.check(c.store.Close())
	}) {
		c.check(errDiskBehind)
	}
}

// await uses the disk, and reports whether that ended in time.
func (c *localCopy) await(patience time.Duration, use func()) bool {
	done := make(chan struct{})
	go func() {
		defer close(done)
		c.disk.Lock()
		defer c.disk.Unlock()
		use()
	}()
	select {
	case <-done:
		return true
	case <-time.After(patience):
		return false
	}
}

func list(records state.Records) []state.Record {
	listed := make([]state.Record, 0, len(records))
	for key, value := range records {
		listed = append(listed, state.Record{Key: key, Value: value})
	}
	return listed
}

func (c *localCopy) check(err error) {
	if err == nil {
		return
	}
	c.unused.Store(true)
	c.report.Do(func() {
		c.metrics.StoreFailed()
		c.log.Error().Err(err).Msg("the data folder has failed; nothing is lost, and the processor carries on without it; free or replace the disk, then restart")
	})
}
