package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// patience bounds every wait for a contender.
const patience = 5 * time.Minute

// lane is one contender with its own topics.
type lane struct {
	contender
	name string
	// another returns a second contender on the same topics and data folder.
	another func() contender
	dataDir string
	// profiler is the address of the contender's profiler, if it has one.
	profiler string

	kafka  cluster.Flags
	topics cluster.Topics
	// client sends requests at once, as a trader would. feeder sends a day's
	// inputs, and loader a backlog.
	client, feeder, loader *kgo.Client
	// roll is a request for each book, whose answers show that the contender is ready.
	roll []input
}

// connect makes the lane's clients and topics.
func (l *lane) connect(ctx context.Context) (err error) {
	if l.client, err = l.kafka.Connect(ctx, kgo.ProducerLinger(0)); err != nil {
		return err
	}
	if l.feeder, err = l.kafka.Connect(ctx); err != nil {
		return err
	}
	if l.loader, err = l.kafka.Connect(ctx, kgo.TransactionalID(l.topics.Prefix+".loader")); err != nil {
		return err
	}
	return cluster.CreateTopics(ctx, l.client, l.kafka.Topics(), cluster.TopicFlags{})
}

func (l *lane) close() {
	_ = l.quit() // The race is over, or has failed already.
	for _, client := range []*kgo.Client{l.client, l.feeder, l.loader} {
		if client != nil {
			client.Close()
		}
	}
}

// begin has the contender work, and returns when every book answers.
func (l *lane) begin(ctx context.Context, g goal) error {
	_, _, err := l.call(ctx, func() error { return l.work(g) })
	return err
}

// call sends the roll, then does something, and times the first and the last answer from its start.
func (l *lane) call(ctx context.Context, then func() error) (first, last time.Duration, err error) {
	answers, err := l.watch(ctx, l.topics.Answers, l.roll)
	if err != nil {
		return 0, 0, err
	}
	defer answers.close()
	if err := send(ctx, l.client, l.topics.Settlements, l.roll); err != nil {
		return 0, 0, err
	}
	began := time.Now()
	if err := then(); err != nil {
		return 0, 0, err
	}
	if err := answers.wait(); err != nil {
		return 0, 0, err
	}
	return answers.first.Sub(began), answers.last.Sub(began), nil
}

func send(ctx context.Context, client *kgo.Client, topic string, inputs []input) error {
	sent := kgo.AbortingFirstErrPromise(client)
	for _, in := range inputs {
		client.Produce(ctx, &kgo.Record{Topic: topic, Key: in.key, Value: in.value}, sent.Promise())
	}
	return sent.Err()
}

// watcher is a read-committed consumer that notes when each of some requests shows in a topic.
type watcher struct {
	client      *kgo.Client
	seen        map[string]time.Time
	first, last time.Time
	done        chan error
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
	w := &watcher{client: client, seen: make(map[string]time.Time, len(requests)), done: make(chan error, 1)}
	for _, request := range requests {
		w.seen[request.id] = time.Time{}
	}
	go func() {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		w.done <- w.read(ctx, l.name, topic)
	}()
	return w, nil
}

func (w *watcher) read(ctx context.Context, name, topic string) error {
	for missing := len(w.seen); missing > 0; {
		fetches := w.client.PollFetches(ctx)
		now := time.Now()
		if err := fetches.Err(); err != nil {
			return fmt.Errorf("%s: %d of %d requests have not shown in %s: %w", name, missing, len(w.seen), topic, cmp.Or(context.Cause(ctx), err))
		}
		for record := range fetches.RecordsAll() {
			_, rest, _ := bytes.Cut(record.Value, []byte(`"request_id":"`))
			id, _, _ := bytes.Cut(rest, []byte(`"`))
			if at, wanted := w.seen[string(id)]; wanted && at.IsZero() {
				w.seen[string(id)], w.first, w.last = now, cmp.Or(w.first, now), now
				missing--
			}
		}
	}
	return nil
}

// wait returns when all have shown. Only then may the times be read.
func (w *watcher) wait() error { return <-w.done }

func (w *watcher) close() { w.client.Close() }
