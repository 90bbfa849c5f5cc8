package web

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

const (
	// keptChains is enough for the series that people have open.
	keptChains = 32
	// A fetch unpacks a whole batch of chains, so only a few run at once.
	parallelFetches = 4
)

// A chainIndex has a summary of each live series, and where on the chains topic
// the rest is. The strikes stay in Kafka until someone asks for them.
type chainIndex struct {
	kafka    *kgo.Client
	topic    string
	fetching chan struct{} // one element per fetch

	mu      sync.Mutex
	live    map[events.SeriesID]*indexEntry
	ended   map[events.SeriesID]bool
	kept    []keptChain   // the latest asked for comes last
	changed chan struct{} // nil while nobody waits
}

type keptChain struct {
	of    *indexEntry
	value []byte
}

func newChainIndex(kafka *kgo.Client, topic string) *chainIndex {
	return &chainIndex{
		kafka: kafka, topic: topic, fetching: make(chan struct{}, parallelFetches),
		live: map[events.SeriesID]*indexEntry{}, ended: map[events.SeriesID]bool{},
	}
}

// take indexes a record of the chains topic.
func (x *chainIndex) take(record *kgo.Record) error {
	series, err := events.ParseSeriesID(string(record.Key))
	var summary seriesSummary
	if err == nil && len(record.Value) > 0 {
		summary, err = summarize(record.Value)
	}
	if err != nil {
		return topicread.ErrorAt(record, err)
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	if len(record.Value) == 0 {
		delete(x.live, series)
		x.ended[series] = true
	} else {
		entry := newIndexEntry(series, summary, record)
		if at := x.keptAt(x.live[series]); at >= 0 {
			x.kept[at] = keptChain{entry, bytes.Clone(record.Value)} // The value would keep its whole batch in memory.
		}
		x.live[entry.series()] = entry
	}
	if x.changed != nil {
		close(x.changed)
		x.changed = nil
	}
	return nil
}

// summarize counts a chain's strikes without decoding them: they come last, are
// nearly all of it, and hold no user's text. Any other layout is decoded whole.
func summarize(value []byte) (seriesSummary, error) {
	var summary seriesSummary
	head, strikes, found := bytes.Cut(value, []byte(`,"strikes":[{"strike":`))
	if found && bytes.IndexByte(strikes, ']') == len(strikes)-len("]}") {
		summary.StrikeCount = 1 + bytes.Count(strikes, []byte(`{"strike":`))
		summary.RequestedCount = bytes.Count(strikes, []byte(`"reason":"`+events.ReasonRequest+`"`))
		value = append(slices.Clip(head), '}')
	}
	var chain events.Chain
	err := events.ParseInto(value, &chain)
	summary.EventHead, summary.Listing, summary.TradeDate, summary.Price = chain.EventHead, chain.Listing, chain.TradeDate, chain.Price
	for _, strike := range chain.Strikes {
		summary.StrikeCount++
		if strike.Reason == events.ReasonRequest {
			summary.RequestedCount++
		}
	}
	return summary, err
}

// entries returns those of the wanted series, in no order.
func (x *chainIndex) entries(want func(events.SeriesID) bool) (list []*indexEntry) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for series, entry := range x.live {
		if want(series) {
			list = append(list, entry)
		}
	}
	return list
}

// count returns how many live series have each name.
func (x *chainIndex) count(name func(events.SeriesID) string) map[string]int {
	x.mu.Lock()
	defer x.mu.Unlock()
	counts := map[string]int{}
	for series := range x.live {
		counts[name(series)]++
	}
	return counts
}

// find returns nil for a series that is not live.
func (x *chainIndex) find(series events.SeriesID) *indexEntry {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.live[series]
}

// holds reports whether the index has come as far as an event.
func (x *chainIndex) holds(head events.EventHead) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if entry := x.live[head.Series]; entry != nil {
		return entry.seq >= head.Seq
	}
	return x.ended[head.Series]
}

// await reports whether the condition came true before ctx ended.
func (x *chainIndex) await(ctx context.Context, condition func() bool) bool {
	for {
		x.mu.Lock()
		if x.changed == nil {
			x.changed = make(chan struct{})
		}
		changed := x.changed
		x.mu.Unlock()
		if condition() {
			return true
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
	}
}

// chain returns an entry's series whole.
func (x *chainIndex) chain(ctx context.Context, entry *indexEntry) (chain events.Chain, err error) {
	value := x.recall(entry)
	if value == nil {
		if value, err = x.fetch(ctx, entry); err != nil {
			return chain, err
		}
	}
	x.keep(entry, value)
	err = events.ParseInto(value, &chain)
	return chain, err
}

func (x *chainIndex) fetch(ctx context.Context, entry *indexEntry) ([]byte, error) {
	select {
	case x.fetching <- struct{}{}:
		defer func() { <-x.fetching }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	record, err := topicread.RecordAt(ctx, x.kafka, x.topic, entry.partition, entry.offset)
	if err != nil {
		return nil, err
	}
	if string(record.Key) != entry.series().String() {
		return nil, fmt.Errorf("%s was created again", x.topic)
	}
	return bytes.Clone(record.Value), nil
}

func (x *chainIndex) recall(entry *indexEntry) []byte {
	x.mu.Lock()
	defer x.mu.Unlock()
	if at := x.keptAt(entry); at >= 0 {
		return x.kept[at].value
	}
	return nil
}

func (x *chainIndex) keep(entry *indexEntry, value []byte) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if at := x.keptAt(entry); at >= 0 {
		x.kept = slices.Delete(x.kept, at, at+1)
	} else if len(x.kept) == keptChains {
		x.kept = slices.Delete(x.kept, 0, 1)
	}
	x.kept = append(x.kept, keptChain{entry, value})
}

func (x *chainIndex) keptAt(entry *indexEntry) int {
	return slices.IndexFunc(x.kept, func(kept keptChain) bool { return kept.of == entry })
}
