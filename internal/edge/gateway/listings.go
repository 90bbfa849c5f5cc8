package gateway

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/fix"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/instrument"
	"github.com/strikeline/strikeline/pkg/rules"
)

// listings are the live chains, as far as their events have been announced.
type listings struct {
	rules   *rules.Rulebook
	topicID [16]byte
	chains  map[events.SeriesID]*events.Chain
}

// savedListings is the checkpoint. Going on from its offsets, and not from a new
// snapshot, is what tells subscribers of all that happened while no gateway ran.
type savedListings struct {
	TopicID [16]byte          `json:"topic_id"`
	Next    []int64           `json:"next"`
	Chains  []json.RawMessage `json:"chains"`
}

var errGap = errors.New("events were missed")

func (g *gateway) listingsFile() string { return filepath.Join(g.DataDir, "listings.json") }

// openListings returns the place in the events from which to go on.
func (g *gateway) openListings(kafka *kgo.Client) (*topicread.Bookmark, error) {
	names := g.Kafka.Topics()
	topics, err := cluster.Describe(g.life, kafka, names.Events, names.Chains, names.Requests, names.Answers)
	if err != nil {
		return nil, err
	}
	// This comes before the snapshot, so no event falls between them.
	mark, err := topicread.Locate(g.life, kafka, names.Events, topicread.LastStable)
	if err != nil {
		return nil, err
	}
	g.listings = &listings{rules: g.Rules, topicID: topics[names.Events].ID, chains: map[events.SeriesID]*events.Chain{}}

	var saved savedListings
	switch found, err := readJSON(g.listingsFile(), &saved); {
	case err != nil:
		return nil, err
	case !found:
		view, err := g.client.View(g.life)
		if err != nil {
			return nil, err
		}
		for _, series := range view.Series() {
			chain, _ := view.Chain(series)
			g.listings.keep(&chain)
		}
		return mark, replaceFile(g.listingsFile(), g.listings.encode(mark))
	case saved.TopicID != g.listings.topicID || len(saved.Next) != len(mark.Next):
		return nil, g.explainGap(fmt.Errorf("%w: the folder is another deployment's, or %s was created again or given more partitions", errGap, names.Events))
	}
	for _, value := range saved.Chains {
		chain := new(events.Chain)
		if err := events.ParseInto(value, chain); err != nil {
			return nil, fmt.Errorf("%s is damaged: %w", g.listingsFile(), err)
		}
		g.listings.keep(chain)
	}
	mark.Next = saved.Next
	return mark, g.explainGap(mark.VerifyKept(g.life, kafka))
}

func (g *gateway) explainGap(err error) error {
	if errors.Is(err, errGap) || errors.As(err, new(topicread.GapError)) {
		return fmt.Errorf("%w; to start from the present listings, delete %s and tell the firms to ask for their lists again", err, g.listingsFile())
	}
	return err
}

func (l *listings) keep(chain *events.Chain) {
	l.rules.Specify(chain)
	l.chains[chain.Series] = chain
}

// apply folds in an event, and returns the instruments that it changed.
func (l *listings) apply(event events.Event) (fix.Action, []instrument.Instrument, error) {
	head := event.Head()
	chain := l.chains[head.Series]
	switch {
	case chain == nil && head.Seq == 1:
		chain = new(events.Chain)
	case chain == nil || head.Seq <= chain.Seq: // It has expired, or the first snapshot had the event.
		return "", nil, nil
	}
	var delisted events.ListedStrike
	if event, delists := event.(*events.StrikeDelisted); delists {
		if i, listed := chain.Find(event.Strike); listed {
			delisted = chain.Strikes[i]
		}
	}
	if err := chain.Apply(event); err != nil {
		return "", nil, fmt.Errorf("%w: %w", errGap, err)
	}
	l.keep(chain)
	switch event := event.(type) {
	case *events.StrikeAdded:
		pair := instrument.Pair(chain, events.ListedStrike{Strike: event.Strike, EffectiveDate: head.EffectiveDate, Reason: event.Reason})
		return fix.Add, pair[:], nil
	case *events.StrikeDelisted:
		pair := instrument.Pair(chain, delisted)
		return fix.Delete, pair[:], nil
	case *events.SeriesAmended:
		return fix.Modify, slices.Collect(instrument.All(chain)), nil
	case *events.SeriesExpired:
		delete(l.chains, head.Series)
	}
	return "", nil, nil
}

func (l *listings) inOrder() []*events.Chain {
	return slices.SortedFunc(maps.Values(l.chains), func(a, b *events.Chain) int { return a.Series.Compare(b.Series) })
}

// withRoot returns the chain whose symbols start so, or nil.
func (l *listings) withRoot(root string) *events.Chain {
	for _, chain := range l.chains {
		if chain.SymbolRoot == root {
			return chain
		}
	}
	return nil
}

func (l *listings) encode(mark *topicread.Bookmark) []byte {
	saved := savedListings{TopicID: l.topicID, Next: mark.Next}
	for _, chain := range l.chains {
		saved.Chains = append(saved.Chains, events.AppendJSON(nil, chain))
	}
	encoded, _ := json.Marshal(saved) // None of its fields can fail.
	return encoded
}
