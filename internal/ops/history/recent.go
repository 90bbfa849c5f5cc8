package history

import (
	"context"
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

// keptSearches is enough for the series that people have open.
const keptSearches = 8

// Recent remembers the last few histories, so that asking for one again reads only the
// events that have come since. The zero value is ready, and goroutines can share it.
type Recent struct {
	mu   sync.Mutex
	kept []keptSearch // the latest last
}

type keptSearch struct {
	*search
	topic topicread.Topic
}

// Read returns what [Read] does.
func (r *Recent) Read(ctx context.Context, client *kgo.Client, topic string, series events.SeriesID) (*History, error) {
	topics, err := topicread.Describe(ctx, client, topic)
	if err != nil {
		return nil, err
	}
	s := r.take(series, topics[topic])
	in, err := partitionOf(ctx, client, topic, series)
	if err != nil {
		return nil, err
	}
	history, err := s.update(in)
	if err == nil {
		r.keep(keptSearch{s, topics[topic]})
	}
	return history, err
}

// take gives the caller a search of its own, which is new unless one was kept on the very same topic.
func (r *Recent) take(series events.SeriesID, topic topicread.Topic) *search {
	r.mu.Lock()
	defer r.mu.Unlock()
	at := slices.IndexFunc(r.kept, func(kept keptSearch) bool { return kept.series == series && kept.topic == topic })
	if at < 0 || topic.ID == [16]byte{} { // An old broker gives no ids.
		return newSearch(series)
	}
	s := r.kept[at].search
	r.kept = slices.Delete(r.kept, at, at+1)
	return s
}

func (r *Recent) keep(s keptSearch) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.kept) == keptSearches {
		r.kept = slices.Delete(r.kept, 0, 1)
	}
	r.kept = append(r.kept, s)
}
