package main

import (
	"context"

	"github.com/strikeline/strikeline/internal/backtest"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/pkg/rules"
)

type runCmd struct {
	inputFlags
	cli.RulesFlags
}

func (*runCmd) Help() string {
	return `The lines are the bytes that the live processor would publish. Bad rows and a summary go to standard error.

Examples:

    replay run prices.csv requests.csv --products OZC
    replay run history/ --from 2021-01-04 --assume-no-open-interest
    replay run --brokers kafka:9092 --rules wider-corn.yaml`
}

func (c *runCmd) Run(ctx context.Context, env *cli.Env) error {
	rulebook, err := c.Load(c.asOf()...)
	if err != nil {
		return err
	}
	c.hideBar = cli.IsTerminal(env.Out)
	return c.read(ctx, env, []*rules.Rulebook{rulebook}, func(in *feed.Feed) error {
		return backtest.Print(env.Out, rulebook, in, backtest.PrintOptions{From: c.From, AssumeNoOpenInterest: c.AssumeNoOpenInterest})
	})
}
