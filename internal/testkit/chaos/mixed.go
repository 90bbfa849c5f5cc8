package chaos

import (
	"context"
	"errors"
	"fmt"

	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

// mixedRounds is how many rounds come before the upgrade.
func mixedRounds(rounds int) int { return (rounds + 1) / 3 }

// startMixed has release 1.0 begin the deployment, and this one join it. From
// then until the upgrade, a processor that a fault ends comes back as the other release.
func (r *rig) startMixed(ctx context.Context, release1 string) error {
	for i := range members {
		in, err := r.newInstance(i)
		if err != nil {
			return err
		}
		in.release1, in.earlier = release1, i%2 == 0
		if err := r.launch(in); err != nil {
			return err
		}
		if i == 0 {
			if err := r.awaitWork(ctx); err != nil {
				return err
			}
		}
	}
	return r.awaitWork(ctx)
}

func (in *instance) isRelease1() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.earlier
}

// upgrade replaces what is left of release 1.0, and runs `processor upgrade` under load.
func (r *rig) upgrade(ctx context.Context) error {
	if reach, err := ruleset.Inspect(ctx, r.client, r.direct.Topics()); err != nil || reach.Edition != 0 {
		return errors.Join(errors.New("the state has left release 1.0's format before the upgrade"), err)
	}
	swaps := 0
	for _, in := range r.instances {
		if in.isRelease1() {
			if err := in.restart(func(p *child.Process) error { p.Stop(patience); return nil }); err != nil {
				return err
			}
		}
		in.mu.Lock()
		swaps, in.release1 = swaps+in.swaps, ""
		in.mu.Unlock()
	}
	tries, err := r.operate(ctx, "upgrade")
	if err != nil {
		return fmt.Errorf("upgrade: %w", err)
	}
	r.upgraded = true
	r.logf("upgraded at try %d, after processors had changed release %d times", tries, swaps)
	return nil
}
