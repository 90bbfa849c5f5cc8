package decide

import (
	"math"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// ChainChange is a record for the chains topic.
type ChainChange struct {
	Series events.SeriesID
	// Live is nil for a tombstone.
	Live *engine.Series
}

// A chainStamp changes whenever a series' chain does. Much else in a series
// changes daily, such as its idle days, and a chain is the largest record.
type chainStamp struct {
	seq       uint64
	tradeDate calendar.Date
	price     events.Price
	// specified changes with no event, when a deployment is upgraded.
	specified bool
}

func stampOf(s *engine.Series) chainStamp {
	return chainStamp{s.Seq, s.TradeDate, s.Price, s.ExpiresAt != 0}
}

// unknownDate stamps a chain that an earlier owner may have put off.
const unknownDate calendar.Date = math.MaxInt32

// chains says what the chains topic holds for a partition's live series.
type chains struct {
	stamps map[events.SeriesID]chainStamp
	// owed are the books that may have a chain with an old trade date.
	owed map[string]bool
	// lost is set if the topic is a new one.
	lost bool
}

// newChains can go by the state, as each chain commits together with its seq.
func newChains(partition *state.Partition) *chains {
	c := &chains{stamps: map[events.SeriesID]chainStamp{}, owed: map[string]bool{}}
	behind := partition.Progress().ChainsBehind
	for book := range partition.Books() {
		for series := range book.Series() {
			if stamp := stampOf(series); series.Live() {
				if behind {
					stamp.tradeDate, c.owed[book.Key] = unknownDate, true
				}
				c.stamps[series.ID] = stamp
			}
		}
	}
	return c
}

// pay returns chains that were put off, until they have so many strikes.
func (c *chains) pay(partition *state.Partition, most int) (due []ChainChange, strikes int) {
	for key := range c.owed {
		if strikes >= most {
			break
		}
		for series := range partition.Book(key).Series() {
			if stamp := stampOf(series); series.Live() && c.stamps[series.ID] != stamp {
				if strikes >= most {
					return due, strikes
				}
				c.stamps[series.ID] = stamp
				due, strikes = append(due, ChainChange{series.ID, series}), strikes+len(series.Strikes)
			}
		}
		delete(c.owed, key)
	}
	return due, strikes
}

// update adds the records that bring the topic up to date with the changes.
func (c *chains) update(due []ChainChange, partition *state.Partition, changes state.Changes, putOff bool) []ChainChange {
	if c.lost {
		c.lost, due, changes = false, nil, state.Changes{}
		clear(c.stamps)
		for book := range partition.Books() {
			changes.Series = slices.AppendSeq(changes.Series, book.Series())
		}
	}
	bury := func(id events.SeriesID) {
		if _, published := c.stamps[id]; published {
			delete(c.stamps, id)
			due = append(due, ChainChange{Series: id})
		}
	}
	for _, id := range changes.RemovedSeries {
		bury(id)
	}
	for _, series := range changes.Series {
		switch published, stamp := c.stamps[series.ID], stampOf(series); {
		case !series.Live():
			bury(series.ID)
		case stamp == published:
		case putOff && stamp.onlyLaterThan(published):
		default:
			c.stamps[series.ID] = stamp
			due = append(due, ChainChange{series.ID, series})
		}
	}
	if putOff {
		for _, book := range changes.Books {
			c.owed[book.Key] = true
		}
	}
	return due
}

// onlyLaterThan is false for a correction, so a published chain is never ahead of the state.
func (s chainStamp) onlyLaterThan(published chainStamp) bool {
	return s.seq == published.seq && s.specified == published.specified && s.tradeDate > published.tradeDate
}
