package preopen

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/state"
)

const (
	// rejectsWindow is the offsets of the rejects topic that a first read goes back.
	rejectsWindow = 100_000
	// startAfresh is well within the time for which a compacted topic keeps its tombstones.
	startAfresh = time.Hour
	// changesKept outlasts the longest closure.
	changesKept = 14 * 24 * time.Hour
	// gathered is the offsets of the state topic that are read together, unless one partition has more.
	gathered = 10_000
)

// A Watch reads a deployment's facts. Its first read takes the state topic and
// the last days of the feed, and later ones only what is new. It is for one goroutine.
type Watch struct {
	client *kgo.Client
	names  cluster.Topics
	inputs *registry.Inputs

	last  time.Time
	marks map[string]*topicread.Bookmark
	// A book is shared with earlier facts, and so is copied before it is changed.
	books  map[string]*book
	ledger ledger
	// snapshot is nil once a record has made it out of date.
	snapshot *snapshot

	// stretches are by partition, and then by offset.
	stretches map[int32]map[int64]stretch
	// ruleSets has their parts. Every partition stores the same ones under the same keys.
	ruleSets state.Records
	// changes are those among the stretches, unless there are new ones.
	changes      []ruleChange
	newStretches bool
}

// NewWatch returns a watch that has read nothing yet.
func NewWatch(client *kgo.Client, names cluster.Topics, inputs *registry.Inputs) *Watch {
	return &Watch{client: client, names: names, inputs: inputs}
}

// Read returns the facts as they are committed now. Measure the backlog first, so
// that all the input which it does not count is in them.
func (w *Watch) Read(ctx context.Context, backlog lag.Report) (*Facts, error) {
	if time.Since(w.last) > startAfresh {
		*w = Watch{
			client: w.client, names: w.names, inputs: w.inputs,
			marks: map[string]*topicread.Bookmark{}, books: map[string]*book{}, stretches: map[int32]map[int64]stretch{}, ruleSets: state.Records{},
		}
	}
	now := time.Now()
	w.last = time.Time{} // A read that fails may have taken half of something.
	if err := w.readState(ctx); err != nil {
		return nil, err
	}
	window := feedWindow(w.books)
	if err := w.readFeed(ctx, window); err != nil {
		return nil, err
	}
	if err := w.readNew(ctx, w.names.Rejects, rejectsWindow, func(record *kgo.Record) { w.ledger.takeReject(record, w.names.Settlements) }); err != nil {
		return nil, err
	}
	if w.snapshot == nil {
		w.ledger.forget(w.marks[w.names.Settlements].Next, window)
		w.snapshot = newSnapshot(maps.Clone(w.books), w.ledger.frozen())
	}
	if since := now.Add(-changesKept); w.newStretches || len(w.changes) > 0 && w.changes[0].at.Before(since) {
		changes, err := w.ruleChanges(since)
		if err != nil {
			return nil, err
		}
		w.changes, w.newStretches = changes, false
	}
	w.last = now
	return &Facts{time: now, backlog: backlog, changes: w.changes, snapshot: w.snapshot}, nil
}

// feedWindow is the offsets that hold a week's prices, if each series also has a report a day.
func feedWindow(books map[string]*book) int64 {
	daily := 0
	for _, b := range books {
		daily += len(b.Prices) + len(b.packed)
	}
	return int64(max(10_000, 8*daily))
}

// readFeed passes over Avro if there is no registry to read it with. The books still show a price that is missing.
func (w *Watch) readFeed(ctx context.Context, window int64) error {
	var unread error
	err := w.readNew(ctx, w.names.Settlements, window, func(record *kgo.Record) {
		if unread != nil {
			return
		}
		if record.Value, unread = w.inputs.Plain(ctx, record.Value); errors.Is(unread, registry.ErrNoRegistry) {
			unread = nil
		}
		w.ledger.takeInput(record)
	})
	return cmp.Or(err, unread)
}

// readNew visits a topic's records since the last read, going back at most so many offsets. Zero is no bound.
func (w *Watch) readNew(ctx context.Context, topic string, window int64, visit func(*kgo.Record)) error {
	end, err := w.locateNew(ctx, topic, window)
	if err != nil {
		return err
	}
	return w.readTo(ctx, end, visit)
}

// locateNew sets a topic's mark where a read begins, and returns where it ends.
func (w *Watch) locateNew(ctx context.Context, topic string, window int64) (end *topicread.Bookmark, err error) {
	mark := w.marks[topic]
	if mark == nil {
		mark, err = topicread.Locate(ctx, w.client, topic, topicread.LogStart)
	} else {
		err = mark.VerifyKept(ctx, w.client)
	}
	if err != nil {
		return nil, err
	}
	// A producer upstream may leave a transaction open for ever. The backlog shows that.
	edge := topicread.HighWatermark
	if topic == w.names.Settlements {
		edge = topicread.LastStable
	}
	if end, err = topicread.Locate(ctx, w.client, topic, edge); err != nil {
		return nil, err
	}
	for partition := range min(len(mark.Next), len(end.Next)) {
		if window > 0 {
			mark.Next[partition] = max(mark.Next[partition], end.Next[partition]-window)
		}
	}
	w.marks[topic] = mark
	return end, nil
}

func (w *Watch) readTo(ctx context.Context, end *topicread.Bookmark, visit func(*kgo.Record)) error {
	for record, err := range topicread.FollowTo(ctx, w.client.Opts(), w.marks[end.Topic], end) {
		if err != nil {
			return fmt.Errorf("read %s: %w", end.Topic, err)
		}
		w.snapshot = nil
		visit(record)
	}
	return nil
}

// readState takes a few partitions at a time, so that it never holds the records of every book.
func (w *Watch) readState(ctx context.Context) error {
	end, err := w.locateNew(ctx, w.names.State, 0)
	if err != nil {
		return err
	}
	from, step := w.marks[w.names.State].Next, *end
	step.Next = slices.Clone(from)
	var unread int64
	for partition := range min(len(from), len(end.Next)) {
		more := end.Next[partition] - from[partition]
		if unread+more > gathered {
			if err := w.readBooks(ctx, &step); err != nil {
				return err
			}
			unread = 0
		}
		step.Next[partition], unread = end.Next[partition], unread+more
	}
	return w.readBooks(ctx, &step)
}

func (w *Watch) readBooks(ctx context.Context, end *topicread.Bookmark) error {
	latest := map[string][]byte{} // Only a key's last record is worth decoding.
	var failure error
	err := w.readTo(ctx, end, func(record *kgo.Record) {
		switch key := string(record.Key); {
		case state.IsBookPart(key) && record.Value == nil:
			latest[key] = nil
		case state.IsBookPart(key):
			latest[key] = append(latest[key][:0], record.Value...)
		case state.IsProgress(key) && record.Value != nil:
			failure = cmp.Or(failure, w.takeProgress(record))
		}
	})
	if err = cmp.Or(err, failure); err != nil {
		return err
	}
	changed := map[string]*book{}
	for key, value := range latest {
		part, err := state.ReadBookPart(state.Record{Key: key, Value: value})
		if err != nil {
			return fmt.Errorf("%s: %w", w.names.State, err)
		}
		b := changed[part.Book]
		if b == nil {
			b = cmp.Or(w.books[part.Book], newBook(part.Book)).clone()
			changed[part.Book] = b
		}
		if part.Header != nil {
			b.setHeader(part.Header)
		} else {
			b.setSeries(part.ID, part.Series)
		}
	}
	maps.Copy(w.books, changed)
	return nil
}

func (w *Watch) takeProgress(record *kgo.Record) error {
	stored := state.Record{Key: string(record.Key), Value: record.Value}
	if _, isProgress, err := state.DeciderIn(stored); isProgress {
		return err
	}
	read, err := state.ReadStretch(stored)
	switch {
	case err != nil:
		return err
	case read != nil:
		if w.stretches[record.Partition] == nil {
			w.stretches[record.Partition] = map[int64]stretch{}
		}
		w.stretches[record.Partition][read.From], w.newStretches = stretch{*read, record.Timestamp}, true
	case w.ruleSets[stored.Key] == nil:
		w.ruleSets[stored.Key] = bytes.Clone(stored.Value)
	}
	return nil
}

// ruleChanges returns the changes since a time that flags made, oldest first, and none once the rules are pinned.
func (w *Watch) ruleChanges(since time.Time) (changes []ruleChange, err error) {
	recorded := sync.OnceValues(func() (state.Progress, error) { return state.ReadProgress(w.ruleSets) })
	for _, stretches := range w.stretches {
		var from stretch
		for i, offset := range slices.Sorted(maps.Keys(stretches)) {
			to := stretches[offset]
			if to.Change > 0 {
				return nil, nil
			}
			// A new edition comes from an upgrade, which is no slip.
			if i > 0 && from.Rulebook != to.Rulebook && from.Edition == to.Edition && to.began.After(since) {
				progress, err := recorded()
				if err != nil {
					return nil, err
				}
				change, err := changeBetween(progress, from, to)
				if err != nil {
					return nil, err
				}
				changes = append(changes, change)
			}
			from = to
		}
	}
	slices.SortFunc(changes, func(a, b ruleChange) int { return a.at.Compare(b.at) })
	return changes, nil
}

func changeBetween(progress state.Progress, from, to stretch) (change ruleChange, err error) {
	change = ruleChange{at: to.began, fingerprints: []string{from.Rulebook, to.Rulebook}}
	if change.before, err = ruleset.Recorded(progress, from.DecidedBy); err == nil {
		change.after, err = ruleset.Recorded(progress, to.DecidedBy)
	}
	return change, err
}
