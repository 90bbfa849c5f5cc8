package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/ops/clearingdesk"
	"github.com/strikeline/strikeline/internal/ops/send"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
)

type clearingCutoffCmd struct {
	Files []string `arg:"" optional:"" name:"file" help:"Settlement prices, in any form that processor send reads (default: those that the live listings accepted)."`

	TradeDate calendar.Date `env:"-" placeholder:"DATE" help:"The trade date to close (default: today in Chicago, unless the market is closed)."`
	Products  []string      `env:"-" placeholder:"OZC,OZS" help:"Close only these products or groups."`
	Rules     []string      `placeholder:"OVERLAY" help:"The service's overlays, if the rules are not pinned."`
	Seed      string        `env:"-" placeholder:"TEXT" help:"The seed of the day's draws. Whoever chooses it can choose who is assigned (default: the service draws one)."`
	Confirmed bool          `env:"-" help:"Vouch for a cutoff before the rulebook's time of day."`
	DryRun    bool          `env:"-" help:"Print the cutoff, and send nothing."`

	Reading feed.Flags `embed:""`
	clearingFlags
}

func (*clearingCutoffCmd) Help() string {
	return `After it, the day takes no more instructions, and each series is decided as soon as it has its positions and its prices. That cannot be undone. A second cutoff adds prices that the first lacked, and changes none. The exit status is 1 if the cutoff is refused, or a series is left waiting.

Examples:

	processor clearing cutoff
	processor clearing cutoff --trade-date 2022-02-18 --dry-run
	processor clearing cutoff --trade-date 2022-02-15 --products HE final-index.csv`
}

func (c *clearingCutoffCmd) Run(ctx context.Context, env *cli.Env) error {
	at, err := c.open(ctx)
	if err != nil {
		return err
	}
	defer at.Close()
	rulebook, err := cli.RulesFlags{Rules: c.Rules}.Load()
	if err == nil {
		rulebook, err = at.Rules(ctx, rulebook)
	}
	if err != nil {
		return err
	}
	cutoff := &events.ExerciseCutoff{TradeDate: cmp.Or(c.TradeDate, chicago.Today()), Products: c.Products, Seed: c.Seed, Confirmed: c.Confirmed}
	switch _, refusal := exercise.Check(rulebook, cutoff); {
	case refusal == nil:
	case refusal.Code == events.CodeInvalidDate && c.TradeDate == 0:
		fmt.Fprintf(env.Err, "The market is closed on %s, so there is no cutoff. Give --trade-date for another day.\n", cutoff.TradeDate)
		return nil
	default:
		return cli.Usagef("%w", refusal)
	}
	if len(c.Files) > 0 {
		cutoff.Prices, err = pricesIn(ctx, env, inputFiles{paths: c.Files, flags: c.Reading, rulebook: rulebook}, cutoff.TradeDate)
	} else {
		cutoff.Prices, err = at.LivePrices(ctx, cutoff.TradeDate, false)
	}
	if err != nil {
		return err
	}
	// Today's instructions must end on time even if the feed is late. Any other day with no price is more likely a slip.
	var unpriced error
	if len(cutoff.Prices) == 0 {
		if len(c.Files) > 0 {
			return fmt.Errorf("the files have no settlement for %s; check --trade-date", cutoff.TradeDate)
		}
		if cutoff.TradeDate != chicago.Today() {
			return fmt.Errorf("the listings have no settlement for %s, and keep only their last two days; check --trade-date, or give a file of prices", cutoff.TradeDate)
		}
		unpriced = errors.New("today's instructions are closed, but the listings have no settlement for today; run this again when they have")
	}
	if c.DryRun {
		_, err := fmt.Fprintf(env.Out, "%s\n", events.AppendJSON(nil, cutoff))
		return err
	}
	var batch clearingdesk.Batch
	batch.Add("the cutoff", cutoff)
	if err := c.sendAndWait(ctx, env, at, &batch); err != nil {
		return err
	}
	waits, err := at.Waiting(ctx)
	waits = slices.DeleteFunc(waits, func(w exercise.Wait) bool { return w.Date != cutoff.TradeDate || w.For == exercise.NoCutoff })
	for _, wait := range waits {
		fmt.Fprintln(env.Err, wait)
	}
	if err = cmp.Or(err, unpriced); err == nil && len(waits) > 0 {
		err = fmt.Errorf("the cutoff stands, and %s series must wait; send what they lack, with an empty list for a series that has no positions", prose.Number(len(waits)))
	}
	return err
}

// pricesIn returns the files' settlements of one date. Any bad row stops it, as a cutoff cannot be taken back.
func pricesIn(ctx context.Context, env *cli.Env, files inputFiles, date calendar.Date) (map[events.Contract]events.Price, error) {
	prices, bad := map[events.Contract]events.Price{}, 0
	files.divert = func(feed.Problem) bool { bad++; return false }
	err := files.read(ctx, env, func(in *feed.Feed) error {
		return send.EachRouted(in, func(row feed.Row) error {
			settlement, ok := row.Input.(*events.SettlementPrice)
			if !ok || settlement.TradeDate != date {
				return nil
			}
			if other, twice := prices[settlement.Contract()]; twice && other != settlement.Price {
				return fmt.Errorf("%s: %s has both %s and %s; keep one", row.Place, settlement.Contract(), other, settlement.Price)
			}
			prices[settlement.Contract()] = settlement.Price
			return nil
		})
	})
	if err == nil && bad > 0 {
		err = fmt.Errorf("the cutoff was not sent, because of %s", prose.Count(bad, "bad row"))
	}
	return prices, err
}
