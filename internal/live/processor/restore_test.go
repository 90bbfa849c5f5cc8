package processor_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/state"
)

// editCopy opens a stopped instance's store, and calls edit with each partition.
func (r *rig) editCopy(dir string, edit func(*state.Store, int32, state.Records, state.Position)) {
	r.Helper()
	store, err := state.Open(dir, state.Options{})
	r.must(err)
	defer store.Close()
	for partition := range int32(partitions) {
		records, position, err := store.Load(partition)
		r.must(err)
		edit(store, partition, records, position)
	}
}

// checkCopy holds a stopped instance's store against the state topic.
func (r *rig) checkCopy(dir string) {
	r.Helper()
	copied, published := make(map[string][]string), r.latest(r.names.State)
	r.editCopy(dir, func(_ *state.Store, _ int32, records state.Records, _ state.Position) {
		_, err := state.Restore(records)
		r.must(err)
		for key, value := range records {
			copied[key] = []string{string(value)}
		}
	})
	// These keys occur in every partition. Restore has checked them.
	for _, records := range []map[string][]string{copied, published} {
		maps.DeleteFunc(records, func(key string, _ []string) bool { return state.IsProgress(key) })
	}
	processortest.Same(r, "the local copy", copied, published)
}

// openTransaction writes nonsense to partitions of the state topic, as an
// instance that then dies, and returns what aborts it.
func (r *rig) openTransaction(numbers ...int32) (abort func()) {
	r.Helper()
	dead := r.connect(kgo.TransactionalID(r.names.TransactionalID("dead")), kgo.TransactionTimeout(5*time.Minute), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	r.must(dead.BeginTransaction())
	for _, number := range numbers {
		record := &kgo.Record{Topic: r.names.State, Partition: number, Key: []byte("progress"), Value: []byte("never committed")}
		r.must(dead.ProduceSync(r.Context(), record).FirstErr())
	}
	return func() { r.must(dead.EndTransaction(r.Context(), kgo.TryAbort)) }
}

func TestRestoreFinishesOnNothingAMarkerOrAbortedRecords(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start().ready() // Nothing.
	r.sendDays(2)
	r.check()
	p.stop()

	r.start().ready().stop() // A commit marker.

	r.openTransaction(0, 1, 2, 3)()
	r.start().ready().stop()
	p.again().ready()
	r.sendDays(2)
	r.check()
}

func TestRestoreWaitsForAnOpenTransactionAndHoldsUpNoOtherPartition(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	if r.partitionOf("ZC") == r.partitionOf("ZS") {
		t.Fatal("the test needs corn and soybeans in different partitions")
	}
	p := r.start().ready()
	abort := r.openTransaction(r.partitionOf("ZC"))
	r.send(r.names.Settlements, corn590, settlement("ZS-2022-03", "2021-12-10", "1270")) // These commit behind it.
	r.check()
	p.stop()

	r.send(r.names.Requests, request("corn", "OZC-2022-03", "1200"), request("beans", "OZS-2022-03", "3000"))
	p = r.start()
	r.await("soybeans to be answered", func() bool { return len(r.values(r.names.Answers)["beans"]) > 0 })
	if answer := r.values(r.names.Answers)["corn"]; len(answer) > 0 || p.config.Metrics.Ready() == nil {
		t.Fatalf("corn did not wait for its state: %s", answer)
	}
	abort()
	r.check()
	p.ready()
}

func TestRestartReadsOnlyTheTailOfTheStateTopic(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start()
	r.sendDays(3)
	r.check()
	p.stop()
	if read := p.again().ready().metric("restored_records_total"); read != 0 {
		t.Errorf("read %v records with an up-to-date copy", read)
	}
}

func TestCopyOfARecreatedClusterIsNotUsed(t *testing.T) {
	t.Parallel()
	old := newRig(t)
	p := old.start()
	old.sendDays(3)
	old.check()
	p.stop()

	r := newRig(t)
	r.sendDays(1)
	p = r.start(in(p.config.DataDir))
	r.check()
	p.mustLog("of another state topic")
	p.ready().stop()
	r.checkCopy(p.config.DataDir)
}

func TestNothingDeletedComesBackAfterTombstonesAreGone(t *testing.T) {
	t.Parallel()
	for reason, away := range map[string]time.Duration{
		"may have missed deletions": 16 * 24 * time.Hour,
		"do not match the checksum": 0, // Its clock is wrong.
	} {
		t.Run(reason, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			absent := r.start()
			r.sendDays(1)
			r.check()
			absent.stop()
			r.editCopy(absent.config.DataDir, func(store *state.Store, partition int32, _ state.Records, position state.Position) {
				position.CaughtUp = position.CaughtUp.Add(-away)
				r.must(store.Update(partition, nil, position))
			})

			const key = "series/ZC/OZC-2021-12"
			other := r.start()
			r.send(r.names.Settlements, settlement("ZC-2022-07", "2022-03-01", "700"))
			r.check()
			other.stop()
			keepTombstones := func(retention time.Duration) {
				setting := kadm.AlterConfig{Name: "delete.retention.ms", Value: new(fmt.Sprint(retention.Milliseconds()))}
				_, err := r.admin.AlterTopicConfigs(t.Context(), []kadm.AlterConfig{setting}, r.names.State)
				r.must(err)
			}
			keepTombstones(0)
			r.await("the tombstone to go", func() bool {
				r.broker.Compact()
				return len(r.values(r.names.State)[key]) == 0
			})
			keepTombstones(cluster.TombstoneRetention)

			absent = absent.again().ready()
			absent.mustLog(reason)
			absent.stop()
			r.checkCopy(absent.config.DataDir)
		})
	}
}

func TestCorruptedDataFolderIsSetAside(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	p := r.start()
	r.sendDays(3)
	r.check()
	p.stop()
	files, err := filepath.Glob(filepath.Join(p.config.DataDir, "books", "*"))
	r.must(err)
	for _, file := range files {
		r.must(os.WriteFile(file, []byte("not what Pebble wrote"), 0o600))
	}

	r.sendDays(2)
	p = p.again()
	r.check()
	p.mustLog("set the local copy aside")
	p.ready().stop()
	r.checkCopy(p.config.DataDir)
}

// fillDiskUntil sends days with pauses. The copy is written only when the loop is
// quiet, and Pebble keeps what is written from the disk until it has a whole block.
func (r *rig) fillDiskUntil(what string, done func() bool) {
	r.Helper()
	var sent time.Time
	r.await(what, func() bool {
		if time.Since(sent) > 1200*time.Millisecond {
			r.sendDays(2)
			r.drain()
			sent = time.Now()
		}
		return done()
	})
}

func TestFullDiskLosesNothingAndStopsNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var full atomic.Bool
	disk := func(c *processor.Config) {
		c.UseDisk(errorfs.Wrap(vfs.Default, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if full.Load() && op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
				return syscall.ENOSPC
			}
			return nil
		})))
	}
	p := r.start(disk)
	r.sendDays(2)
	r.check()
	full.Store(true)
	r.fillDiskUntil("the store to fail", func() bool { return p.metric("store_failed") == 1 })
	r.sendDays(2)
	r.check()
	r.must(p.config.Metrics.Healthy())
	p.stop()

	p = r.start(disk) // A start on a disk that is full already.
	r.sendDays(2)
	r.check()
	p.mustLog("the data folder has failed")
}

func TestTwoInstancesCannotShareADataFolder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.start().ready().again().fails("in use by another processor")
}

func TestChangedPartitionCountsAreRefused(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	grow := func(topic string) {
		grown, err := r.admin.UpdatePartitions(t.Context(), 7, topic)
		r.must(errors.Join(err, grown.Error()))
		r.await("the new partitions", func() bool {
			offsets, err := kadm.NewClient(r.connect()).ListEndOffsets(t.Context(), topic)
			return err == nil && offsets.Error() == nil && len(offsets[topic]) == 7
		})
	}
	p := r.start()
	r.sendDays(2)
	r.check()
	p.stop()
	r.produce(r.names.Settlements, corn590)

	grow(r.names.Journal)
	p.again().fails("has 7 partitions", "has 4")
	grow(r.names.State)
	r.start().fails("had 4 partitions and now has 7")
	processortest.Same(t, "the events", r.values(r.names.Events), r.events)
}

func TestNewerFormatsAreRefused(t *testing.T) {
	t.Parallel()
	for topic, value := range map[string]string{"journal": "J\x03", "state": "S\x03"} {
		t.Run(topic, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			newer := &kgo.Record{Topic: r.names.Prefix + "." + topic, Key: []byte("progress"), Value: []byte(value + "from the future")}
			r.must(r.client.ProduceSync(t.Context(), newer).FirstErr())
			r.start().fails(newer.Topic, "written by a newer release, in format 3", "up to format 2")
		})
	}
}
