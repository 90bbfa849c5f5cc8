package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/export"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// verdictEvery is how often --wait asks again.
const verdictEvery = 2 * time.Second

type exportCmd struct {
	File    export.Flags  `embed:""`
	Wait    bool          `env:"-" help:"Write nothing until processor preopen passes for that date."`
	Timeout time.Duration `env:"-" default:"12h" placeholder:"DURATION" help:"How long --wait waits, before it exits 1 (default: ${default})."`
	FailOn  string        `default:"warning" enum:"warning,error" help:"The least severity of finding that --wait waits for (default: ${default})."`

	cli.RulesFlags
	Registry registry.Flags `embed:""`
	Kafka    cluster.Flags  `embed:""`
}

func (*exportCmd) Help() string {
	return `Writes a row for each call and each put. With no --on, that is all that is listed now. --wait takes the trade date that opens next, unless --on names another.

Examples:

    processor export --brokers kafka:9092 -o instruments.csv
    processor export --wait -o /srv/files/instruments.json
    processor export --on 2022-03-02 --changes --format fix`
}

func (c *exportCmd) Run(ctx context.Context, env *cli.Env) error {
	if c.File.Changes && c.File.On == 0 && !c.Wait {
		return cli.Usagef("--changes needs a date: give --on, or --wait for the trade date that opens next")
	}
	if err := c.File.Check(env); err != nil {
		return err
	}
	client, given, err := connect(ctx, c.Kafka, c.RulesFlags)
	if err != nil {
		return err
	}
	defer client.Close()
	rulebook, err := given.orPinned(ctx, env, client, c.Kafka.Topics())
	if err != nil {
		return err
	}
	options := export.Options{Rules: rulebook}
	if len(c.Products) > 0 {
		options.Only = func(series events.SeriesID) bool { return rulebook.Product(series.Product) != nil }
	}
	if c.File.On != 0 {
		if refusal := history.CheckDateOfAny(c.File.On, chicago.Today(), rulebook); refusal != nil {
			return refusal
		}
	}
	if c.Wait {
		if c.File.On, err = c.awaitReady(ctx, env, client, given); err != nil {
			return err
		}
	}
	switch on := c.File.On; {
	case on == 0:
		return c.File.Write(ctx, env, export.Live(ctx, c.Kafka, options))
	case c.File.Changes:
		return c.File.Write(ctx, env, export.Changes(export.Published(ctx, c.Kafka, on), on, options))
	default:
		return c.File.Write(ctx, env, export.Day(export.Published(ctx, c.Kafka, on), on, options))
	}
}

// awaitReady returns the trade date once preopen passes for it.
func (c *exportCmd) awaitReady(ctx context.Context, env *cli.Env, client *kgo.Client, given givenRules) (calendar.Date, error) {
	check := preopenCmd{On: c.File.On, FailOn: c.FailOn, RulesFlags: c.RulesFlags, Registry: c.Registry, Kafka: c.Kafka}
	deadline, told := time.Now().Add(c.Timeout), ""
	for {
		report, err := check.report(ctx, env, client, given)
		switch {
		case err != nil && (told == "" || ctx.Err() != nil || errors.As(err, new(*events.Refusal))):
			return 0, err
		case err != nil: // A wait of hours should outlast a broker's restart.
			told = err.Error()
			env.Log.Warn().Err(err).Msg("cannot tell whether the day is ready")
		case check.passes(report):
			return report.On, nil
		case report.Verdict() != told:
			told = report.Verdict()
			env.Log.Info().Msg("waiting: " + told)
		}
		if time.Now().After(deadline) {
			return 0, fmt.Errorf("nothing was written, as the day was not ready within %s: %s; `processor preopen` lists the findings", c.Timeout, told)
		}
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(min(verdictEvery, time.Until(deadline))):
		}
	}
}
