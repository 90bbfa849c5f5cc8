package feed

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const (
	adoptOperator = "adopt"
	adoptNote     = "listed by the system that came before"
)

// chains holds each series' strikes as the files last show them. Earlier days
// are dropped, or adopting would bring back strikes that were delisted since.
type chains map[events.SeriesID]*chain

type chain struct {
	place   Place
	date    calendar.Date
	strikes []events.Price
}

func chainRecord(line int, date calendar.Date, series events.SeriesID, strikes ...events.Price) record {
	return record{line: line, kind: kindChain, date: date, input: &events.ListingOverride{Series: series, Strikes: strikes}}
}

func (m *merger) takeChain(place Place, p *placed) {
	part := p.input.(*events.ListingOverride)
	series := m.rules.canonical(part.Series)
	c := m.chains[series]
	if c == nil {
		c = &chain{place: place, date: p.date}
		m.chains[series] = c
	}
	// A list with no date adds to the latest that has one.
	if c.date != 0 && p.date > c.date {
		*c = chain{place: place, date: p.date}
	}
	c.strikes = append(c.strikes, part.Strikes...)
}

// adoptChains queues an override for each live series. They come last, when
// every series that the rules list by themselves is there.
func (m *merger) adoptChains() error {
	for _, series := range slices.SortedFunc(maps.Keys(m.chains), events.SeriesID.Compare) {
		c := m.chains[series]
		if !m.rules.hasProduct(series.Product) {
			m.tally.uncover(series.Product, 1)
			continue
		}
		if m.rules.expiredBy(series, m.settled) {
			m.tally.expired.Add(1)
			continue
		}
		slices.Sort(c.strikes)
		override := &events.ListingOverride{Operator: adoptOperator, Note: adoptNote, Series: series, Action: events.ActionAdd, Strikes: slices.Compact(c.strikes)}
		// The same chain has the same id, so adopting it again changes nothing.
		sum := sha256.Sum256(events.AppendJSON(nil, override))
		override.RequestID = fmt.Sprintf("adopt-%x", sum[:6])
		if refusal := override.Validate(); refusal != nil {
			if err := m.bad(c.place, refusal.Code, refusal.Message); err != nil {
				return err
			}
			continue
		}
		if m.add(c.place, override, true) {
			m.tally.adopted.Add(1)
			m.adopting[override.RequestID] = c.place
		}
	}
	if m.options.Adopt && len(m.chains) == 0 {
		m.report(Problem{Place: Place{File: "--adopt"}, Cause: "no file has a chain to adopt; give a stlags file, or a table with the columns series and strike"})
	}
	return nil
}
