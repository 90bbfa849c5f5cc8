package processor_test

import (
	"context"
	"errors"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/processor"
)

var errCrash = errors.New("crashed on purpose")

func TestCrashAtEachStageOfACommitChangesNothing(t *testing.T) {
	t.Parallel()
	for _, stage := range []loop.Stage{loop.StageProduced, loop.StageCommitted, loop.StageCopied} {
		t.Run("after "+string(stage), func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			dir := t.TempDir()
			// A run's first transaction routes, its second decides, and a later one does both.
			for _, fatal := range []int{1, 2, 4, 1} {
				r.sendDays(2)
				transactions := 0
				r.start(in(dir), inBatchesOf(16), func(c *processor.Config) {
					c.At(stage, func() error {
						if transactions++; transactions == fatal {
							return errCrash
						}
						return nil
					})
				}).fails(errCrash.Error())
			}
			p := r.start(in(dir))
			r.check()
			p.stop()
			r.checkCopy(dir)

			r.must(os.RemoveAll(dir))
			r.sendDays(2)
			r.start(in(dir))
			r.check()
		})
	}
}

func TestCommitThatLandsWithNoGoodReplyIsNotRepeated(t *testing.T) {
	t.Parallel()
	for name, reply := range map[string]*kerr.Error{"lost": nil, "unknown error": kerr.UnknownServerError, "fatal error": kerr.InvalidTxnState} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			p := r.start(inBatchesOf(16)).ready()
			for _, skip := range []int{0, 1, 3} { // The commit that routes, one that decides, and one that does both.
				spoiled := r.spoilCommitReply(skip, reply)
				r.sendDays(2)
				r.await("a commit to be spoiled", spoiled.Load)
				r.drain()
			}
			r.sendDays(2)
			r.check()
			p.ready().stop()
			r.checkCopy(p.config.DataDir)
		})
	}
}

// spoilCommitReply lets some commits pass. It carries out the next one too, but
// answers it with an error, or hangs up if that is nil.
func (r *rig) spoilCommitReply(skip int, reply *kerr.Error) *atomic.Bool {
	spoiled, relay := new(atomic.Bool), r.connect()
	r.broker.ControlKey(int16(kmsg.EndTxn), func(request kmsg.Request) (kmsg.Response, error, bool) {
		commit := *request.(*kmsg.EndTxnRequest)
		if skip--; skip != -1 {
			return nil, nil, false
		}
		r.broker.SleepControl(func() {
			if response, err := commit.RequestWith(r.Context(), relay); err != nil || response.ErrorCode != 0 || !commit.Commit {
				r.Errorf("the commit did not land: %+v, %v", response, err)
			}
		})
		spoiled.Store(true)
		if reply == nil {
			return nil, errors.New("hanging up"), true
		}
		response := request.ResponseKind().(*kmsg.EndTxnResponse)
		response.ErrorCode = reply.Code
		return response, nil, true
	})
	return spoiled
}

func TestFailedProduceIsNeverCommitted(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start().ready()
	for _, topic := range []string{r.names.Journal, r.names.Events, r.names.State} {
		fault := r.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Err: kerr.InvalidRecord})
		r.sendDays(2)
		r.send(r.names.Settlements, request(topic, "OZS-2022-03", "3000"), request(topic+"2", "OZC-2022-03", "2000"))
		r.check()
		if fault.Hits() == 0 {
			t.Errorf("no write to %s failed", topic)
		}
	}
	p.awaitMetric(`transactions_total{outcome="aborted"}`, 3)
}

// pauseAt holds a processor at a stage of its second transaction, the first
// that decides, until resume is called.
func pauseAt(t *testing.T, stage loop.Stage) (hook change, paused *atomic.Bool, resume func()) {
	ctx, resume := context.WithCancel(t.Context())
	paused = new(atomic.Bool)
	transactions := 0
	return func(c *processor.Config) {
		c.At(stage, func() error {
			if transactions++; transactions == 2 {
				paused.Store(true)
				<-ctx.Done()
			}
			return nil
		})
	}, paused, resume
}

// expel does to the group's members what their session timeout would.
func (r *rig) expel() {
	r.Helper()
	groups, err := r.admin.DescribeGroups(r.Context(), r.names.Group)
	r.must(err)
	leave := kmsg.NewPtrLeaveGroupRequest()
	leave.Group = r.names.Group
	for _, member := range groups[r.names.Group].Members {
		leave.Members = append(leave.Members, kmsg.LeaveGroupRequestMember{MemberID: member.MemberID})
	}
	_, err = leave.RequestWith(r.Context(), r.client)
	r.must(err)
}

func TestOwnerPausedPastItsSessionPublishesNothing(t *testing.T) {
	t.Parallel()
	for stage, timeout := range map[loop.Stage]time.Duration{
		loop.StageDecided:  time.Minute, // Only the group can fence it.
		loop.StageProduced: 2 * time.Second,
	} {
		t.Run("after "+string(stage), func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			hook, paused, resume := pauseAt(t, stage)
			r.sendDays(3)
			// A large transaction would have sent a part already, and the heir would wait for its timeout.
			zombie := r.start(hook, inBatchesOf(5), func(c *processor.Config) { c.Tuning.TransactionTimeout = timeout })
			r.await("the owner to pause", paused.Load)
			r.expel()

			heir := r.start()
			r.sendDays(3)
			r.check()
			resume()
			zombie.awaitFailedTransaction()
			r.check()

			heir.stop()
			r.sendDays(3)
			r.check()
		})
	}
}

func TestExpiredGroupOffsetsPublishNothingTwice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start()
	r.sendDays(5)
	r.check()
	p.stop()
	r.expireOffsets()

	r.sendDays(2)
	p = p.again()
	r.check()
	p.awaitMetric("journal_repeats_total", 1)
}

func (r *rig) expireOffsets() {
	r.Helper()
	deleted, err := r.admin.DeleteGroup(r.Context(), r.names.Group)
	r.must(errors.Join(err, deleted.Err))
}

func TestExpiredTransactionalIDIsTakenAnew(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.start()
	r.sendDays(2)
	r.check()

	// The coordinator has forgotten the producer, until it starts from nothing.
	var renewed atomic.Bool
	r.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, Observe: true, Count: -1, When: func(request kmsg.Request) bool {
		if init := request.(*kmsg.InitProducerIDRequest); init.TransactionalID != nil && init.ProducerID < 0 {
			renewed.Store(true)
		}
		return false
	}})
	forgotten := r.broker.Fault(kfake.Fault{
		Keys: []kmsg.Key{kmsg.Produce}, Topic: r.names.Journal, Err: kerr.InvalidProducerIDMapping, Count: -1,
		When: func(kmsg.Request) bool { return !renewed.Load() },
	})
	r.sendDays(2)
	r.check()
	if forgotten.Hits() == 0 {
		t.Error("the processor never met the expired id")
	}
}

func TestInputDeletedBeforeItWasReadIsReported(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start()
	r.send(r.names.Settlements, corn590)
	r.check()
	p.stop()

	r.produce(r.names.Settlements, settlement("ZC-2022-03", "2021-12-13", "600"), settlement("ZC-2022-03", "2021-12-14", "610"))
	r.send(r.names.Settlements, settlement("ZC-2022-03", "2021-12-15", "620"))
	var before kadm.Offsets
	before.AddOffset(r.names.Settlements, 0, 3, -1)
	deleted, err := r.admin.DeleteRecords(t.Context(), before)
	r.must(errors.Join(err, deleted.Error()))

	p = p.again()
	r.check()
	p.mustLog("INPUT LOST")
	if lost := p.metric("input_lost_records_total"); lost != 2 {
		t.Errorf("counted %v lost records, want 2", lost)
	}
}

func TestCommitMarkersLeaveNoLag(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.start()
	r.sendDays(2)
	r.check()
	monitor, err := lag.New(lag.Config{Client: r.client.Opts(), Group: r.names.Group, Topics: []string{r.names.Settlements, r.names.Journal}})
	r.must(err)
	defer monitor.Close()
	if report := monitor.Measure(t.Context()); report.Err != nil || len(report.Partitions) != 1+partitions || report.Records != 0 || report.Seconds != 0 {
		t.Errorf("the lag is %+v", report)
	}
}

func TestInstancesShareTheBooksAndTakeOver(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	first := r.start().ready()
	r.sendDays(3)
	second, third := r.start(), r.start()
	// The market goes on through the rebalances.
	feedUntil := func(what string, instances ...*run) {
		r.sendDays(3)
		r.await(what, func() bool {
			owned := 0.0
			for _, p := range instances {
				if p.config.Metrics.Ready() != nil || p.metric("owned_partitions") == partitions && len(instances) > 1 {
					return false
				}
				owned += p.metric("owned_partitions")
			}
			return owned == partitions
		})
		r.sendDays(3)
		r.check()
	}
	feedUntil("three to share", first, second, third)
	first.stop()
	feedUntil("two to share", second, third)
	first = first.again()
	second.stop()
	third.stop()
	feedUntil("the first to have everything back", first)
	first.stop()
	r.checkCopy(first.config.DataDir)
}
