package main

import (
	"cmp"
	"context"
	"time"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/heap"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/ops/desk"
	"github.com/strikeline/strikeline/pkg/rules"
)

type runCmd struct {
	DataDir    string `required:"" placeholder:"DIR" help:"Folder for this instance's copy of the state. Losing it only makes the next start slower."`
	InstanceID string `placeholder:"NAME" help:"A name that no other instance has, and that outlives a restart (default: made from the host and the data folder)."`

	cli.RulesFlags
	Kafka    cluster.Flags      `embed:""`
	Topics   cluster.TopicFlags `embed:""`
	HTTP     httpFlags          `embed:""`
	Registry registry.Flags     `embed:""`
	Tuning   loop.Tuning        `embed:""`

	AcceptEventsTopic string `group:"Topics" placeholder:"ID" help:"Go on in the recreated events topic that has this id, although it lacks the earlier events."`
}

func (*runCmd) Help() string {
	return `Instances with the same --topic-prefix share the books, and take over from one that stops or dies. Until processor rules apply has pinned the rules, give them all the same --rules and --products; afterwards those flags are ignored. SIGTERM finishes the transaction in hand and hands the books over.

Examples:

    processor run --brokers kafka:9092 --data-dir /var/lib/strikeline --create-topics
    processor run --brokers kafka:9092 --data-dir ./second --http-addr 127.0.0.1:8081`
}

func (c *runCmd) Run(ctx context.Context, env *cli.Env) error {
	if c.DataDir == "" {
		return cli.Usagef("--data-dir is empty")
	}
	inputs, err := c.Registry.Inputs()
	if err != nil {
		return err
	}
	rulebook, err := c.rulebook(ctx, env)
	if err != nil {
		return err
	}
	config := processor.Config{
		Config: loop.Config{
			Tuning:     c.Tuning,
			DataDir:    c.DataDir,
			InstanceID: cmp.Or(c.InstanceID, loop.DefaultInstanceID(c.DataDir)),
			Log:        env.Log,
			Metrics:    metrics.New(),
		},
		Kafka:    c.Kafka,
		Topics:   c.Topics,
		Rulebook: rulebook,
		Inputs:   inputs,

		AcceptEventsTopic: c.AcceptEventsTopic,
	}
	_, stopServing, err := c.HTTP.serve(env, &config)
	if err != nil {
		return err
	}
	defer stopServing()
	heap.KeepTight()
	return processor.Run(ctx, config)
}

// rulebook lets an instance start on flags that do not load, if pinned rules make them idle.
func (c *runCmd) rulebook(ctx context.Context, env *cli.Env) (*rules.Rulebook, error) {
	rulebook, fault := c.Load()
	if fault == nil {
		return rulebook, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	pinned, err := desk.PinnedRules(ctx, c.Kafka)
	if err != nil || pinned == nil {
		return nil, fault
	}
	env.Log.Warn().AnErr("ignored", fault).Msg("the rules are pinned, so --rules and --products are ignored; remove them")
	return pinned, nil
}
