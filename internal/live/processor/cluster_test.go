package processor_test

import (
	"errors"
	"math"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/ops/recovery"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/events"
)

// recreate deletes a topic, and makes it again.
func (r *rig) recreate(topic string) {
	r.Helper()
	deleted, err := r.admin.DeleteTopic(r.Context(), topic)
	r.must(errors.Join(err, deleted.Err))
	r.await(topic+" to go", func() bool {
		_, err := cluster.Describe(r.Context(), r.client, topic)
		return errors.Is(err, cluster.ErrNoTopic)
	})
	r.createTopics()
}

func TestBrokersWhoseFetchesHaveNoTopicIDAreRefused(t *testing.T) {
	t.Parallel()
	r := &rig{T: t, kafka: kafkatest.Embedded(t, kfake.MaxVersions(kversion.V3_0_0())).Flags()}
	r.start(func(c *processor.Config) { c.Topics.CreateTopics = true }).fails("topic ids", "Kafka 3.1")
}

func TestAFetchWithNoTopicIDIsNeverRouted(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	// As in a cluster that is half upgraded, the broker that is asked is not the one that is fetched from.
	r.broker.ControlKey(kmsg.ApiVersions.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		r.broker.KeepControl()
		if request.(*kmsg.ApiVersionsRequest).ClientSoftwareName == "strikeline" {
			return nil, nil, false
		}
		response := request.ResponseKind().(*kmsg.ApiVersionsResponse)
		kversion.V3_0_0().EachMaxKeyVersion(func(key, version int16) {
			response.ApiKeys = append(response.ApiKeys, kmsg.ApiVersionsResponseApiKey{ApiKey: key, MaxVersion: version})
		})
		return response, nil, true
	})
	r.produce(r.names.Settlements, corn590)
	r.start().fails("had no topic id", "Kafka 3.1")
	if published := r.values(r.names.Events); len(published) > 0 {
		t.Errorf("%d series were published", len(published))
	}
}

func TestAHungDiskStopsNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		atStart  bool
		patience time.Duration
		logged   string
	}{
		"at the start":          {true, 100 * time.Millisecond, "the disk does not answer"},
		"until it is given up":  {false, 2 * time.Second, "the disk does not answer"},
		"while it is waited on": {false, time.Hour, "the disk does not keep up"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			var hung, stuck atomic.Bool
			hung.Store(c.atStart)
			p := r.start(func(config *processor.Config) {
				config.Hooks.Store.Patience = c.patience
				config.UseDisk(errorfs.Wrap(vfs.Default, errorfs.InjectorFunc(func(errorfs.Op) error {
					if hung.Load() {
						stuck.Store(true)
						select {} // It must not stir while the test's folder is removed.
					}
					return nil
				})))
			}).ready()
			hung.Store(true)
			r.fillDiskUntil("a call to the disk", stuck.Load)
			r.sendDays(2)
			r.check()
			r.must(p.config.Metrics.Healthy())
			p.stop()
			if p.mustLog(c.logged); p.metric("store_failed") != 1 {
				t.Error("the hang raises no alert")
			}
		})
	}
}

func TestNewInputPartitionsAreReadAndWarnedOf(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start()
	r.send(r.names.Settlements, corn590)
	r.check()
	grown, err := r.admin.CreatePartitions(t.Context(), 1, r.names.Settlements)
	r.must(errors.Join(err, grown.Error()))

	r.await("the new partition to take a price", func() bool {
		return r.connect(kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(t.Context(),
			&kgo.Record{Topic: r.names.Settlements, Partition: 1, Value: []byte(settlement("ZC-2022-03", "2021-12-09", "588"))}).FirstErr() == nil
	})
	r.await("the price to be decided", func() bool { return len(r.rejected()) > 0 })
	if got := r.rejected()[0]; got.Code != events.CodeStale || !strings.Contains(got.Message, "several partitions of "+r.names.Settlements) {
		t.Errorf("rejected %+v", got)
	}
	p.mustLog("has 2 partitions, so a price can overtake")
	r.audit(smallRulebook())
}

func TestARecreatedChainsTopicIsFilledAgain(t *testing.T) {
	inEachFormat(t, func(r *rig, _ bool) {
		p := r.start()
		r.produce(r.names.Settlements, corn590, settlement("ZS-2022-03", "2021-12-10", "1270"))
		r.drain()
		want := r.latest(r.names.Chains)
		refilled := func() {
			r.await("the chains to come again", func() bool { return len(r.latest(r.names.Chains)) == len(want) })
			processortest.Same(r, "the chain", r.latest(r.names.Chains), want)
		}
		r.recreate(r.names.Chains)
		refilled()

		p.ready().stop()
		r.recreate(r.names.Chains)
		p.again()
		refilled()
		r.audit(smallRulebook())
		if len(want) < 2 || len(r.rejected()) > 0 {
			r.Errorf("%d chains, and the rejects %+v", len(want), r.rejected())
		}
	})
}

func TestARecreatedEventsTopicIsAStopUntilItIsAccepted(t *testing.T) {
	inEachFormat(t, func(r *rig, legacy bool) {
		p := r.start()
		r.produce(r.names.Settlements, corn590)
		r.drain()
		r.recreate(r.names.Events)
		p.fails("was deleted and created again", "The events topic is lost")
		if !legacy {
			r.produce(r.names.Events, "so that only its id tells")
		}
		p = p.again(func(c *processor.Config) { c.AcceptEventsTopic = "that of an earlier loss" })
		p.fails("--accept-events-topic=")

		id := regexp.MustCompile(`--accept-events-topic=(\S+)`).FindStringSubmatch(p.err.Error())[1]
		p = p.again(func(c *processor.Config) { c.AcceptEventsTopic = id })
		for i, strike := range []string{"1200", "1210"} {
			r.produce(r.names.Requests, request(strike, "OZC-2022-03", strike))
			r.drain()
			if got := r.values(r.names.Events)["OZC-2022-03"]; len(got) != i+1 {
				r.Fatalf("the new topic has %q", got)
			}
			p.ready().stop()
			p = p.again() // The flag is needed only once.
		}
	})
}

func TestOffsetsThatWereResetToTheLatestLoseNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.history(3)
	// Entries wait in the journal, and inputs in their topic.
	r.sendDays(2)
	p.again(func(c *processor.Config) { c.At(loop.StageCommitted, func() error { return errCrash }) }).fails(errCrash.Error())
	r.sendDays(2)
	ends, err := r.admin.ListEndOffsets(t.Context(), r.names.Settlements, r.names.Requests, r.names.Journal)
	r.must(err)
	r.must(r.admin.CommitAllOffsets(t.Context(), r.names.Group, ends.Offsets()))

	if sources, err := r.recover(recovery.Config{}); err != nil || len(sources) > 0 {
		t.Fatalf("recover rewrote %q, and said %v", sources, err)
	}
	p = p.again().ready()
	r.await("the skipped input to be decided", func() bool { return len(r.rejected()) >= r.rejects })
	r.check()
	p.mustLog("going on from the state's own position")
	p.stop()

	p = p.again()
	r.sendDays(1)
	if r.check(); p.logged("was reset") {
		t.Error("the next start went back again")
	}
}

func TestNoTransactionBeginsAtTheLastEpoch(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.broker.ControlKey(kmsg.InitProducerID.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.InitProducerIDResponse)
		response.ProducerID, response.ProducerEpoch = 1, math.MaxInt16
		return response, nil, request.(*kmsg.InitProducerIDRequest).TransactionalID != nil
	})
	p := r.start()
	r.sendDays(2)
	r.check()
	p.mustLog("epochs have run out")
}

func TestARestartDoesNotWaitForItsEarlierRunToTimeOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	named := func(c *processor.Config) {
		c.InstanceID, c.Tuning.SessionTimeout = "same", 4*time.Minute // The test gives up sooner.
	}
	// To the group, a run that hangs with its partitions is as one that was killed.
	hook, paused, _ := pauseAt(t, loop.StageDecided)
	r.sendDays(2)
	earlier := r.start(named, hook)
	r.await("the earlier run to hang", paused.Load)
	earlier.cancel()

	p := r.start(named)
	r.sendDays(2)
	r.check()
	p.mustLog("drop an earlier run")
}
