package preopen

import (
	"bytes"
	"iter"
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// A ledger holds the prices that the feed has carried lately, and which of its records were refused.
type ledger struct {
	tapes    map[string]tape // by future
	refusals map[place]*events.Refusal
	// floors are the first offsets that are not forgotten, by partition.
	floors []int64
	// turns counts the quotes taken, and swept is what it was when the forgotten ones were last removed.
	turns, swept int64
}

// A quote is one price that was sent, as a settlement or in a correction. A void has none.
type quote struct {
	engine.ContractPrice
	turn       int64 // orders the quotes of all futures
	place      place
	confirmed  bool
	correction bool
	refusal    *events.Refusal
}

// A place names a record of the feed. The hash tells it from one at the same offset before the topic was created again.
type place struct {
	partition int32
	hash      uint32
	offset    int64
}

func (l *ledger) takeInput(record *kgo.Record) {
	if !bytes.Contains(record.Value, []byte(`Settlement`)) { // Most of the feed is open interest.
		return
	}
	add := func(price *events.SettlementPrice, correction bool) {
		if l.tapes == nil {
			l.tapes = map[string]tape{}
		}
		l.turns++
		t := l.tapes[price.Future]
		t.add(quote{
			ContractPrice: engine.ContractPrice{Contract: price.Contract(), TradeDate: price.TradeDate, Price: price.Price},
			place:         place{record.Partition, uint32(xxhash.Sum64(record.Value)), record.Offset},
			confirmed:     price.Confirmed, correction: correction, turn: l.turns,
		})
		l.tapes[price.Future] = t
	}
	in, _ := events.ParseInput(record.Value)
	switch in := in.(type) {
	case *events.SettlementPrice:
		add(in, false)
	case *events.SettlementCorrection:
		for _, price := range in.Prices {
			add(in.Settlement(price), true)
		}
	}
}

func (l *ledger) takeReject(record *kgo.Record, feed string) {
	var reject events.InputRejected
	if !bytes.Contains(record.Value, []byte(feed)) || events.ParseInto(record.Value, &reject) != nil || reject.Origin.Topic != feed {
		return
	}
	if l.refusals == nil {
		l.refusals = map[place]*events.Refusal{}
	}
	l.refusals[place{reject.Origin.Partition, uint32(xxhash.Sum64String(reject.Record)), reject.Origin.Offset}] = &events.Refusal{Code: reject.Code, Message: reject.Message}
}

// forget drops what lies more than a window before the ends of the feed's partitions.
func (l *ledger) forget(ends []int64, window int64) {
	floors := make([]int64, len(ends))
	copy(floors, l.floors)
	for partition, end := range ends {
		floors[partition] = max(floors[partition], end-window)
	}
	l.floors = floors
	maps.DeleteFunc(l.refusals, func(at place, _ *events.Refusal) bool { return l.isForgotten(at) })
	if l.turns-l.swept > window/16 { // A sweep copies every tape, so it waits until there is something to gain.
		l.sweep()
	}
}

func (l *ledger) isForgotten(at place) bool {
	return int(at.partition) >= len(l.floors) || at.offset < l.floors[at.partition]
}

func (l *ledger) sweep() {
	var kept tape
	for future := range l.tapes {
		kept = tape{packed: kept.packed[:0]}
		for q := range l.quotes(future) {
			kept.add(q)
		}
		if len(kept.packed) == 0 {
			delete(l.tapes, future)
		} else {
			l.tapes[future] = tape{slices.Clone(kept.packed), kept.last}
		}
	}
	l.swept = l.turns
}

// frozen returns a ledger to read, which later records do not change.
func (l *ledger) frozen() ledger {
	return ledger{tapes: maps.Clone(l.tapes), refusals: maps.Clone(l.refusals), floors: l.floors}
}

// quotes yields a future's with their refusals, oldest first.
func (l *ledger) quotes(future string) iter.Seq[quote] {
	return func(yield func(quote) bool) {
		for q := range l.tapes[future].quotes(future) {
			if q.refusal = l.refusals[q.place]; !l.isForgotten(q.place) && !yield(q) {
				return
			}
		}
	}
}
