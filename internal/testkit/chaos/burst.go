package chaos

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// burstInputs is about ten trading days.
const burstInputs = 10_000

var errKeptUp = errors.New("the processors kept up with a burst, and put no chain off")

// sendBurst kills every processor while a backlog has chains put off. The market then
// stays silent until they are current, as a later price would hide one that was forgotten.
func sendBurst(ctx context.Context, r *rig, _ fault) (err error) {
	const tries = 5
	for range tries {
		if err = r.tryBurst(ctx); !errors.Is(err, errKeptUp) {
			break
		}
	}
	return err
}

func (r *rig) tryBurst(ctx context.Context) error {
	ends, err := r.awaitSpans(ctx, r.direct.Topics().State)
	if err != nil {
		return err
	}
	backlog, caughtUp := context.WithCancel(ctx)
	defer caughtUp()
	killed := make(chan error, 1)
	go func() { killed <- r.killInBacklog(backlog, ends) }()
	resume, err := r.market.burst(ctx, burstInputs)
	defer resume()
	if err == nil {
		err = r.awaitIdle(ctx)
	}
	caughtUp()
	if killErr := <-killed; err != nil || killErr != nil {
		return cmp.Or(err, killErr)
	}
	return r.awaitChains(ctx)
}

func (r *rig) killInBacklog(ctx context.Context, stateEnds []cluster.Span) error {
	if r.upgraded { // Release 1.0's format puts nothing off.
		if err := r.awaitPutOff(ctx, stateEnds); err != nil {
			return err
		}
		r.proof.killsOwing++
	}
	var group errgroup.Group
	for _, in := range r.instances {
		group.Go(func() error { return in.restart(kill) })
	}
	return group.Wait()
}

func (r *rig) awaitSpans(ctx context.Context, topic string) (spans []cluster.Span, err error) {
	err = await(ctx, func() error {
		spans, err = cluster.Spans(ctx, r.client, topic)
		return err
	})
	return spans, err
}

// awaitPutOff follows the state from the spans' ends, until several commits running say that a partition owes chains.
func (r *rig) awaitPutOff(ctx context.Context, ends []cluster.Span) error {
	const running = 3 // One can happen with no backlog to speak of.
	from := make(map[int32]kgo.Offset)
	for _, span := range ends {
		from[span.Partition] = kgo.NewOffset().At(span.To)
	}
	reader, err := r.direct.Connect(ctx, kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.FetchMaxWait(50*time.Millisecond), kgo.MetadataMinAge(250*time.Millisecond),
		kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{r.direct.Topics().State: from}))
	if err != nil && ctx.Err() != nil {
		return errKeptUp
	} else if err != nil {
		return err
	}
	defer reader.Close()
	for owing := make(map[int32]int); ctx.Err() == nil; {
		for record := range reader.PollFetches(ctx).RecordsAll() {
			switch progress, err := state.ReadProgress(state.Records{string(record.Key): record.Value}); {
			case err != nil || progress.Next == 0: // another kind of record
			case !progress.ChainsBehind:
				owing[record.Partition] = 0
			default:
				if owing[record.Partition]++; owing[record.Partition] == running {
					return nil
				}
			}
		}
	}
	return errKeptUp
}

func (r *rig) awaitChains(ctx context.Context) error {
	return await(ctx, func() error {
		_, err := r.compareChains(ctx)
		return err
	})
}

// compareChains holds the chains topic against the state, byte for byte, and returns how many series are live.
func (r *rig) compareChains(ctx context.Context) (live int, err error) {
	topics, published := r.direct.Topics(), state.Records{}
	partitions, err := statetopic.Partitions(ctx, r.client, topics.State)
	if err != nil {
		return 0, err
	}
	spans, err := cluster.Spans(ctx, r.client, topics.Chains)
	if err == nil {
		err = statetopic.Fold(ctx, r.client, spans, nil, func(int32) state.Records { return published })
	}
	if err != nil {
		return 0, err
	}
	for number, partition := range partitions {
		if partition.Progress().ChainsBehind {
			return 0, fmt.Errorf("partition %d still owes chains", number)
		}
		for book := range partition.Books() {
			for series := range book.Series() {
				if !series.Live() {
					continue
				}
				live++
				if got, want := published[series.ID.String()], events.AppendJSON(nil, series.Chain()); !bytes.Equal(got, want) {
					return 0, fmt.Errorf("the chain of %s is\n%.700s\nand the state has\n%.700s", series.ID, got, want)
				}
			}
		}
	}
	if len(published) != live {
		return 0, fmt.Errorf("%d chains are published for %d live series", len(published), live)
	}
	return live, nil
}
