package loop

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/journal"
)

// quickRestore is how long new partitions wait for their state before fetching
// starts. One that misses the first fetch may have to sit out all of fetchWait.
const quickRestore = 100 * time.Millisecond

// A tenure is the holding of one journal partition, from the start of a restore
// until its state can no longer be trusted. Fetching is paused until it is restored.
type tenure struct {
	partition int32
	// committed is the group's offset at the start. The state must reach it.
	committed int64

	cancel context.CancelFunc
	done   chan struct{} // closed when the restore has ended, well or not

	// decider is set by a restore that ends well. Only the loop decides with it.
	decider Decider

	// The loop's own, for the [shortcut]: where the next entry should land, or
	// zero if that is not known, and the offset after the last that took it.
	expected, decidedTo int64
}

// tenures are a session's journal partitions. The loop, the group's callbacks
// and the restores share them.
type tenures struct {
	*Loop
	topology *Topology
	fetcher  *kgo.Client
	ctx      context.Context
	// fail ends the session.
	fail context.CancelCauseFunc
	// revoked is set when the group takes partitions away.
	revoked atomic.Bool
	// hasShare is set once the group has finished making room for this instance.
	hasShare atomic.Bool
	// reset are the partitions just assigned whose offsets a tool has set. Only the group's callbacks use it.
	reset map[string][]int32

	mu   sync.Mutex
	held map[int32]*tenure
	// restores is the end of each partition's latest restore, even one given up.
	restores map[int32]<-chan struct{}
}

func newTenures(ctx context.Context, fail context.CancelCauseFunc, l *Loop, topology *Topology) *tenures {
	return &tenures{Loop: l, topology: topology, ctx: ctx, fail: fail, held: make(map[int32]*tenure), restores: make(map[int32]<-chan struct{})}
}

// restored returns the partition's tenure, or nil if it is not ready for entries.
func (ts *tenures) restored(partition int32) *tenure {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if t := ts.held[partition]; t != nil && t.decider != nil {
		return t
	}
	return nil
}

// holdsAll reports whether the whole journal is this instance's.
func (ts *tenures) holdsAll() bool {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	return len(ts.held) == int(ts.topology.journal().Partitions)
}

// owing returns the tenures whose deciders have put something off, with the group's
// offsets. It goes by the client's partitions, as not every revoke is reported.
func (ts *tenures) owing() map[*tenure]kgo.EpochOffset {
	ts.mu.Lock()
	owing := slices.DeleteFunc(slices.Collect(maps.Values(ts.held)), func(t *tenure) bool { return t.decider == nil || !t.decider.Owes() })
	ts.mu.Unlock()
	if len(owing) == 0 {
		return nil
	}
	offsets, committed := map[*tenure]kgo.EpochOffset{}, ts.fetcher.CommittedOffsets()[ts.topology.Journal]
	for _, t := range owing {
		if offset, assigned := committed[t.partition]; assigned {
			offsets[t] = offset
		}
	}
	return offsets
}

func (ts *tenures) closeShortcuts() {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for _, t := range ts.held {
		t.expected = 0
	}
}

func (ts *tenures) onAssigned(ctx context.Context, _ *kgo.Client, assigned map[string][]int32) {
	if len(assigned) > 0 {
		ts.Log.Info().Interface("partitions", assigned).Msg("assigned")
	}
	if !ts.hasShare.Load() {
		ts.hasShare.Store(ts.isSharedOut(ctx))
	}
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for _, partition := range assigned[ts.topology.Journal] {
		ts.hold(&tenure{partition: partition, cancel: func() {}}) // It waits for its offset.
	}
	ts.Metrics.SetServing(ts.hasShare.Load())
	ts.noteReady()
}

// noteReady announces the first time that nothing is left to restore. The
// caller holds the lock.
func (ts *tenures) noteReady() {
	for _, t := range ts.held {
		if t.decider == nil {
			return
		}
	}
	if ts.hasShare.Load() {
		ts.announceReady(len(ts.held))
	}
}

// beforeFetching has the group's offsets for new partitions, once no transaction
// on them is pending. It restores every time, whatever is in memory: the library
// does not report every revoke, so another instance may have been here since.
func (ts *tenures) beforeFetching(ctx context.Context, offsets map[string]map[int32]kgo.Offset) (map[string]map[int32]kgo.Offset, error) {
	spans, err := cluster.Spans(ctx, ts.admin, append(slices.Collect(maps.Keys(offsets)), ts.topology.State)...)
	if err != nil {
		return nil, err
	}
	if before, now := ts.topology.journal().Partitions, countPartitions(spans, ts.topology.Journal); now > before {
		ts.fail(fatal{journal.Resized(before, now)})
		return nil, context.Cause(ts.ctx)
	}
	if err := ts.rewind(ctx, spans, offsets); err != nil {
		return nil, err
	}
	var restoring []*tenure
	ts.mu.Lock()
	for _, span := range spans {
		if offset, assigned := offsets[ts.topology.Journal][span.Partition]; assigned && span.Topic == ts.topology.State {
			restoring = append(restoring, ts.take(span, offset.EpochOffset().Offset))
		}
		if offset, assigned := offsets[span.Topic][span.Partition]; assigned {
			offsets[span.Topic][span.Partition] = ts.checkOffset(span, offset)
		}
	}
	ts.mu.Unlock()

	patience, cancel := context.WithTimeout(ctx, quickRestore)
	defer cancel()
	for _, t := range restoring {
		select {
		case <-t.done:
		case <-patience.Done():
		}
	}
	return offsets, nil
}

// restoreAgain distrusts the state that a transaction changed.
func (ts *tenures) restoreAgain(doubtful []decided) error {
	if len(doubtful) == 0 {
		return nil
	}
	spans, err := cluster.Spans(ts.ctx, ts.admin, ts.topology.State)
	if err != nil {
		return err
	}
	for _, d := range doubtful {
		ts.whileHeld(d.tenure, func() { ts.take(spans[d.partition], d.committed) })
	}
	return nil
}

// take starts a tenure. The restore has its own goroutine and client, so a long
// one holds up no other partition. The caller holds the lock.
func (ts *tenures) take(stored cluster.Span, committed int64) *tenure {
	ctx, cancel := context.WithCancel(ts.ctx)
	t := &tenure{partition: stored.Partition, committed: committed, cancel: cancel, done: make(chan struct{})}
	fetched := map[string][]int32{ts.topology.Journal: {t.partition}}
	ts.fetcher.PauseFetchPartitions(fetched)
	ts.hold(t)
	earlier := ts.restores[t.partition]
	ts.restores[t.partition] = t.done

	r := restore{Loop: ts.Loop, topology: ts.topology, stored: stored, committed: committed, report: func(read int, remaining int64) {
		ts.whileHeld(t, func() { ts.Metrics.Restoring(t.partition, read, remaining) })
	}}
	go func() {
		defer close(t.done)
		if earlier != nil {
			<-earlier // It may still be writing to the local copy.
		}
		decider, err := r.run(ctx)
		ts.whileHeld(t, func() {
			if err != nil {
				ts.fail(err)
				return
			}
			t.decider = decider
			decider.Started()
			ts.Metrics.RestoreEnded(t.partition)
			ts.fetcher.ResumeFetchPartitions(fetched)
			ts.noteReady()
		})
	}()
	return t
}

// whileHeld calls do with the lock held, unless the tenure has ended.
func (ts *tenures) whileHeld(t *tenure, do func()) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.held[t.partition] == t {
		do()
	}
}

func (ts *tenures) onRevoked(_ context.Context, _ *kgo.Client, revoked map[string][]int32) {
	if len(revoked) > 0 {
		ts.Log.Info().Interface("partitions", revoked).Msg("revoked")
		ts.release(revoked[ts.topology.Journal])
	}
}

func (ts *tenures) onLost(_ context.Context, _ *kgo.Client, lost map[string][]int32) {
	ts.hasShare.Store(false)
	ts.Metrics.SetServing(false)
	if len(lost) > 0 {
		ts.Log.Warn().Interface("partitions", lost).Msg("lost to the rest of the group")
	}
	ts.release(lost[ts.topology.Journal])
}

func (ts *tenures) release(partitions []int32) {
	ts.mu.Lock()
	for _, partition := range partitions {
		ts.drop(partition)
	}
	ts.mu.Unlock()
	ts.revoked.Store(true)
	ts.Wake()
}

// releaseAll returns when no restore is running. The client must be closed.
func (ts *tenures) releaseAll() {
	ts.mu.Lock()
	for partition := range ts.held {
		ts.drop(partition)
	}
	ts.mu.Unlock()
	for _, done := range ts.restores {
		<-done
	}
}

// hold puts a tenure in place of any before it. The caller holds the lock.
func (ts *tenures) hold(t *tenure) {
	ts.Metrics.Restoring(t.partition, 0, 0)
	ts.held[t.partition].end()
	ts.held[t.partition] = t
	ts.Metrics.SetOwnedPartitions(len(ts.held))
}

// drop gives a partition up. The caller holds the lock.
func (ts *tenures) drop(partition int32) {
	ts.held[partition].end()
	delete(ts.held, partition)
	ts.Metrics.RestoreEnded(partition)
	ts.Metrics.SetOwnedPartitions(len(ts.held))
}

func (t *tenure) end() {
	if t == nil {
		return
	}
	if t.cancel(); t.decider != nil {
		t.decider.Stopped()
	}
}
