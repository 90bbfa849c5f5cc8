package desk

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Resolve returns the series under its Globex code, which is the one that the
// topics use. If neither the built-in nor the pinned rules know the series, it
// comes back as it was, with the reason: the processors' flags may still know it.
func Resolve(ctx context.Context, flags cluster.Flags, series events.SeriesID) (resolved events.SeriesID, doubt error) {
	rulebook, err := rules.Load()
	if err != nil {
		return series, err
	}
	found, doubt := rulebook.Series(series)
	if doubt != nil {
		if rulebook, err := KnownRules(ctx, flags); err == nil { // The caller's own connection reports a fault.
			found, doubt = rulebook.Series(series)
		}
	}
	if doubt != nil {
		return series, doubt
	}
	return found.ID, nil
}

// Chain returns a series as it is listed now, or an error that says what is. It takes the results of [Resolve].
func Chain(ctx context.Context, c *client.Client, series events.SeriesID, doubt error) (events.Chain, error) {
	chain, err := c.Chain(ctx, series)
	if !errors.Is(err, client.ErrNotListed) {
		return chain, err
	}
	view, viewErr := c.View(ctx)
	if viewErr != nil {
		return chain, err
	}
	all := view.Series()
	var months []string
	for _, live := range all {
		if live.Product == series.Product {
			months = append(months, live.Month.String())
		}
	}
	switch {
	case len(months) > 0:
		return chain, fmt.Errorf("%w; %s lists %s; for an expired series, give --on DATE", err, series.Product, strings.Join(months, ", "))
	case doubt != nil:
		return chain, fmt.Errorf("%w: %w", err, doubt)
	case len(all) == 0:
		return chain, fmt.Errorf("%w, and nor is any other series; has the processor had a settlement yet?", err)
	}
	return chain, fmt.Errorf("%w, and nor is any other series of %s; a series is listed when its underlying first settles", err, series.Product)
}

// ChainTable lays a chain out with one strike to a row. The date is nil for the present chain.
func ChainTable(chain events.Chain, on *calendar.Date) *tabular.Table {
	table := &tabular.Table{
		Title: fmt.Sprintf("%s, in %s", chain.Series, chain.Unit),
		Columns: []tabular.Column{
			{Key: "strike", Title: "Strike"},
			{Key: "effective_date", Title: "Trades from"},
			{Key: "reason", Title: "Reason"},
		},
		Notes: []string{fmt.Sprintf("Strikes listed: %d. Underlying: %s. Last trading day: %s. Exercise: %s.",
			len(chain.Strikes), strings.Join(prose.Texts(chain.Underlying), ", "), chain.LastTradingDay, chain.ExerciseStyle)},
	}
	if on != nil {
		table.Title = fmt.Sprintf("%s on %s, in %s", chain.Series, on, chain.Unit)
	}
	if chain.Price != nil {
		table.Notes = append(table.Notes, fmt.Sprintf("The underlying settled at %s on %s.", chain.Price, chain.TradeDate))
	}
	for _, s := range chain.Strikes {
		table.Add(tabular.Decimal(s.Strike.String()), tabular.Text(s.EffectiveDate.String()), tabular.Text(string(s.Reason)))
	}
	return table
}
