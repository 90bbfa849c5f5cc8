package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// patience bounds every wait for a contender.
	patience = 8 * time.Minute
	// watcherStart is how long a new watcher needs to have its first fetch under way.
	watcherStart = 50 * time.Millisecond
)

// watcher is a read-committed consumer that notes when each of some requests shows in a topic.
type watcher struct {
	topic   string
	client  *kgo.Client
	missing int
	// shown is closed when the reading ends, and err then says why.
	shown chan sighting
	err   error
}

type sighting struct {
	id string
	at time.Time
}

// watch starts at the topic's present end.
func (l *lane) watch(ctx context.Context, topic string, requests []input) (*watcher, error) {
	ends, err := kadm.NewClient(l.client).ListEndOffsets(ctx, topic)
	if err == nil {
		err = ends.Error()
	}
	if err != nil {
		return nil, err
	}
	client, err := l.kafka.Connect(ctx, kgo.ConsumePartitions(ends.KOffsets()),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.FetchMaxWait(250*time.Millisecond))
	if err != nil {
		return nil, err
	}
	wanted := make(map[string]bool, len(requests))
	for _, request := range requests {
		wanted[request.id] = true
	}
	w := &watcher{topic: topic, client: client, missing: len(wanted), shown: make(chan sighting, len(wanted))}
	go func() {
		defer close(w.shown)
		w.err = w.read(ctx, wanted)
	}()
	return w, nil
}

func (w *watcher) read(ctx context.Context, wanted map[string]bool) error {
	for len(wanted) > 0 {
		fetches := w.client.PollFetches(ctx)
		now := time.Now()
		if err := fetches.Err(); err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
		for record := range fetches.RecordsAll() {
			_, rest, _ := bytes.Cut(record.Value, []byte(`"request_id":"`))
			if id, _, _ := bytes.Cut(rest, []byte(`"`)); wanted[string(id)] {
				delete(wanted, string(id))
				w.shown <- sighting{string(id), now}
			}
		}
	}
	return nil
}

// next waits for one more request to show.
func (w *watcher) next() (sighting, error) {
	select {
	case seen, ok := <-w.shown:
		if !ok {
			return seen, fmt.Errorf("%d requests have not shown in %s: %w", w.missing, w.topic, w.err)
		}
		w.missing--
		return seen, nil
	case <-time.After(patience):
		return sighting{}, fmt.Errorf("%d requests have not shown in %s after %s", w.missing, w.topic, patience)
	}
}

// all waits for the rest, and returns them in the order in which they showed.
func (w *watcher) all() (shown []sighting, err error) {
	for w.missing > 0 {
		seen, err := w.next()
		if err != nil {
			return nil, err
		}
		shown = append(shown, seen)
	}
	return shown, nil
}

func (w *watcher) close() { w.client.Close() }
