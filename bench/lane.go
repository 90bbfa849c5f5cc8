package main

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// lane is one contender with its own topics.
type lane struct {
	contender
	name string
	// another returns a second contender on the same topics and data folder.
	another func() contender
	dataDir string
	// page and profiler are the addresses of the contender's HTTP servers, if it has them.
	page, profiler string

	// life ends if the contender crashes, so that no trial waits for answers that cannot come.
	life context.Context
	end  context.CancelCauseFunc
	// closed is set once the lane has finished or failed.
	closed bool

	kafka  cluster.Flags
	topics cluster.Topics
	// client sends requests at once, as a trader would. feeder sends a day's
	// inputs, and loader a backlog.
	client, feeder, loader *kgo.Client
	// roll is the latest roll call. Sent again, it changes nothing, and shows that the contender is ready.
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

// close may be called again, and on a lane that was never entered.
func (l *lane) close() {
	if !l.isOpen() {
		return
	}
	l.closed = true
	_ = l.quit() // Its part is over, or has failed already.
	l.end(nil)
	for _, client := range []*kgo.Client{l.client, l.feeder, l.loader} {
		if client != nil {
			client.Close()
		}
	}
}

func (l *lane) isOpen() bool { return l != nil && !l.closed }

// begin has a contender work, and times the first and the last answer to a roll call that was waiting for it.
func (l *lane) begin(ctx context.Context, c contender, g goal) (first, last time.Duration, err error) {
	answers, err := l.watch(ctx, l.topics.Answers, l.roll)
	if err != nil {
		return 0, 0, err
	}
	defer answers.close()
	if err := send(ctx, l.client, l.topics.Settlements, l.roll); err != nil {
		return 0, 0, err
	}
	began := time.Now()
	if err := c.work(g); err != nil {
		return 0, 0, err
	}
	shown, err := answers.all()
	if err != nil {
		return 0, 0, err
	}
	return shown[0].at.Sub(began), shown[len(shown)-1].at.Sub(began), nil
}

// ready has the lane's own contender work, and returns when every book answers.
func (l *lane) ready(ctx context.Context, g goal) error {
	_, _, err := l.begin(ctx, l.contender, g)
	return err
}

func send(ctx context.Context, client *kgo.Client, topic string, inputs []input) error {
	sent := kgo.AbortingFirstErrPromise(client)
	for _, in := range inputs {
		client.Produce(ctx, &kgo.Record{Topic: topic, Key: in.key, Value: in.value}, sent.Promise())
	}
	return sent.Err()
}
