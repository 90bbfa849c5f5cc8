package processor_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/internal/ops/recovery"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// backlogBatch is less than a day of the backlog, and has room for one chain that was put off.
const backlogBatch = 4

// sendBacklog feeds eight days. Prices creep, which lists nothing, but corn's jump on the third and the sixth.
func (r *rig) sendBacklog() {
	r.Helper()
	var values []string
	for i, day := range []int{6, 7, 8, 9, 10, 13, 14, 15} {
		date := fmt.Sprintf("2021-12-%02d", day)
		for _, month := range []string{"2022-03", "2022-05", "2022-07"} {
			values = append(values,
				settlement("ZC-"+month, date, fmt.Sprint(590+20*((i+1)/3)+i%2)),
				settlement("ZS-"+month, date, fmt.Sprint(1260+i%2)))
		}
	}
	r.send(r.names.Settlements, values...)
}

// chainsBehind counts the published chains that have an earlier trade date than the
// committed state. It fails the test if one is at another seq, or has other strikes.
func (r *rig) chainsBehind() (behind int) {
	r.Helper()
	stored, err := statetopic.Partitions(r.Context(), r.client, r.names.State)
	r.must(err)
	published := r.latest(r.names.Chains)
	for _, partition := range stored {
		for book := range partition.Books() {
			for series := range book.Series() {
				if !series.Live() {
					continue
				}
				var chain events.Chain
				r.must(events.ParseInto([]byte(strings.Join(published[series.ID.String()], "")), &chain))
				if chain.Seq != series.Seq || !slices.Equal(chain.Strikes, series.Chain().Strikes) || chain.TradeDate > series.TradeDate {
					r.Fatalf("%s is at seq %d on %s, and its chain at seq %d on %s", series.ID, series.Seq, series.TradeDate, chain.Seq, chain.TradeDate)
				}
				if chain.TradeDate < series.TradeDate {
					behind++
				}
			}
		}
	}
	return behind
}

// midBacklog holds a processor between two transactions, with input still to decide and chains put off.
func (r *rig) midBacklog() (*run, *brake) {
	r.Helper()
	r.sendBacklog()
	b := r.brakeAt(loop.StageCopied).engage()
	p := r.start(b.fit, inBatchesOf(backlogBatch))
	b.holdWhen(func() bool { return p.metric("journal_entries_total") >= 30 && r.chainsBehind() > 0 })
	return p, b
}

// endOfBacklog holds a processor that has decided all its input, in a transaction that only publishes chains that it had put off.
func (r *rig) endOfBacklog() (*run, *brake) {
	r.Helper()
	r.sendBacklog()
	monitor, err := lag.New(lag.Config{Client: r.client.Opts(), Group: r.names.Group, Topics: []string{r.names.Journal}})
	r.must(err)
	defer monitor.Close()
	b := r.brakeAt(loop.StageDecided).engage()
	p := r.start(b.fit, inBatchesOf(backlogBatch))
	b.holdWhen(func() bool {
		if !r.isRouted(r.names.Settlements) {
			return false
		}
		r.values(r.names.Journal) // This waits for the last commit's markers.
		report := monitor.Measure(r.Context())
		return report.Err == nil && report.Records == 0
	})
	if r.chainsBehind() == 0 {
		r.Fatal("the backlog has left no chain to publish")
	}
	return p, b
}

func TestABacklogPublishesFewerChainsButNotInFormat1(t *testing.T) {
	inEachFormat(t, func(r *rig, legacy bool) {
		if legacy {
			r.modelOn(rules.FirstEdition)
		}
		r.sendBacklog()
		r.start(inBatchesOf(backlogBatch))
		r.check()
		// Soybeans settle on eight days, each in a transaction of its own, and list strikes only on the first.
		if published := len(r.values(r.names.Chains)["OZS-2022-03"]); (published == 8) != legacy || published > 8 {
			r.Errorf("the chain was published %d times", published)
		}
	})
}

func TestAClientThatJoinsMidBacklogIsRight(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	_, b := r.midBacklog()
	consumer, err := client.New(client.Config{Brokers: r.kafka.Brokers, TopicPrefix: r.names.Prefix})
	r.must(err)
	defer consumer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	view, err := consumer.View(ctx)
	r.must(err)
	b.release()
	r.check()

	want := map[events.SeriesID]*events.Chain{}
	for book := range r.model.Books() {
		for series := range book.Series() {
			if series.Live() {
				want[series.ID] = series.Chain()
			}
		}
	}
	isLevel := func() bool {
		for id, chain := range want {
			if got, _ := view.Chain(id); got.Seq < chain.Seq {
				return false
			}
		}
		return true
	}
	if isLevel() {
		t.Fatal("the client joined after the last event")
	}
	for _, err := range view.Follow(ctx) {
		if r.must(err); isLevel() {
			break
		}
	}
	for id, chain := range want {
		got, _ := view.Chain(id)
		if diff := cmp.Diff(chain.Strikes, got.Strikes); diff != "" {
			t.Errorf("%s (-model +client):\n%s", id, diff)
		}
	}
}

func TestChainsThatACrashLeftBehindArePublishedWithNoFurtherInput(t *testing.T) {
	t.Parallel()
	for name, meanwhile := range map[string]func(*rig){
		"on a restart": func(*rig) {},
		"after the offsets were reset to the latest": func(r *rig) {
			ends, err := r.admin.ListEndOffsets(r.Context(), r.names.Journal)
			r.must(err)
			r.must(r.admin.CommitAllOffsets(r.Context(), r.names.Group, ends.Offsets()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			p, b := r.endOfBacklog()
			b.crash(p)
			meanwhile(r)
			p.again()
			r.checkAndVerify()
		})
	}
}

func TestAZombieThatOnlyOwesChainsPublishesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	zombie, b := r.endOfBacklog()
	r.expel()
	heir := r.start()
	r.send(r.names.Settlements, settlement("ZC-2022-03", "2021-12-16", "660"), settlement("ZS-2022-03", "2021-12-16", "1300"))
	r.check()
	heir.stop()

	before := r.values(r.names.Chains)
	b.release()
	zombie.awaitFailedTransaction()
	r.check()
	processortest.Same(r, "the chains", r.values(r.names.Chains), before)
}

func TestLostStateIsRecoveredMidBacklog(t *testing.T) {
	t.Parallel()
	for name, source := range map[string]func(*run) recovery.Config{
		"from a folder":    func(p *run) recovery.Config { return recovery.Config{DataDirs: []string{p.config.DataDir}} },
		"from the journal": func(p *run) recovery.Config { return recovery.Config{FromJournal: p.replayWith(smallRulebook())} },
	} {
		// With no input left, only the recovered state can say that chains are owed.
		for when, stop := range map[string]func(*rig) (*run, *brake){"with input left": (*rig).midBacklog, "with none": (*rig).endOfBacklog} {
			t.Run(name+", "+when, func(t *testing.T) {
				t.Parallel()
				r := newRig(t)
				p, b := stop(r)
				b.crash(p)
				r.loseState()
				_, err := r.recover(source(p))
				r.must(err)
				r.start()
				r.checkAndVerify()
			})
		}
	}
}
