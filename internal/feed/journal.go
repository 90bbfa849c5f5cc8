package feed

import (
	"context"
	"fmt"

	"github.com/strikeline/strikeline/internal/cluster"
	"github.com/strikeline/strikeline/internal/journal"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// OpenJournal returns a feed of every input that a live system has taken, in
// the order in which it took them. A row's date is that of the latest settlement.
func OpenJournal(ctx context.Context, kafka cluster.Flags, options Options) *Feed {
	f := newFeed(ctx, options)
	f.rows = func(yield func(Row) bool) error {
		var date calendar.Date
		pastTo := false
		for entry, err := range journal.Inputs(ctx, kafka) {
			if err != nil {
				return err
			}
			row := journalRow(entry)
			if settlement, ok := row.Input.(*events.SettlementPrice); ok {
				pastTo = options.To != 0 && settlement.TradeDate > options.To
				if !pastTo && settlement.TradeDate > date && entry.Refusal == nil {
					if date = settlement.TradeDate; f.startDate(date) != nil {
						return ctx.Err()
					}
				}
			}
			row.Date = date
			if options.To != 0 && isAfter(row, options.To, pastTo) {
				f.tally.cutOff(options.To)
				continue
			}
			if row.Input == nil {
				if err := f.bad(row.Place, row.Malformed.Code, row.Malformed.Message); err != nil {
					return err
				}
			}
			wanted := row.Input == nil && row.Malformed.Answer != nil || row.Input != nil && f.admit(&row)
			if wanted && !yield(row) {
				break
			}
		}
		return nil
	}
	return f
}

// isAfter reports whether a row comes after a date. One with no date of its
// own does if the settlement before it did.
func isAfter(row Row, date calendar.Date, previous bool) bool {
	if row.Input == nil || row.Input.Date() == 0 {
		return previous
	}
	return row.Input.Date() > date
}

// journalRow keeps the live system's refusal, unless other rules might have
// decided otherwise. A replay has no clock or topics to refuse it again by.
func journalRow(entry journal.Entry) Row {
	row := Row{Place: Place{File: fmt.Sprintf("%s partition %d, offset %d", entry.Topic, entry.Origin.Partition, entry.Origin.Offset)}}
	if entry.Refusal != nil && (entry.Truncated || !dependsOnRules(entry.Refusal.Code)) {
		row.Malformed = entry.Refusal
	} else {
		row.Input, row.Malformed = events.ParseInput(entry.Input)
	}
	return row
}

func dependsOnRules(code events.Code) bool {
	switch code {
	case events.CodeUnknownFuture, events.CodeUnknownContract, events.CodeUnknownProduct, events.CodeUnknownSeries,
		events.CodeInvalidDate, events.CodeImplausiblePrice, events.CodeImplausibleStrike:
		return true
	default:
		return false
	}
}
