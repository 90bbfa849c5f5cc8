package loop

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

const leaveTimeout = 2 * time.Second

// A session is one membership of the group, under one producer epoch. Nothing
// that it holds in memory outlives it.
type session struct {
	*Loop
	topology *Topology
	kafka    *kgo.GroupTransactSession
	// ctx ends at a stop, or at the first failure outside the loop, which is its cause.
	ctx context.Context

	tenures   *tenures
	inbox     *inbox
	admission *admission
	shortcut  shortcut
	tx        Transaction

	lastRequest time.Time
	// passedOver is set if the last transaction took only requests.
	passedOver   bool
	hasCommitted bool
	// awaitCompletion is from [session.watchCompletion], for the last commit.
	awaitCompletion func()
	// transacting keeps passMarkers out of a transaction.
	transacting sync.Mutex
}

// runSession returns why the session ended, and whether it committed anything.
func (l *Loop) runSession(ctx context.Context) (committed bool, err error) {
	topology, err := l.core.Begin(ctx)
	if err != nil {
		return false, err
	}
	s := &session{Loop: l, topology: &topology, admission: newAdmission(l.Tuning.RequestRate), awaitCompletion: func() {}}
	s.tx, s.shortcut.undecided = newTransaction(&topology), map[int32]int64{}
	var fail context.CancelCauseFunc
	s.ctx, fail = context.WithCancelCause(ctx)
	defer fail(context.Canceled)
	s.tenures = newTenures(s.ctx, fail, l, &topology)

	// The client outlives ctx, to finish the last transaction and leave the group.
	clientCtx, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	defer disconnect()
	if s.kafka, err = kgo.NewGroupTransactSession(s.options(clientCtx)...); err != nil {
		return false, fatal{fmt.Errorf("configure the Kafka client: %w", err)}
	}
	s.tenures.fetcher, s.inbox = s.kafka.Client(), newInbox(s.kafka.Client())
	defer s.close(disconnect)

	// The id loads lazily. Loading it now aborts a crashed predecessor's open
	// transaction, which would hold up every reader until it timed out.
	if s.shortcut.producer, _, err = s.kafka.Client().ProducerID(s.ctx); err != nil {
		return false, fmt.Errorf("start transactions as %s: %w", s.transactionalID(), err)
	}
	if err := checkHistory(s.ctx, l.admin, &topology); err != nil {
		return false, err
	}
	predecessors := s.memberships()
	s.kafka.Client().AddConsumeTopics(append(slices.Clip(topology.Inputs), topology.Journal)...) // This joins the group.
	var background sync.WaitGroup
	defer background.Wait()
	defer fail(context.Canceled)
	background.Go(s.passMarkers)
	background.Go(s.watchTopics)
	background.Go(func() { s.evict(predecessors) })
	for err == nil {
		err = s.turn()
	}
	return s.hasCommitted, err
}

func (s *session) transactionalID() string { return s.topology.Group + "." + s.InstanceID }

// turn waits for records or news, and handles them in one transaction.
func (s *session) turn() error {
	defer s.kafka.AllowRebalance()
	fetches := s.wait()
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	if s.rejoin.Swap(false) {
		s.kafka.Client().ForceRebalance()
	}
	if s.tenures.revoked.Swap(false) {
		// After a revoke the library dooms the next transaction, and reports no
		// further revoke until then. An empty one pays that debt at no cost, and
		// hands back whatever was just polled.
		return s.abortEmpty()
	}
	// A poll that returns nothing at all leaves rebalances unblocked.
	if err := s.receive(fetches); err != nil || len(fetches) == 0 || !s.hasWork() {
		return err
	}
	s.transacting.Lock()
	defer s.transacting.Unlock()
	return s.transact()
}

func (s *session) hasWork() bool {
	return s.nextUrgent() != nil || s.nextOrdinary() != nil || s.core.HasNews() || s.inbox.first(s.isBacklog) == nil && len(s.tenures.owing()) > 0
}

// wait polls. If there is work already, that only blocks rebalances.
func (s *session) wait() kgo.Fetches {
	ctx, stop := s.bell.until(s.ctx)
	defer stop()
	// What is in the inbox and not yet to be handled will be at one of these times.
	for _, at := range []time.Time{s.admission.opensAt, s.shortcut.holdUntil} {
		if wait := time.Until(at); wait > 0 && len(s.inbox.queues) > 0 {
			defer time.AfterFunc(wait, stop).Stop()
		}
	}
	if s.hasWork() {
		stop()
	}
	s.Metrics.Idle()
	defer s.Metrics.Beat()
	return s.kafka.PollFetches(ctx)
}

func (s *session) abortEmpty() error {
	if err := s.kafka.Begin(); err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	_, err := s.kafka.End(s.ctx, kgo.TryAbort)
	s.startOver()
	return err
}

// startOver follows an abort, which takes the client back to the group's offsets.
// No shortcut opens again until an entry is polled, which proves the partition ours.
func (s *session) startOver() {
	s.inbox.clear()
	clear(s.shortcut.undecided)
	s.tenures.closeShortcuts()
}

// close leaves the group, so that the others need not wait for a timeout.
func (s *session) close(disconnect context.CancelFunc) {
	s.tenures.fail(context.Canceled)
	// A client that cannot reach its brokers would keep trying.
	defer time.AfterFunc(leaveTimeout, disconnect).Stop()
	s.kafka.CloseAllowingRebalance()
	s.tenures.releaseAll()
	s.Metrics.SetServing(false)
}
