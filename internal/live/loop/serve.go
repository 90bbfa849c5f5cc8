package loop

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/live/cluster"
)

const metadataMinAge = 100 * time.Millisecond

// A Service is a core, and what it needs before its first session.
type Service struct {
	Kafka cluster.Flags
	// Rulebook is the fingerprint that the instance shows until its core knows better.
	Rulebook string
	// CreateTopics may be nil.
	CreateTopics func(ctx context.Context, admin *kgo.Client) (warnings []string, err error)
	// NewCore is given a context that ends with the run, and a client for all but the group's traffic.
	NewCore func(ctx context.Context, l *Loop, admin *kgo.Client) Core
}

// Serve processes until ctx ends, then finishes the transaction in hand, leaves
// the group and returns nil. It rides out failures of the brokers and the
// network, and returns an error only for what a person must put right.
func Serve(ctx context.Context, config Config, service Service) (err error) {
	defer func() {
		if errors.Is(err, context.Canceled) && ctx.Err() != nil {
			err = nil
		}
		config.Metrics.Stopped(err)
	}()
	config.Metrics.Identify(cli.Version(), service.Rulebook)
	config.Metrics.Beat()

	l, err := open(config)
	if err != nil {
		return err
	}
	defer l.copy.close()
	if l.admin, err = service.Kafka.Connect(ctx, kgo.MetadataMinAge(metadataMinAge)); err != nil {
		return err
	}
	defer l.admin.Close()
	if service.CreateTopics != nil {
		warnings, err := service.CreateTopics(ctx, l.admin)
		if err != nil {
			return err
		}
		for _, warning := range warnings {
			l.Log.Warn().Msg(warning)
		}
	}
	l.Log.Info().Str("instance", l.InstanceID).Str("release", cli.Version()).Msg("starting")

	running, stop := context.WithCancel(ctx)
	defer l.helpers.Wait()
	defer stop()
	l.core = service.NewCore(running, l, l.admin)
	return l.run(ctx)
}

// Go runs a core's own goroutine, which must end with the context that the core was given.
func (l *Loop) Go(do func()) { l.helpers.Go(do) }
