package clearingdesk

import (
	"cmp"
	"context"
	"slices"

	"github.com/strikeline/strikeline/internal/live/clearing"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
)

// Waiting returns the decisions that the service owes, by date and series.
func (d *Desk) Waiting(ctx context.Context) (waits []exercise.Wait, err error) {
	partitions, err := clearing.ReadState(ctx, d.Client, d.Names)
	for _, partition := range partitions {
		waits = append(waits, partition.House.Waiting()...)
	}
	slices.SortFunc(waits, func(a, b exercise.Wait) int { return cmp.Or(cmp.Compare(a.Date, b.Date), a.Series.Compare(b.Series)) })
	return waits, err
}

// Refusals returns the latest refusals, up to a number, of all but instructions.
func (d *Desk) Refusals(ctx context.Context, most int) (refusals []*events.InputRejected, err error) {
	err = clearing.FromStart(d.Client, d.Names).Read(ctx, func(record events.Record) {
		if refusal, ok := record.(*events.InputRejected); ok {
			refusals = append(refusals, refusal)
		}
	})
	slices.SortFunc(refusals, func(a, b *events.InputRejected) int { return cmp.Compare(a.Origin.Offset, b.Origin.Offset) })
	return refusals[max(0, len(refusals)-most):], err
}
