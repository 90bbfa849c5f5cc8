// Package recovery writes a lost state topic again, from data folders or from the journal.
package recovery

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

const (
	// recoveryTimeout is the longest that the one transaction of a recovery may take.
	recoveryTimeout = 10 * time.Minute
	abortTimeout    = 2 * time.Second

	fromJournal = "journal"
)

// Config says where to find the state that a state topic has lost.
type Config struct {
	Kafka  cluster.Flags
	Topics cluster.TopicFlags
	// DataDirs are the folders of stopped instances. They are only read.
	DataDirs []string
	// FromJournal, if set, is asked when the folders do not cover every
	// partition. It replays the journal as far as applied says, and must fail
	// unless that gives just what was published.
	FromJournal func(ctx context.Context, applied []state.Progress) ([]*state.Partition, error)
	// DryRun makes every check, and writes no state.
	DryRun bool
}

// Recovered says what was done for one partition.
type Recovered struct {
	Partition int32
	// Source is a data folder or "journal", and empty if the topic's own state was sound.
	Source string
	// Records counts its state records, and Next is the journal offset that they reach.
	Records int
	Next    int64
}

// A repair is one partition on its way to being recovered.
type repair struct {
	// committed is the group's journal offset, or -1 if it has none that an instance wrote.
	committed, journalEnd int64
	found                 state.Records    // in the topic now
	state                 *state.Partition // the best so far, or nil
	source                string
}

// Run writes the state of every partition that has lost it, in one
// transaction, and leaves the sound ones alone. It writes nothing unless the
// result reaches the group's offsets and agrees with the published chains.
func Run(ctx context.Context, r Config) ([]Recovered, error) {
	client, err := r.Kafka.Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	names := r.Kafka.Topics()
	if err := checkStopped(ctx, client, names.Group); err != nil {
		return nil, err
	}
	// A wrong prefix must not make a new set of topics.
	if _, err := cluster.Describe(ctx, client, names.Journal, names.Chains); err != nil {
		return nil, err
	}
	layout, err := r.Topics.Prepare(ctx, client, names)
	if err != nil {
		return nil, err
	}
	journal := state.Journal{ID: layout.Topics[names.Journal].ID, Partitions: layout.Topics[names.Journal].Partitions}

	repairs, err := survey(ctx, client, names)
	if err != nil {
		return nil, err
	}
	for _, dir := range r.DataDirs {
		if err := offerCopies(dir, journal, repairs); err != nil {
			return nil, err
		}
	}
	outputs := state.Outputs{Events: layout.Topics[names.Events].ID, Chains: layout.Topics[names.Chains].ID}
	if err := r.fillFromJournal(ctx, journal, outputs, repairs); err != nil {
		return nil, err
	}
	if err := checkAgainstChains(ctx, client, names.Chains, repairs); err != nil {
		return nil, err
	}
	if !r.DryRun {
		if err := r.write(ctx, repairs); err != nil {
			return nil, fmt.Errorf("write %s: %w", names.State, err)
		}
	}
	recovered := make([]Recovered, len(repairs))
	for i, p := range repairs {
		recovered[i] = Recovered{Partition: int32(i), Source: p.source, Records: len(p.state.Records()), Next: p.state.Progress().Next}
	}
	return recovered, nil
}

func checkStopped(ctx context.Context, client *kgo.Client, group string) error {
	members, err := cluster.GroupMembers(ctx, client, group)
	if err != nil {
		return err
	}
	if len(members) > 0 {
		return fmt.Errorf("stop every processor first: the group %s has %d running (one that was killed takes a few seconds to drop out)", group, len(members))
	}
	return nil
}

// survey finds how far each partition has been decided, and what is left of its state.
func survey(ctx context.Context, client *kgo.Client, names cluster.Topics) ([]*repair, error) {
	offsets, err := kadm.NewClient(client).FetchOffsets(kadm.RequireStable(ctx), names.Group)
	if err == nil {
		err = offsets.Error()
	}
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("fetch the offsets of %s: %w", names.Group, err)
	}
	journalSpans, err := cluster.Spans(ctx, client, names.Journal)
	if err != nil {
		return nil, err
	}
	found, err := statetopic.Records(ctx, client, names.State, nil)
	if err != nil {
		return nil, err
	}
	repairs := make([]*repair, len(journalSpans))
	for i, span := range journalSpans {
		repairs[i] = &repair{committed: -1, journalEnd: span.To, found: found[i]}
		if offset, ok := offsets.Lookup(names.Journal, span.Partition); ok && !cluster.IsReset(offset.Metadata) {
			repairs[i].committed = offset.At
		}
	}
	for i, p := range repairs {
		restored, err := state.Restore(p.found)
		switch {
		case errors.Is(err, state.ErrNewer):
			return nil, fmt.Errorf("%s partition %d: %w", names.State, i, err)
		case err == nil && restored.Progress().Next >= p.committed:
			p.state = restored
		}
	}
	return repairs, nil
}

// offerCopies takes each of a folder's copies that is the best so far. Age does
// not matter here: a copy that reaches the group's offset has missed nothing.
func offerCopies(dir string, journal state.Journal, repairs []*repair) error {
	store, err := state.Open(dir, state.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer store.Close()
	for i, p := range repairs {
		records, _, err := store.Load(int32(i))
		if err != nil {
			return fmt.Errorf("data folder %s: %w", dir, err)
		}
		copied, err := state.Restore(records)
		if errors.Is(err, state.ErrNewer) {
			return fmt.Errorf("data folder %s: %w", dir, err)
		}
		if err != nil || copied.Progress().Journal != journal {
			continue
		}
		if next := copied.Progress().Next; next >= p.committed && (p.state == nil || next > p.state.Progress().Next) {
			p.state, p.source = copied, dir
		}
	}
	return nil
}

func (r Config) fillFromJournal(ctx context.Context, journal state.Journal, outputs state.Outputs, repairs []*repair) error {
	// With no offsets at all, they have expired or were reset, and an empty partition proves nothing.
	expired := !slices.ContainsFunc(repairs, func(p *repair) bool { return p.committed >= 0 })
	var lacking []int
	applied := make([]state.Progress, len(repairs))
	for i, p := range repairs {
		switch {
		case p.state == nil && p.committed >= 0:
			lacking, applied[i] = append(lacking, i), state.Progress{Journal: journal, Next: p.committed}
		case p.state == nil || expired && len(p.state.Records()) == 0 && p.journalEnd > 0:
			lacking, applied[i] = append(lacking, i), state.Progress{Journal: journal, Next: p.journalEnd}
		default:
			applied[i] = p.state.Progress()
		}
	}
	if len(lacking) == 0 {
		return nil
	}
	if r.FromJournal == nil {
		return fmt.Errorf("no up-to-date copy of partitions %v; give the --data-dir of every instance, or add --from-journal", lacking)
	}
	replayed, err := r.FromJournal(ctx, applied)
	if err != nil {
		return err
	}
	for _, i := range lacking {
		replayed[i].PublishTo(outputs) // The replay was held against these topics.
		replayed[i].TakeChanges()
		repairs[i].state, repairs[i].source = replayed[i], fromJournal
	}
	return nil
}

// checkAgainstChains is the last word on whether the books are those that
// consumers have seen, and the only one once the group's offsets have expired.
func checkAgainstChains(ctx context.Context, client *kgo.Client, topic string, repairs []*repair) error {
	chains, err := statetopic.Records(ctx, client, topic, nil)
	if err != nil {
		return err
	}
	published := state.Records{}
	for _, partition := range chains {
		maps.Copy(published, partition)
	}
	const remedy = "nothing was written; use a later copy, or --from-journal alone"
	for _, p := range repairs {
		// A backlog may put off a chain's trade date. The state records that, and the journal does not.
		progress := p.state.Progress()
		mayBeBehind := progress.ChainsBehind || p.source == fromJournal && progress.Decider().RuleSet != ""
		for book := range p.state.Books() {
			for series := range book.Series() {
				if !series.Live() {
					continue
				}
				var chain events.Chain
				name := series.ID.String()
				err := events.ParseInto(published[name], &chain)
				behind := mayBeBehind && chain.TradeDate < series.TradeDate
				if err != nil || chain.Seq != series.Seq || chain.TradeDate != series.TradeDate && !behind {
					return fmt.Errorf("the recovered state has %s at seq %d on %s, and %s does not; %s", name, series.Seq, series.TradeDate, topic, remedy)
				}
				if behind {
					p.state.NoteChainsBehind(true)
				}
				delete(published, name)
			}
		}
		p.state.TakeChanges()
	}
	for name := range published {
		return fmt.Errorf("%s has %.40q, and the recovered state does not; %s", topic, name, remedy)
	}
	return nil
}

func (r Config) write(ctx context.Context, repairs []*repair) error {
	names := r.Kafka.Topics()
	var records []*kgo.Record
	for i, p := range repairs {
		if p.source == "" {
			continue
		}
		changes := maps.Clone(p.state.Records())
		for key := range p.found {
			if _, kept := changes[key]; !kept {
				changes[key] = nil
			}
		}
		for key, value := range changes {
			records = append(records, &kgo.Record{Topic: names.State, Partition: int32(i), Key: []byte(key), Value: value})
		}
	}
	client, err := r.Kafka.Connect(ctx,
		kgo.TransactionalID(names.TransactionalID("recover")),
		kgo.TransactionTimeout(recoveryTimeout),
		kgo.RecordPartitioner(kgo.ManualPartitioner()))
	if err != nil {
		return err
	}
	defer client.Close()
	if err := client.BeginTransaction(); err != nil {
		return err
	}
	if err := client.ProduceSync(ctx, records...).FirstErr(); err != nil {
		// Left open, it would hold up restores until it timed out or this ran again.
		abort, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
		defer cancel()
		return errors.Join(err, client.AbortBufferedRecords(abort), client.EndTransaction(abort, kgo.TryAbort))
	}
	return client.EndTransaction(ctx, kgo.TryCommit)
}
