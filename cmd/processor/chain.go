package main

import (
	"context"
	"io"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/desk"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

type chainCmd struct {
	Series desk.Series    `arg:"" help:"The series, by Globex or ClearPort code: OZC-2022-03."`
	On     *calendar.Date `placeholder:"DATE" help:"Print the strikes that traded on this date, also for an expired series."`

	Table tabular.Flags `embed:""`
	Kafka cluster.Flags `embed:""`
}

func (*chainCmd) Help() string {
	return `With --format json it prints the series' whole Chain record.

Examples:

	processor chain OZC-2022-03 --brokers localhost:9092
	processor chain OZC-2022-03 --on 2022-01-14
	processor chain ozc-2022-03 --format json`
}

func (c *chainCmd) Run(ctx context.Context, env *cli.Env) error {
	read := c.present
	if c.On != nil {
		read = c.past
	}
	chain, err := read(ctx)
	if err != nil {
		return err
	}
	if c.Table.Chosen() != tabular.JSON {
		return c.Table.Print(env.Out, env.Err, desk.ChainTable(chain, c.On))
	}
	return c.Table.Deliver(env.Out, func(w io.Writer) error {
		_, err := w.Write(append(events.AppendJSON(nil, &chain), '\n'))
		return err
	})
}

func (c *chainCmd) present(ctx context.Context) (events.Chain, error) {
	client, err := desk.Connect(ctx, c.Kafka, c.Kafka.Topics().Chains)
	if err != nil {
		return events.Chain{}, err
	}
	defer client.Close()
	series, doubt := desk.Resolve(ctx, c.Kafka, c.Series.SeriesID)
	return desk.Chain(ctx, client, series, doubt)
}

func (c *chainCmd) past(ctx context.Context) (events.Chain, error) {
	rulebook, err := desk.KnownRules(ctx, c.Kafka)
	if err != nil {
		return events.Chain{}, err
	}
	if refusal := history.CheckDate(*c.On, chicago.Today(), rulebook.CalendarOf(c.Series.Product)); refusal != nil {
		return events.Chain{}, refusal
	}
	past, err := readHistory(ctx, c.Kafka, c.Series.SeriesID)
	if err != nil {
		return events.Chain{}, err
	}
	return past.ChainOn(*c.On)
}
