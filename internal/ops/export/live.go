// Package export writes the day's file: a row for each instrument that is listed
// now, that traded on a date, or that changed since the business day before it.
package export

import (
	"context"
	"fmt"
	"iter"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/instrument"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Row is one line of the file.
type Row struct {
	// Change is empty unless the file holds changes.
	Change Change `json:"change,omitempty"`
	instrument.Instrument
}

// Rows come by series, then by strike, each call before its put. An error ends them.
type Rows = iter.Seq2[Row, error]

// Options say what goes in a file.
type Options struct {
	// Rules specify the series that edition 1 listed.
	Rules *rules.Rulebook
	// Only says which series to export. Nil takes them all.
	Only func(events.SeriesID) bool
}

func (o Options) wants(series events.SeriesID) bool { return o.Only == nil || o.Only(series) }

// Live yields every instrument that is listed now, with those that first trade on a later date.
func Live(ctx context.Context, kafka cluster.Flags, options Options) Rows {
	return rowsOf(func(yield func(Row) bool) error {
		chains, err := newArchive()
		if err != nil {
			return err
		}
		defer chains.close()
		if err := kafka.ReadTopics(ctx, func(record *kgo.Record) error {
			series, err := events.ParseSeriesID(string(record.Key))
			if err != nil || !options.wants(series) {
				return topicread.ErrorAt(record, err)
			}
			return chains.put(record.Key, 0, record.Value)
		}, kafka.Topics().Chains); err != nil {
			return err
		}
		for values, err := range chains.bySeries() {
			if err != nil {
				return err
			}
			if len(values[0]) == 0 { // It has expired.
				continue
			}
			var chain events.Chain
			if err := events.ParseInto(values[0], &chain); err != nil {
				return fmt.Errorf("%s holds %.80q: %w", kafka.Topics().Chains, values[0], err)
			}
			if !options.yieldAll(&chain, yield) {
				break
			}
		}
		return nil
	})
}

// Chains yields the instruments of chains that are in memory, in their order.
func Chains(chains []*events.Chain, options Options) Rows {
	return rowsOf(func(yield func(Row) bool) error {
		for _, chain := range chains {
			if options.wants(chain.Series) && !options.yieldAll(chain, yield) {
				break
			}
		}
		return nil
	})
}

func (o Options) yieldAll(chain *events.Chain, yield func(Row) bool) (more bool) {
	o.Rules.Specify(chain)
	for option := range instrument.All(chain) {
		if !yield(Row{Instrument: option}) {
			return false
		}
	}
	return true
}

func rowsOf(produce func(yield func(Row) bool) error) Rows {
	return func(yield func(Row, error) bool) {
		if err := produce(func(row Row) bool { return yield(row, nil) }); err != nil {
			yield(Row{}, err)
		}
	}
}
