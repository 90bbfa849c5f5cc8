// Package loop runs a [Core] on Kafka, exactly once.
//
// To follow a record, read in this order:
//
//	serve.go        Serve takes the data folder, and connects
//	loop.go         the loop starts a session, and another whenever one fails
//	session.go      a session joins the group, and polls
//	agenda.go       what was polled waits in the inbox, where requests go first
//	transaction.go  a transaction routes inputs, and decides journal entries
//	shortcut.go     where it can, it does both for the same input
//	send.go         its records go to the brokers
//	commit.go       and a commit makes them all visible at once
//
// The rest keeps that safe: tenures.go and restore.go give a journal partition
// its state before any of its entries is polled. checks.go, watch.go and rewind.go
// deal with topics and offsets that someone has changed.
package loop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/pkg/state"
)

// The pause before a new session doubles while sessions keep failing.
const (
	firstPause   = 50 * time.Millisecond
	longestPause = 2 * time.Second
)

// Config is one instance's settings.
type Config struct {
	Tuning Tuning
	// DataDir holds this instance's copy of the state. With none, every start
	// reads the whole state topic.
	DataDir string
	// InstanceID must differ between instances, and should outlive a restart.
	// The default is [DefaultInstanceID].
	InstanceID string
	Log        zerolog.Logger
	// Metrics may be nil.
	Metrics *metrics.Metrics
	// OnReady, if set, is called once: when the instance has joined the group
	// and restored the partitions that it was first given. It must not block.
	OnReady func()

	Hooks Hooks
}

// Hooks let tests fail the loop at a chosen moment.
type Hooks struct {
	Store state.Options
	// At is called at each stage of a commit. An error ends the session as a crash would.
	At func(Stage) error
}

// DefaultInstanceID names an instance by its host and its data folder, which no
// two instances can share.
func DefaultInstanceID(dataDir string) string {
	host, _ := os.Hostname()
	folder, _ := filepath.Abs(dataDir)
	return fmt.Sprintf("%s-%08x", cmp.Or(host, "host"), uint32(xxhash.Sum64String(folder)))
}

// A Loop is what outlives a session.
type Loop struct {
	Config
	copy    *localCopy
	limits  limits
	bell    bell
	rejoin  atomic.Bool
	ready   sync.Once
	helpers sync.WaitGroup

	core  Core
	admin *kgo.Client // for all but the group's own traffic
}

// open takes the data folder.
func open(config Config) (*Loop, error) {
	if err := config.Tuning.Validate(); err != nil {
		return nil, err
	}
	config.Tuning = config.Tuning.withDefaults()
	config.InstanceID = cmp.Or(config.InstanceID, DefaultInstanceID(config.DataDir))
	local, err := openLocalCopy(config)
	return &Loop{Config: config, copy: local, limits: limits{batchSize: config.Tuning.BatchSize, timeout: config.Tuning.TransactionTimeout}}, err
}

// Wake has the loop ask its core for news. Any goroutine may call it.
func (l *Loop) Wake() { l.bell.ring() }

// Rejoin has the instance join the group again, with the partitions that it has. Any goroutine may call it.
func (l *Loop) Rejoin() {
	l.rejoin.Store(true)
	l.Wake()
}

// run has one answer to every failure that is not fatal: forget what is in
// memory, and begin again from what Kafka has committed.
func (l *Loop) run(ctx context.Context) error {
	for pause := firstPause; ; {
		committed, err := l.runSession(ctx)
		switch {
		case ctx.Err() != nil:
			l.Log.Info().Msg("stopped")
			return nil
		case isFatal(err):
			return err
		case committed:
			pause = firstPause
		}
		l.Metrics.Retrying()
		event := l.Log.Warn().Err(cluster.ExplainCoordinator(err)).Stringer("pause", pause)
		if errors.Is(err, kerr.ProducerFenced) || errors.Is(err, kerr.InvalidProducerEpoch) {
			event = event.Str("hint", "a transaction timed out, or another instance has the same --instance-id")
		}
		event.Msg("starting again from what Kafka has committed")
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			pause = min(2*pause, longestPause)
		}
	}
}

func (l *Loop) announceReady(partitions int) {
	l.ready.Do(func() {
		l.Log.Info().Int("journal_partitions", partitions).Msg("ready")
		if l.OnReady != nil {
			l.OnReady()
		}
	})
}

// Fatal marks an error that a new session would only meet again.
func Fatal(err error) error { return fatal{err} }

type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

func isFatal(err error) bool {
	for _, refusal := range []error{
		state.ErrNewer,
		kerr.TopicAuthorizationFailed, kerr.GroupAuthorizationFailed, kerr.TransactionalIDAuthorizationFailed,
		kerr.InvalidSessionTimeout, kerr.InvalidTransactionTimeout,
	} {
		if errors.Is(err, refusal) {
			return true
		}
	}
	return errors.As(err, new(fatal)) || errors.As(err, new(*cluster.UnfitError))
}
