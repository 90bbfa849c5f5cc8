package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/pin"
	"github.com/strikeline/strikeline/internal/ops/preview"
)

// changeFlags are what `rules apply` and `upgrade` share.
type changeFlags struct {
	Preview preview.Flags `embed:""`
	operatorFlags
	Timeout time.Duration `default:"1m" placeholder:"DURATION" help:"How long to wait for the books to switch (default: ${default})."`

	Kafka  cluster.Flags      `embed:""`
	Topics cluster.TopicFlags `embed:""`
}

// change finds the rules in force, has them planned into others, and previews or carries that out.
func (c *changeFlags) change(ctx context.Context, env *cli.Env, flags cli.RulesFlags, planFrom func(*pin.InForce, givenRules) (*pin.Plan, error)) error {
	if c.Timeout <= 0 {
		return errNoTimeout
	}
	if err := c.sign(); err != nil {
		return err
	}
	client, given, err := connect(ctx, c.Kafka, flags, kgo.MetadataMinAge(100*time.Millisecond))
	if err != nil {
		return err
	}
	defer client.Close()
	if c.Topics.CreateTopics && !c.Preview.DryRun {
		warnings, err := c.Topics.Create(ctx, client, c.Kafka.Topics())
		if err != nil {
			return err
		}
		warnOf(env, warnings)
	}
	inForce, err := given.inForce(ctx, client, c.Kafka.Topics())
	unborn := c.Topics.CreateTopics && c.Preview.DryRun && errors.Is(err, cluster.ErrNoTopic) && pin.IsUnborn(ctx, client, c.Kafka.Topics())
	if unborn {
		inForce, err = pin.Blank(given.rulebook), cmp.Or(given.unknown, c.Topics.Validate())
	}
	if err != nil {
		return err
	}
	plan, err := planFrom(inForce, given)
	switch {
	case err != nil:
		return err
	case unborn:
		return c.previewFirst(env, plan)
	case c.Preview.DryRun:
		return c.preview(ctx, env, client, plan)
	default:
		return c.carryOut(ctx, env, client, plan)
	}
}

func (c *changeFlags) preview(ctx context.Context, env *cli.Env, client *kgo.Client, plan *pin.Plan) error {
	report := c.Preview.Report(env.Out, env.Err)
	report.Say("%s", plan)
	books, err := preview.Open(ctx, client, c.Kafka.Topics(), plan.From.Standing, report)
	if err == nil {
		err = books.Switch(plan.To)
	}
	if err != nil {
		return err
	}
	if plan.From.Edition() == plan.To.Edition() && plan.From.Fingerprint() != plan.To.Fingerprint() {
		defer report.Say("Other changes take effect with the next settlements. `replay compare` shows what they would have done.")
	}
	return report.Finish()
}

// previewFirst is the preview where there are no books to read.
func (c *changeFlags) previewFirst(env *cli.Env, plan *pin.Plan) error {
	report, names := c.Preview.Report(env.Out, env.Err), c.Kafka.Topics()
	report.Say("There is no deployment under the prefix %s yet, so its topics would be created.", names.Prefix)
	report.Say("%s", plan)
	return report.Finish()
}

func (c *changeFlags) carryOut(ctx context.Context, env *cli.Env, client *kgo.Client, plan *pin.Plan) error {
	names := c.Kafka.Topics()
	layout, err := c.Topics.PrepareRules(ctx, client, names)
	if err != nil {
		return err
	}
	warnOf(env, layout.Warnings)
	if err := plan.Write(ctx, client, names, c.Operator, c.Note); err != nil {
		return err
	}
	fmt.Fprintln(env.Out, tabular.Printable(plan.String()))

	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	switch err := plan.Await(ctx, client, names); {
	case errors.Is(err, pin.ErrNobodyRuns):
		fmt.Fprintln(env.Out, "No processor is running. The first to start will switch the books, before it takes any input.")
	case err != nil:
		return err
	default:
		fmt.Fprintf(env.Out, "Every book has switched to the rulebook %s.\n", plan.To.Fingerprint())
	}
	return nil
}

func warnOf(env *cli.Env, warnings []string) {
	for _, warning := range warnings {
		env.Log.Warn().Msg(warning)
	}
}
