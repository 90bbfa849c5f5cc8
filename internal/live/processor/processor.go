// Package processor is the service that lists strikes: package loop, around a
// core that is the journal's two steps.
//
//	processor.go  Run starts the loop
//	core.go       routing, and copying a change of rules to the journal
//	decider.go    deciding one partition, and publishing what comes of it
//	outputs.go    noticing that the events or the chains topic is a new one
//	standing.go   which rules this instance goes by: its flags, or those pinned
package processor

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Config is one instance's settings.
type Config struct {
	loop.Config
	Kafka  cluster.Flags
	Topics cluster.TopicFlags
	// Rulebook is that of the flags. Its overlays and products are laid on the
	// deployment's own edition, and count only until the rules are pinned.
	Rulebook *rules.Rulebook
	// Upgrade moves a deployment whose rules are not pinned to the newest edition
	// and formats, with no check that older releases have gone.
	Upgrade bool
	// AcceptEventsTopic is the id of a recreated events topic that the books may go on in.
	AcceptEventsTopic string
	// Inputs reads those that come in Avro. Nil reads all the others.
	Inputs *registry.Inputs
	// OnRules, if set, is given each rulebook that the instance comes to route by. It must not block.
	OnRules func(*rules.Rulebook)
}

// Run is [loop.Serve] for the listings.
func Run(ctx context.Context, config Config) error {
	service := loop.Service{
		Kafka: config.Kafka, Rulebook: config.Rulebook.Fingerprint(),
		NewCore: func(ctx context.Context, l *loop.Loop, admin *kgo.Client) loop.Core {
			standing := newStanding(config, admin, l)
			l.Go(func() { standing.follower.Run(ctx) })
			return newCore(config, admin, standing)
		},
	}
	if config.Topics.CreateTopics {
		service.CreateTopics = func(ctx context.Context, admin *kgo.Client) ([]string, error) {
			return config.Topics.Create(ctx, admin, config.Kafka.Topics())
		}
	}
	return loop.Serve(ctx, config.Config, service)
}
