package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/desk"
	"github.com/strikeline/strikeline/internal/ops/reconcile"
	"github.com/strikeline/strikeline/pkg/rules"
)

type reconcileCmd struct {
	Files []string `arg:"" name:"file" help:"The other system's chains: a stlags file, or tables of series and strikes. - is standard input."`

	DateOrder spelling.DateOrder `group:"Files" placeholder:"ORDER" help:"How to read 03/04/2021: day-first or month-first. Needed only where a file does not show it."`
	Decimal   spelling.Mark      `group:"Files" placeholder:"MARK" help:"The decimal mark in 1,234 and 1.234: point or comma. Needed only where a file does not show it."`

	Future      string           `group:"Files" env:"-" placeholder:"OZC" help:"The product of a table that has months but no column for it."`
	Contract    string           `group:"Files" env:"-" placeholder:"OZC-2022-03" help:"The series of a table that has no column for it."`
	Column      []feed.Choice    `group:"Files" env:"-" sep:"none" placeholder:"MEANING=NAME" help:"Which column is which, by name or by number, as in strike=Px. Repeatable."`
	Where       []feed.Condition `group:"Files" env:"-" sep:"none" placeholder:"NAME=VALUE" help:"In tables with this column, read only the rows that have this value. Repeatable."`
	StrikeUnit  feed.Unit        `group:"Files" env:"-" placeholder:"UNIT" help:"The unit of tables' strikes: dollars, cents, quoted, or a number to multiply them by."`
	WholeChains bool             `group:"Files" env:"-" help:"Vouch that FIXML files have every strike of their series."`

	cli.RulesFlags
	Table tabular.Flags `embed:""`
	Kafka cluster.Flags `embed:""`
}

func (*reconcileCmd) Help() string {
	return `Prints each series on which the two differ, and fails if there is one. It also fails if the file is of another date than the books, seems to be in another unit, or cannot all be read. It publishes nothing. See docs/go-live.md.

Examples:

	processor reconcile stlags.txt --brokers kafka:9092
	processor reconcile corn-chains.xlsx --products corn --format json`
}

func (c *reconcileCmd) Run(ctx context.Context, env *cli.Env) error {
	rulebook, err := pinnedOrGiven(ctx, env, c.Kafka, c.RulesFlags)
	if err != nil {
		return err
	}
	file, err := feed.ReadListing(ctx, c.Files, feed.Options{
		Flags: feed.Flags{
			DateOrder: c.DateOrder, Decimal: c.Decimal, Future: c.Future, Contract: c.Contract,
			Column: c.Column, Where: c.Where, StrikeUnit: c.StrikeUnit, WholeChains: c.WholeChains,
		},
		Rulebooks: []*rules.Rulebook{rulebook}, Stdin: env.In, Report: feed.NewConsole(env.Err, cli.IsTerminal(env.Err)).Report,
	})
	if err != nil {
		return err
	}
	for _, line := range file.Readings {
		fmt.Fprintln(env.Err, line)
	}
	live, err := desk.Chains(ctx, c.Kafka)
	if err != nil {
		return err
	}

	result := reconcile.Compare(rulebook, live, file)
	if err := c.Table.Deliver(env.Out, func(w io.Writer) error { return result.Write(w, c.Table.Chosen()) }); err != nil {
		return err
	}
	c.Table.Note(env.Err, result.Sentences()...)
	switch {
	case len(result.Doubts) > 0:
		return errors.New("the comparison is in doubt. " + tabular.Printable(result.Doubts[0]))
	case !result.Agrees():
		return fmt.Errorf("the two differ in %s series; see docs/go-live.md", prose.Number(len(result.Differences)))
	}
	return nil
}
