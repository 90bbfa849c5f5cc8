package export

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/instrument"
)

// A Source gives take every event, each series' in order, and stops at its error.
type Source func(take func(events.Event) error) error

// lateMonths after its own month a series has expired, however its expiry was moved.
const lateMonths = 6

// Published is the events topic as a source for one date.
func Published(ctx context.Context, kafka cluster.Flags, on calendar.Date) Source {
	return func(take func(events.Event) error) error {
		return kafka.ReadTopics(ctx, func(record *kgo.Record) error {
			if series, err := events.ParseSeriesID(string(record.Key)); err == nil && series.Month+lateMonths < on.Month() {
				return nil // Most of a long history need not be parsed.
			}
			event, err := events.ParseEvent(record.Value)
			if errors.Is(err, events.ErrUnknownEvent) {
				return nil
			}
			if err != nil {
				return topicread.ErrorAt(record, err)
			}
			return take(event)
		}, kafka.Topics().Events)
	}
}

// Day yields the instruments that traded on a date.
func Day(source Source, on calendar.Date, options Options) Rows {
	return fromEvents(source, on, options, func(past *history.History) (rows []Row) {
		for option := range instrument.All(options.chainOn(past, on)) {
			rows = append(rows, Row{Instrument: option})
		}
		return rows
	})
}

// chainOn returns a chain with no strikes if the series did not trade on the date.
func (o Options) chainOn(past *history.History, on calendar.Date) *events.Chain {
	chain, _ := past.ChainOn(on) // The history is whole, so there is no other error.
	o.Rules.Specify(&chain)
	return &chain
}

// dayBefore returns the business day before a date in the series' own market.
func (o Options) dayBefore(series events.SeriesID, on calendar.Date) calendar.Date {
	return o.Rules.CalendarOf(series.Product).Previous(on)
}

// fromEvents yields what rows makes of each series that was listed by the date.
func fromEvents(source Source, on calendar.Date, options Options, rows func(*history.History) []Row) Rows {
	return rowsOf(func(yield func(Row) bool) error {
		sorted, err := newArchive()
		if err != nil {
			return err
		}
		defer sorted.close()
		if err := gather(sorted, source, on, options); err != nil {
			return err
		}
		for values, err := range sorted.bySeries() {
			if err != nil {
				return err
			}
			past, err := historyOf(values)
			if err != nil {
				return err
			}
			if err := checkWhole(past, on, options); err != nil {
				return err
			}
			if !past.Complete {
				continue
			}
			for _, row := range rows(past) {
				if !yield(row) {
					return nil
				}
			}
		}
		return nil
	})
}

func gather(sorted *archive, source Source, on calendar.Date, options Options) error {
	listedLater := map[events.SeriesID]bool{}
	var value []byte
	return source(func(event events.Event) error {
		head := event.Head()
		if head.Seq == 1 && head.EffectiveDate > on {
			listedLater[head.Series] = true
		}
		if listedLater[head.Series] || head.Series.Month+lateMonths < on.Month() || !options.wants(head.Series) {
			return nil
		}
		value = events.AppendJSON(value[:0], event)
		return sorted.put([]byte(head.Series.String()), head.Seq, value)
	})
}

func historyOf(values [][]byte) (*history.History, error) {
	past := &history.History{Entries: make([]history.Entry, len(values))}
	for i, value := range values {
		var err error
		if past.Entries[i].Event, err = events.ParseEvent(value); err != nil {
			return nil, err
		}
	}
	first := past.Entries[0].Event.Head()
	past.Series, past.Complete = first.Series, first.Seq == 1
	return past, nil
}

// checkWhole lets a series' first events be missing only if it had ended before they could matter.
func checkWhole(past *history.History, on calendar.Date, options Options) error {
	end, ended := past.Entries[len(past.Entries)-1].Event.(*events.SeriesExpired)
	if past.Complete || ended && end.LastTradingDay < options.dayBefore(past.Series, on) {
		return nil
	}
	return fmt.Errorf("retention has deleted the first events of %s, so the instruments of %s cannot be told; export what is listed now, or use `replay export`", past.Series, on)
}
