package desk

import (
	"context"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/pin"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Connect returns a client once the brokers have answered and the given topics
// are known to exist, so that a wrong address or prefix is an error that says
// so, and not a wait.
func Connect(ctx context.Context, flags cluster.Flags, topics ...string) (*client.Client, error) {
	kafka, err := flags.Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer kafka.Close()
	if _, err := cluster.Describe(ctx, kafka, topics...); err != nil {
		return nil, err
	}
	options, err := flags.Options()
	if err != nil {
		return nil, err
	}
	return client.New(client.Config{TopicPrefix: flags.Topics().Prefix, Kafka: options})
}

// View returns the live chains, on a connection of its own.
func View(ctx context.Context, flags cluster.Flags) (*client.View, error) {
	c, err := Connect(ctx, flags, flags.Topics().Chains, flags.Topics().Events)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return c.View(ctx)
}

// Chains returns every live chain, in the order of the series.
func Chains(ctx context.Context, flags cluster.Flags) ([]events.Chain, error) {
	view, err := View(ctx, flags)
	if err != nil {
		return nil, err
	}
	var chains []events.Chain
	for _, series := range view.Series() {
		chain, _ := view.Chain(series)
		chains = append(chains, chain)
	}
	return chains, nil
}

// KnownRules returns the rules by which to read products' codes and dates: the
// pinned ones if this user may read them, and else the built-in ones.
func KnownRules(ctx context.Context, flags cluster.Flags) (*rules.Rulebook, error) {
	if pinned, err := PinnedRules(ctx, flags); pinned != nil || err != nil {
		return pinned, err
	}
	return rules.Load()
}

// PinnedRules is [pin.Pinned] on a connection of its own.
func PinnedRules(ctx context.Context, flags cluster.Flags) (*rules.Rulebook, error) {
	kafka, err := flags.Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer kafka.Close()
	return pin.Pinned(ctx, kafka, flags.Topics())
}
