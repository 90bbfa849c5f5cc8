package clearingdesk

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/clearing"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
)

// NearTheMoney returns the large positions near the money in the series that expire on a date.
func (d *Desk) NearTheMoney(ctx context.Context, on calendar.Date, prices map[events.Contract]events.Price, near exercise.Nearness) (*tabular.Table, error) {
	partitions, err := clearing.ReadState(ctx, d.Client, d.Names)
	if err != nil {
		return nil, err
	}
	var exposures []exercise.Exposure
	var unjudged []string
	for _, partition := range partitions {
		found, missed := partition.House.NearTheMoney(on, prices, near)
		exposures = append(exposures, found...)
		for _, series := range missed {
			unjudged = append(unjudged, series.String())
		}
	}
	slices.SortStableFunc(exposures, func(a, b exercise.Exposure) int { return a.Series.Compare(b.Series) })
	table := &tabular.Table{
		Title:   "Large positions near the money, in the series that expire on " + on.String(),
		Columns: columns("Member", "Account", "Series", "Strike", "Right", "Long", "Short", "As of", "Price", "By default", "Instruction"),
	}
	for _, e := range exposures {
		fate, instruction := "abandoned", ""
		if e.Automatic {
			fate = "exercised"
		}
		if e.Instruction != nil {
			instruction = fmt.Sprint(e.Instruction.Action, " ", e.Instruction.Quantity)
		}
		table.Add(append(holdingCells(e.Series, &e.Holding), tabular.Int(e.Long), tabular.Int(e.Short), text(e.AsOf.String()), number(e.Price), text(fate), text(instruction))...)
	}
	if slices.Sort(unjudged); len(unjudged) > 0 {
		table.Notes = append(table.Notes, "Left out, for want of a price or of positions: "+strings.Join(unjudged, ", ")+".")
	}
	if len(exposures) == 0 {
		table.Notes = append(table.Notes, "No undecided series that expires on that date has such a position. See --on, --contracts and --steps.")
	}
	return table, nil
}
