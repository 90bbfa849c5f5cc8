// Package mirror copies the events and the chains to Avro topics, exactly once.
//
// Each copy names the offset that it came from, and is written in a transaction.
// So the copies themselves say where to go on, and there are no group offsets to expire.
package mirror

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"

	"github.com/strikeline/strikeline/internal/edge/progress"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
)

const (
	retryAfter         = time.Second
	transactionTimeout = 30 * time.Second
)

// Config is all that a mirror needs.
type Config struct {
	Kafka        cluster.Flags
	Registry     *sr.Client
	CreateTopics bool
	Monitor      *progress.Monitor
	Log          zerolog.Logger
}

// A fatal error is one that trying again would not cure.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// Run copies until ctx ends, and then returns nil. It rides out failures of the brokers.
func Run(ctx context.Context, config Config) (err error) {
	defer func() {
		if ctx.Err() != nil {
			err = nil
		}
	}()
	admin, err := config.Kafka.Connect(ctx)
	if err != nil {
		return err
	}
	defer admin.Close()
	names := config.Kafka.Topics()
	streams := map[string]*stream{names.Events: newStream(names.Events, eventSchema), names.Chains: newStream(names.Chains, chainSchema)}
	for _, s := range streams {
		if err := s.prepare(ctx, admin, config); err != nil {
			return err
		}
	}

	watching, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stop()
	watcher.Go(func() { config.Monitor.Watch(watching, admin, names.Events, names.Chains) })
	for {
		err := config.copy(ctx, admin, streams)
		if ctx.Err() != nil || isFatal(err) {
			return err
		}
		config.Log.Warn().Err(err).Msg("starting again from the last copies")
		select {
		case <-ctx.Done():
		case <-time.After(retryAfter):
		}
	}
}

func isFatal(err error) bool {
	return errors.As(err, new(fatal)) || errors.As(err, new(topicread.GapError)) || errors.Is(err, topicread.ErrNoTopic) ||
		errors.Is(err, kerr.TopicAuthorizationFailed) || errors.Is(err, kerr.TransactionalIDAuthorizationFailed) || errors.Is(err, kerr.MessageTooLarge)
}

// copy is one producer's life. After any doubt about a commit, the next one finds out what became of it.
func (c Config) copy(ctx context.Context, admin *kgo.Client, streams map[string]*stream) error {
	id := c.Kafka.Topics().Prefix + ".mirror"
	producer, err := c.Kafka.Connect(ctx, kgo.TransactionalID(id), kgo.TransactionTimeout(transactionTimeout),
		kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0), kgo.RecordDeliveryTimeout(transactionTimeout))
	if err != nil {
		return err
	}
	defer producer.Close()
	// This fences any earlier mirror, and ends the transaction that it left open.
	if _, _, err := producer.ProducerID(ctx); err != nil {
		return fmt.Errorf("take the transactional id %s: %w", id, err)
	}
	var marks []*topicread.Bookmark
	for _, s := range streams {
		mark, err := s.resume(ctx, admin)
		if err != nil {
			return err
		}
		marks = append(marks, mark)
	}
	reader, err := topicread.NewReader(admin.Opts(), marks...)
	if err != nil {
		return err
	}
	defer reader.Close()
	c.Log.Info().Msg("copying the events and the chains")

	for {
		c.Monitor.Reached(marks...)
		records, err := reader.PollWithin(ctx, time.Minute)
		if errors.Is(err, topicread.ErrQuiet) {
			continue
		}
		if err != nil {
			return err
		}
		var copies []*kgo.Record
		for record := range records {
			copied, err := streams[record.Topic].copyOf(record)
			if err != nil {
				return fatal{topicread.ErrorAt(record, fmt.Errorf("cannot be copied: %w", err))}
			}
			copies = append(copies, copied)
		}
		if err := commit(ctx, producer, copies); err != nil {
			return err
		}
	}
}

// commit outlasts ctx, so that a mirror that is stopped leaves no transaction open for readers to wait on.
func commit(ctx context.Context, producer *kgo.Client, copies []*kgo.Record) error {
	if len(copies) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), transactionTimeout)
	defer cancel()
	if err := producer.BeginTransaction(); err != nil {
		return err
	}
	err := producer.ProduceSync(ctx, copies...).FirstErr()
	if err == nil {
		err = producer.EndTransaction(ctx, kgo.TryCommit)
	}
	if errors.Is(err, kerr.ProducerFenced) || errors.Is(err, kerr.InvalidProducerEpoch) {
		return fmt.Errorf("%w; is a second mirror running?", err)
	}
	return err
}
