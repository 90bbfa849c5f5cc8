package processor_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/live/journal/route"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/live/ruleset"
)

const (
	shortcuts = "shortcut_entries_total"
	misses    = "shortcut_misses_total"
)

// The second of these to be decided finds the strike listed, so the answers show the order.
var theirRequest, ourRequest = request("theirs", "OZC-2022-03", "1200"), request("ours", "OZC-2022-03", "1200")

// onShortcut returns an idle processor that will decide the next request for corn as it routes it.
func (r *rig) onShortcut(changes ...change) *run {
	r.Helper()
	p := r.start(changes...)
	r.send(r.names.Settlements, corn590)
	r.drain()
	before, sent := p.metric(shortcuts), 0
	r.await("a request to take the shortcut", func() bool {
		sent++
		r.send(r.names.Requests, request(fmt.Sprint("opener-", sent), "OZC-2022-03", "590"))
		r.drain()
		r.await("the answer to be counted", func() bool { return p.total("answers_total") == float64(sent) })
		return p.metric(shortcuts) > before
	})
	return p
}

// A rival writes to the journal as another instance would.
type rival struct {
	*rig
	producer *kgo.Client
	// source stands for the id of an input topic, and routed is how far the rival has read it.
	source [16]byte
	routed int64
}

func (r *rig) rival(name string) *rival {
	v := &rival{rig: r, producer: r.connect(
		kgo.TransactionalID(r.names.TransactionalID(name)), kgo.TransactionTimeout(5*time.Minute), kgo.RecordPartitioner(kgo.ManualPartitioner()),
	)}
	copy(v.source[:], name)
	return v
}

// route writes the entries for some inputs of a topic, and leaves the transaction open.
func (v *rival) route(topic string, inputs ...string) *rival {
	v.Helper()
	router := route.New(ruleset.Standing{Rules: ruleset.Of(smallRulebook())}, v.names.Requests, partitions)
	var records []*kgo.Record
	for _, input := range inputs {
		now := time.Now()
		entries, _ := router.Route(&kgo.Record{Topic: topic, Offset: v.routed, Timestamp: now, Value: []byte(input)}, v.source, chicago.Date(now))
		for _, entry := range entries {
			records = append(records, &kgo.Record{Topic: v.names.Journal, Partition: v.partitionOf(entry.Book), Key: []byte(entry.Book), Value: entry.Append(nil)})
		}
		v.routed++
	}
	v.must(v.producer.BeginTransaction())
	v.must(v.producer.ProduceSync(v.Context(), records...).FirstErr())
	return v
}

func (v *rival) commit() { v.must(v.producer.EndTransaction(v.Context(), kgo.TryCommit)) }
func (v *rival) abort()  { v.must(v.producer.EndTransaction(v.Context(), kgo.TryAbort)) }

// stray puts a record that is no entry in corn's journal partition, outside any transaction.
func (r *rig) stray() {
	r.Helper()
	record := &kgo.Record{Topic: r.names.Journal, Partition: r.partitionOf("ZC"), Value: []byte("meant for another topic")}
	r.must(r.connect(kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(r.Context(), record).FirstErr())
	r.rejects++
}

// checkAndVerify also has the whole journal decided again.
func (r *rig) checkAndVerify() {
	r.Helper()
	r.check()
	_, err := r.replayWith(smallRulebook())(r.Context(), nil)
	r.must(err)
}

func TestARequestTakesOneTransaction(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.brakeAt(loop.StageCopied)
	p := r.onShortcut(b.fit)
	before := b.engage().transactions.Load()
	r.send(r.names.Requests, ourRequest)
	b.hold()
	r.checkAndVerify() // This waits for the group's offsets, which no later transaction can move.
	b.release()

	// The entry comes back in a poll, ahead of the next one.
	r.expect(theirRequest)
	r.rival("rival").route(r.names.Requests, theirRequest).commit()
	r.checkAndVerify()
	if took, repeats := b.transactions.Load()-before, p.metric("journal_repeats_total"); took != 2 || repeats != 0 {
		t.Errorf("a request and an entry took %d transactions, with %v repeats", took, repeats)
	}
}

func TestAWriterThatGetsInFirstCostsOneMiss(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		// first is what the journal then has ahead of our request.
		first   []string
		intrude func(*rig) (afterMiss func())
	}{
		"a committed entry": {[]string{theirRequest}, func(r *rig) func() {
			r.rival("rival").route(r.names.Requests, theirRequest).commit()
			return func() {}
		}},
		"an aborted entry": {nil, func(r *rig) func() {
			r.rival("rival").route(r.names.Requests, theirRequest).abort()
			return func() {}
		}},
		"an open entry that commits": {[]string{theirRequest}, func(r *rig) func() { return r.rival("rival").route(r.names.Requests, theirRequest).commit }},
		"an open entry that aborts":  {nil, func(r *rig) func() { return r.rival("rival").route(r.names.Requests, theirRequest).abort }},
		"a stray record": {nil, func(r *rig) func() {
			r.stray()
			return func() {}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			b := r.brakeAt(loop.StageDecided)
			p := r.onShortcut(b.fit)
			b.engage()
			r.expect(test.first...)
			r.send(r.names.Requests, ourRequest)
			b.hold()
			afterMiss := test.intrude(r)
			b.release()
			r.await("the request to be routed for good", func() bool { return r.isRouted(r.names.Requests) })
			afterMiss()

			r.checkAndVerify()
			if missed := p.metric(misses); missed != 1 {
				t.Errorf("%v misses", missed)
			}
			p.stop()
			r.checkCopy(p.config.DataDir)
		})
	}
}

// isRouted reports whether the group has committed all of an input that has no markers.
func (r *rig) isRouted(topic string) bool {
	r.Helper()
	ends, err := r.admin.ListEndOffsets(r.Context(), topic)
	r.must(err)
	committed, _ := r.admin.FetchOffsets(r.Context(), r.names.Group) // There may be no group yet.
	for partition, end := range ends[topic] {
		if at, _ := committed.Lookup(topic, partition); at.At < end.Offset {
			return false
		}
	}
	return true
}

// An entry of an open transaction shows in no poll, and takes an offset just as a marker does.
func TestAnOpenEntryIsNotTakenForAMarker(t *testing.T) {
	t.Parallel()
	for name, write := range map[string]func(r *rig, open func()){
		"after a stray record": func(r *rig, open func()) {
			r.stray()
			open()
		},
		"before another entry's marker": func(r *rig, open func()) {
			earlier := request("earlier", "OZC-2022-03", "1100")
			r.expect(earlier)
			other := r.rival("other").route(r.names.Requests, earlier)
			open()
			other.commit()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			p := r.onShortcut()
			p.stop()
			slow := r.rival("slow")
			write(r, func() { slow.route(r.names.Requests, theirRequest) })
			r.expect(theirRequest)

			p.again().awaitMetric("journal_entries_total", 1)
			time.Sleep(1200 * time.Millisecond) // No shortcut is tried for a second after another writer has shown.
			r.send(r.names.Requests, ourRequest)
			r.await("the request to be routed", func() bool { return r.isRouted(r.names.Requests) })
			slow.commit()
			r.checkAndVerify()
		})
	}
}

func TestAZombieOnTheShortcutPublishesNothing(t *testing.T) {
	t.Parallel()
	t.Run("when its entry lands as it expects", func(t *testing.T) {
		t.Parallel()
		r := newRig(t)
		asleep, waiting := r.brakeAt(loop.StageDecided), r.brakeAt(loop.StageDecided).engage()
		zombie := r.onShortcut(asleep.fit)
		asleep.engage()
		r.send(r.names.Requests, ourRequest)
		asleep.hold()
		r.expel()

		// The heir has the books and the request, and has written nothing. So only the group can fence the zombie.
		r.start(waiting.fit).ready()
		waiting.hold()
		asleep.release()
		zombie.awaitFailedTransaction()
		if missed, answers := zombie.metric(misses), r.values(r.names.Answers)["ours"]; missed > 0 || len(answers) > 0 {
			t.Errorf("the zombie missed %v times, and answered %q", missed, answers)
		}
		waiting.release()
		r.checkAndVerify()
	})
	t.Run("when it has written everything", func(t *testing.T) {
		t.Parallel()
		r := newRig(t)
		asleep := r.brakeAt(loop.StageProduced)
		zombie := r.onShortcut(asleep.fit, func(c *processor.Config) { c.Tuning.TransactionTimeout = 2 * time.Second })
		asleep.engage()
		r.send(r.names.Requests, ourRequest)
		asleep.hold()
		r.expel()

		r.start()
		r.check()
		asleep.release()
		zombie.awaitFailedTransaction()
		r.checkAndVerify()
	})
}

func (p *run) awaitFailedTransaction() {
	p.Helper()
	p.await("a transaction to fail", func() bool {
		return p.metric(`transactions_total{outcome="aborted"}`)+p.metric(`transactions_total{outcome="unknown"}`) > 0
	})
}

func TestCrashAtEachStageOfAShortcutChangesNothing(t *testing.T) {
	t.Parallel()
	for stage, landed := range map[loop.Stage]bool{loop.StageDecided: false, loop.StageProduced: false, loop.StageCommitted: true, loop.StageCopied: true} {
		t.Run("after "+string(stage), func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			b := r.brakeAt(stage)
			p := r.onShortcut(b.fit)
			before := p.metric(shortcuts)
			b.engage()
			r.send(r.names.Requests, ourRequest)
			b.hold()
			b.crash(p)
			if took := p.metric(shortcuts) > before; took != landed {
				t.Errorf("a committed shortcut: %v, want %v", took, landed)
			}

			r.send(r.names.Requests, theirRequest)
			p = p.again()
			r.checkAndVerify()
			p.stop()
			r.checkCopy(p.config.DataDir)
		})
	}
}

func TestAShortcutThatLandsWithNoGoodReplyIsNotRepeated(t *testing.T) {
	t.Parallel()
	for name, reply := range map[string]*kerr.Error{"lost": nil, "unknown error": kerr.UnknownServerError} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.onShortcut()
			spoiled := r.spoilCommitReply(0, reply)
			r.send(r.names.Requests, ourRequest)
			r.await("the commit to be spoiled", spoiled.Load)
			r.send(r.names.Requests, theirRequest)
			r.checkAndVerify()
		})
	}
}
