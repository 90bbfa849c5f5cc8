// Package clearing is the service that exercises and assigns options: package
// loop, around a core that is package exercise.
//
// Its records name members, so it shares no journal, state or group with the
// listings. It gives them only open interest. No log line, metric, key or error
// here may hold a member or an account.
//
//	clearing.go   Run starts the loop
//	core.go       the topics, the rules in force, and routing
//	route.go      an input's entry, with the checks that need a clock
//	entry.go      the journal's format
//	partition.go  deciding a partition's entries
//	state.go      the state's format
//	decider.go    publishing what comes of an entry
//	waiting.go    the alert for a decision that is owed
//	stored.go     reading the state and the journal from outside the service
//	tail.go       reading what was published
//	verify.go     checking what was published against the journal
//	recover.go    writing a lost state again
package clearing

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Config is one instance's settings.
type Config struct {
	loop.Config
	Kafka  cluster.Flags
	Topics cluster.TopicFlags
	// Rulebook is that of the flags. It counts only until the listings' rules are pinned.
	Rulebook *rules.Rulebook
	// Waiting, if set, is kept up to date with the decisions that are owed.
	Waiting *Waiting
}

// Run is [loop.Serve] for clearing.
func Run(ctx context.Context, config Config) error {
	service := loop.Service{
		Kafka: config.Kafka, Rulebook: config.Rulebook.Fingerprint(),
		NewCore: func(_ context.Context, _ *loop.Loop, admin *kgo.Client) loop.Core { return newCore(config, admin) },
	}
	if config.Topics.CreateTopics {
		service.CreateTopics = func(ctx context.Context, admin *kgo.Client) ([]string, error) {
			return config.Topics.CreateClearing(ctx, admin, config.Kafka.Topics())
		}
	}
	return loop.Serve(ctx, config.Config, service)
}

// Lag returns the configuration that watches all that the service consumes.
func Lag(client []kgo.Opt, names cluster.ClearingTopics) lag.Config {
	return lag.Config{Client: client, Group: names.Group, Topics: []string{names.Inputs, names.Journal}}
}
