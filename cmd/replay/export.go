package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/ops/export"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

type exportCmd struct {
	File export.Flags `embed:""`
	inputFlags
}

func (*exportCmd) Help() string {
	return `Writes the file that processor export would have written. With no --on, that is all that is listed when the history ends.

Examples:

    replay export prices.csv -o instruments.csv
    replay export history/ --on 2021-06-01 --changes --format json`
}

func (c *exportCmd) Run(ctx context.Context, env *cli.Env) error {
	switch {
	case c.From != 0:
		return cli.Usagef("export writes one day's file: give --on, and not --from")
	case c.File.Changes && c.File.On == 0:
		return cli.Usagef("--changes needs a date: give --on")
	}
	if err := cmp.Or(c.File.Check(env), c.survey(ctx)); err != nil {
		return err
	}
	c.tryOtherRules(env)
	rulings, err := c.rulings(env, nil)
	if err != nil {
		return err
	}
	c.replaying.Retry = len(c.Products) > 0
	rulebook, on := rulings[0].rulebooks[0], c.File.On
	specifying, err := rulebook.Set().On(rules.NewestEdition()).Load()
	if err != nil {
		return err
	}
	options := export.Options{Rules: specifying}

	var market *engine.Market
	replay := func(take func(events.Event) error) error {
		return c.read(ctx, env, rulings, func(in *feed.Feed) error {
			run := backtest.New(rulebook, backtest.Options{
				AssumeNoOpenInterest: c.AssumeNoOpenInterest, Versions: rulings[0].versions,
				OnResult: func(_ feed.Row, result *engine.Result) (err error) {
					for _, event := range result.Events {
						err = cmp.Or(err, take(event))
					}
					return err
				},
			})
			market = run.Market()
			if err := run.Run(in); err != nil {
				return err
			}
			return checkReached(on, in.Latest(), rulebook.Calendar())
		})
	}
	if on == 0 {
		if err := replay(func(events.Event) error { return nil }); err != nil {
			return err
		}
		return c.File.Write(ctx, env, export.Chains(liveChains(market), options))
	}
	if refusal := history.CheckDateOfAny(on, max(on, chicago.Today()), rulebook); refusal != nil {
		return refusal
	}
	if c.File.Changes {
		return c.File.Write(ctx, env, export.Changes(replay, on, options))
	}
	return c.File.Write(ctx, env, export.Day(replay, on, options))
}

func checkReached(on, latest calendar.Date, days *calendar.Calendar) error {
	if latest != 0 && on > days.Next(latest) {
		return fmt.Errorf("the history ends on %s, so it tells the instruments up to %s, and not those of %s", latest, days.Next(latest), on)
	}
	return nil
}

func liveChains(market *engine.Market) (chains []*events.Chain) {
	for book := range market.Books() {
		for series := range book.Series() {
			if series.Live() {
				chains = append(chains, series.Chain())
			}
		}
	}
	slices.SortFunc(chains, func(a, b *events.Chain) int { return a.Series.Compare(b.Series) })
	return chains
}
