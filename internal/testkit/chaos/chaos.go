// Package chaos tries to make Strikeline lose a strike or publish one twice.
//
// Three Apache Kafka brokers and three real processors run on loopback under a
// simulated market, while a seeded schedule kills, pauses and damages them.
// Release 1.0 begins the deployment, and shares it until an upgrade a third of the
// way through. Then an operator corrects prices and changes the rules. A run passes only
// if every input is in the journal, the auditor is content, the output equals a
// replay of the journal, the chains equal the state, and a client of release 1.0
// has followed it all.
//
// The seed fixes the market and the schedule. It cannot fix the instant within
// a transaction at which a fault lands, so a failure may take a few runs to
// show again.
package chaos

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// Config describes a run.
type Config struct {
	Seed uint64
	// Faults is how many to inject. Zero is one of each kind.
	Faults int
	// Rate is the simulated market's inputs a second.
	Rate int
	// Processor is the path of the processor command.
	Processor string
	// CanHangDisk is set if [BuildProcessor] made it.
	CanHangDisk bool
	// Release1 returns the folder of release 1.0's processor and follower, which may take a build.
	Release1 func() (string, error)
	// Dir receives the brokers' and the processors' data and logs.
	Dir string
	// Out receives the progress and the result.
	Out io.Writer
}

// quickRecovery shortens the brokers' own timeouts, so that more faults fit in
// a run. The processors keep their default settings.
var quickRecovery = map[string]string{
	"broker.session.timeout.ms":                                   "4000",
	"broker.heartbeat.interval.ms":                                "500",
	"leader.imbalance.check.interval.seconds":                     "5",
	"transaction.abort.timed.out.transaction.cleanup.interval.ms": "1000",
	"log.cleaner.backoff.ms":                                      "2000",
}

// Run injects the faults and returns nil if no promise was broken.
func Run(ctx context.Context, config Config) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rounds := plan(config.Seed, config.Faults)
	r, err := startRig(ctx, config, members, quickRecovery)
	if err != nil {
		return err
	}
	defer r.close()
	if err := r.compactOften(ctx); err != nil {
		return err
	}
	// Kafka makes no topic with three replicas while a broker is down.
	if _, err := (cluster.TopicFlags{}).PrepareRules(ctx, r.client, r.direct.Topics()); err != nil {
		return err
	}
	release1, err := config.Release1()
	if err != nil {
		return err
	}
	follower, err := r.startFollower(ctx, filepath.Join(release1, "follower"))
	if err != nil {
		return err
	}
	defer follower.Kill()
	market, err := r.startMarket(ctx, true)
	if err != nil {
		return err
	}
	defer market.stop()
	r.market = market
	// Input that was there before the first start must not be passed over.
	sleep(ctx, time.Second)
	if err := r.startMixed(ctx, filepath.Join(release1, "processor")); err != nil {
		return err
	}

	// After the upgrade, each round brings a change of rules, and does not wait for it.
	mixed := mixedRounds(len(rounds))
	due, changed := make(chan time.Duration, len(rounds)), make(chan error, 1)
	go func() { changed <- r.keepChangingRules(ctx, due, market) }()

	var slowest time.Duration
	for i, faults := range rounds {
		if i == mixed {
			if err := r.upgrade(ctx); err != nil {
				return err
			}
		}
		r.logf("round %d of %d: %s", i+1, len(rounds), faults)
		if i >= mixed {
			due <- faults[0].after
		}
		if err := r.inject(ctx, faults); err != nil {
			return fmt.Errorf("round %d: %w", i+1, err)
		}
		// Faults that land on idle processors would prove nothing.
		healed := time.Now()
		if err := r.awaitWork(ctx); err != nil {
			return fmt.Errorf("no recovery from round %d: %w", i+1, err)
		}
		slowest = max(slowest, time.Since(healed))
	}
	close(due)
	if err := <-changed; err != nil {
		return err
	}

	market.stop()
	sent, err := market.flush(ctx)
	if err != nil {
		return err
	}
	if err := r.drain(ctx); err != nil {
		return err
	}
	if err := r.printFaults(rounds, slowest); err != nil {
		return err
	}
	return r.judge(ctx, rounds, sent+r.oversized, 1+len(rounds)-mixed, follower) // The upgrade is the first change.
}

// inject runs a round's faults side by side, and returns when all have ended.
func (r *rig) inject(ctx context.Context, faults round) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, f := range faults {
		group.Go(func() error {
			sleep(ctx, f.after)
			if err := f.kind.inject(ctx, r, f); err != nil {
				return fmt.Errorf("%s: %w", f, err)
			}
			return nil
		})
	}
	return group.Wait()
}

// sleep ends early if ctx does.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// patience bounds each wait. It is for a loaded machine, and measures nothing.
const patience = 3 * time.Minute

// await polls until done returns nil, and otherwise gives its last complaint.
func await(ctx context.Context, done func() error) error {
	for deadline := time.Now().Add(patience); ; sleep(ctx, 100*time.Millisecond) {
		err := done()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%w, while %w", context.Cause(ctx), err)
		case time.Now().After(deadline):
			return fmt.Errorf("after %s, %w", patience, err)
		}
	}
}
