package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/preopen"
	"github.com/strikeline/strikeline/pkg/calendar"
)

type preopenCmd struct {
	On     calendar.Date `placeholder:"DATE" help:"The trade date to check (default: the one that opens next)."`
	FailOn string        `default:"warning" enum:"warning,error" help:"The least severity that makes it exit 1 (default: ${default})."`

	cli.RulesFlags
	Table    tabular.Flags  `embed:""`
	Registry registry.Flags `embed:""`
	Kafka    cluster.Flags  `embed:""`
}

func (*preopenCmd) Help() string {
	return `Compares the live books with what the rules in force need, and prints each finding with the command that fixes it. It writes nothing. It needs --rules and --products only on a deployment that release 1.0 began and nobody has upgraded; elsewhere --products checks just those products' books.

Examples:

    processor preopen --brokers kafka:9092
    processor preopen --on 2022-03-02 --format json`
}

func (c *preopenCmd) Run(ctx context.Context, env *cli.Env) error {
	client, given, err := connect(ctx, c.Kafka, c.RulesFlags)
	if err != nil {
		return err
	}
	defer client.Close()
	report, err := c.report(ctx, env, client, given)
	if err != nil {
		return err
	}
	switch c.Table.Chosen() {
	case tabular.Plain:
		err = c.Table.Deliver(env.Out, report.WriteText)
	case tabular.JSON:
		err = c.Table.Deliver(env.Out, func(w io.Writer) error { return json.NewEncoder(w).Encode(report) })
	default:
		err = c.Table.Print(env.Out, env.Err, report.Table())
	}
	if err == nil && !c.passes(report) {
		return errors.New(report.Verdict())
	}
	return err
}

func (c *preopenCmd) report(ctx context.Context, env *cli.Env, client *kgo.Client, given givenRules) (*preopen.Report, error) {
	inputs, err := c.Registry.Inputs()
	if err != nil {
		return nil, err
	}
	options, err := c.options(ctx, env, client, given)
	if err != nil {
		return nil, err
	}
	facts, err := preopen.ReadOnce(ctx, client, c.Kafka.Topics(), inputs)
	if err != nil {
		return nil, err
	}
	return facts.Check(c.On, options)
}

func (c *preopenCmd) passes(report *preopen.Report) bool {
	return report.Ready || c.FailOn != "warning" && report.Count(preopen.Error) == 0
}

func (c *preopenCmd) options(ctx context.Context, env *cli.Env, client *kgo.Client, given givenRules) (preopen.Options, error) {
	inForce, err := given.knownInForce(ctx, client, c.Kafka.Topics())
	if err != nil {
		return preopen.Options{}, err
	}
	if len(c.Rules) > 0 && !inForce.Legacy && given.rulebook.Fingerprint() != inForce.Fingerprint() {
		env.Log.Warn().Msg("the deployment records its rules, so --rules is ignored; see `processor rules show`")
	}
	for _, name := range c.Products {
		// With no book to judge, any day would pass.
		if chosen, err := inForce.Select(name); err == nil && len(chosen.Products()) == 0 {
			return preopen.Options{}, cli.Usagef("--products: the rules in force leave out %s; see `processor rules show`", name)
		}
	}
	narrowed, err := given.narrow(inForce.Rulebook)
	if err != nil {
		return preopen.Options{}, err
	}
	options := preopen.Options{Rules: narrowed, Pinned: inForce.Change > 0, Flags: c.Kafka.Address()}
	if len(narrowed.Products()) < len(inForce.Products()) {
		options.Whole = inForce.Rulebook
	}
	return options, nil
}
