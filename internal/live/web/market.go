package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
)

// chainPatience is how long an event waits for its chain. The two are committed
// together, but a reader of the chains has far more to get through in a backlog.
const chainPatience = 2 * time.Minute

var errStillReading = errors.New("they are still being read")

// liveMarket is the server's index of the chains, and the events that moved them lately.
//
// An event enters the log only once the index has its chain. So whoever has seen
// an event gets strikes that include it, although the two topics are read apart.
type liveMarket struct {
	events *eventLog
	// wanted is closed by the first call that needs the index. An instance that
	// nobody asks is so spared the reading of every chain and every event.
	wanted chan struct{}
	want   func()

	mu     sync.Mutex
	index  *chainIndex   // nil while it is being read
	why    error         // why it is nil
	loaded chan struct{} // closed while it is not
}

func newLiveMarket(keptEvents int) *liveMarket {
	wanted := make(chan struct{})
	return &liveMarket{
		events: newEventLog(keptEvents),
		wanted: wanted,
		want:   sync.OnceFunc(func() { close(wanted) }),
		why:    errStillReading,
		loaded: make(chan struct{}),
	}
}

// follow builds an index and keeps it current, until it fails. No index is better
// than one that has missed something, so it then drops it.
func (m *liveMarket) follow(ctx context.Context, options []kgo.Opt, topics cluster.Topics) (err error) {
	defer func() { m.drop(err) }()
	options = append(slices.Clip(options), kgo.FetchMaxWait(500*time.Millisecond), kgo.MetadataMinAge(time.Second))
	kafka, err := kgo.NewClient(options...)
	if err != nil {
		return err
	}
	defer kafka.Close()
	// The events' place comes first, so that any event before it is in the chains that are read.
	eventsAt, err := topicread.Locate(ctx, kafka, topics.Events, topicread.LastStable)
	if errors.Is(err, topicread.ErrNoTopic) {
		return fmt.Errorf("%s: there is no such topic; is the topic prefix right, and has the processor been started?", topics.Events)
	} else if err != nil {
		return err
	}
	chainsAt, err := topicread.Locate(ctx, kafka, topics.Chains, topicread.LogStart)
	if err != nil {
		return err
	}
	end, err := topicread.Locate(ctx, kafka, topics.Chains, topicread.HighWatermark)
	if err != nil {
		return err
	}
	index := newChainIndex(kafka, topics.Chains)
	if err := each(topicread.FollowTo(ctx, options, chainsAt, end), index.take); err != nil {
		return err
	}
	m.publish(index)

	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return each(topicread.Follow(ctx, options, chainsAt), index.take) })
	tasks.Go(func() error { return m.followEvents(ctx, topicread.Follow(ctx, options, eventsAt), index) })
	return tasks.Wait()
}

func each(records iter.Seq2[*kgo.Record, error], take func(*kgo.Record) error) error {
	for record, err := range records {
		if err == nil {
			err = take(record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *liveMarket) followEvents(ctx context.Context, records iter.Seq2[*kgo.Record, error], index *chainIndex) error {
	lastSeq := map[events.SeriesID]uint64{}
	return each(records, func(record *kgo.Record) error {
		event, head, err := readEvent(record.Value)
		if err != nil {
			return topicread.ErrorAt(record, err)
		}
		if last, seen := lastSeq[head.Series]; seen && head.Seq != last+1 {
			return fmt.Errorf("%w: %s: expected seq %d, got %d", client.ErrGap, head.Series, last+1, head.Seq)
		}
		lastSeq[head.Series] = head.Seq
		if event == nil {
			return nil
		}
		// The chain of a series that ended long ago may have left no trace.
		if expired, ok := event.(*events.SeriesExpired); (!ok || !expired.Correction) && !index.holds(head) {
			ctx, cancel := context.WithTimeout(ctx, chainPatience)
			defer cancel()
			if !index.await(ctx, func() bool { return index.holds(head) }) {
				return fmt.Errorf("%w: %s: no chain came for seq %d", client.ErrGap, head.Series, head.Seq)
			}
		}
		m.events.add(event)
		return nil
	})
}

// readEvent returns only the head of a type of event that a later release added.
func readEvent(value []byte) (event events.Event, head events.EventHead, err error) {
	switch event, err = events.ParseEvent(value); {
	case errors.Is(err, events.ErrUnknownEvent):
		err = json.Unmarshal(value, &head)
	case err == nil:
		head = event.Head()
	}
	return event, head, err
}

func (m *liveMarket) publish(index *chainIndex) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.index, m.why = index, nil
	close(m.loaded)
}

func (m *liveMarket) drop(why error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.index != nil {
		m.index, m.loaded = nil, make(chan struct{})
		m.events.markGap()
	}
	m.why = why
}

// current returns the index, or why there is none.
func (m *liveMarket) current() (*chainIndex, error) {
	m.want()
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.index, m.why
}

// awaitIndex returns the index. It waits a while for one, so that the first call gets an answer.
func (s *Server) awaitIndex(r *http.Request) (*chainIndex, *problem) {
	s.market.want()
	s.market.mu.Lock()
	loaded := s.market.loaded
	s.market.mu.Unlock()
	select {
	case <-loaded:
	case <-time.After(s.limits.viewTime):
	case <-r.Context().Done():
	}
	index, err := s.market.current()
	if err != nil {
		return nil, problemf(http.StatusServiceUnavailable, "unavailable", "the chains are not available: %v", err)
	}
	return index, nil
}
