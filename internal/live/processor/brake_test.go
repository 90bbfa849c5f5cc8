package processor_test

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

// A brake holds a processor at one stage of each commit, so that a test can act in between.
type brake struct {
	*rig
	stage   loop.Stage
	engaged atomic.Bool
	// transactions counts those that were decided, whatever became of them.
	transactions atomic.Int64

	held    chan struct{}
	verdict chan error
}

func (r *rig) brakeAt(stage loop.Stage) *brake {
	return &brake{rig: r, stage: stage, held: make(chan struct{}, 1), verdict: make(chan error)}
}

// engage applies to the transactions that are decided from now on.
func (b *brake) engage() *brake {
	b.engaged.Store(true)
	return b
}

// fit is the change that puts the brake in a processor.
func (b *brake) fit(c *processor.Config) {
	applies := false
	c.Hooks.At = func(reached loop.Stage) error {
		if reached == loop.StageDecided {
			b.transactions.Add(1)
			applies = b.engaged.Load()
		}
		if reached != b.stage || !applies || b.Context().Err() != nil {
			return nil
		}
		b.held <- struct{}{}
		select {
		case err := <-b.verdict:
			return err
		case <-b.Context().Done():
			return nil
		}
	}
}

// hold returns when the processor stands at the stage.
func (b *brake) hold() {
	b.Helper()
	select {
	case <-b.held:
	case <-time.After(2 * time.Minute):
		processortest.GiveUp(b, fmt.Sprintf("a transaction at the stage after %s, with %d decided so far", b.stage, b.transactions.Load()))
	}
}

// holdWhen lets transactions pass, until one is held at which done reports true.
func (b *brake) holdWhen(done func() bool) {
	b.Helper()
	for b.hold(); !done(); b.hold() {
		b.verdict <- nil
	}
}

// release lets the processor that is held run freely.
func (b *brake) release() {
	b.engaged.Store(false)
	b.verdict <- nil
}

// crash ends the run that is held, where it stands.
func (b *brake) crash(p *run) {
	b.Helper()
	b.verdict <- loop.Fatal(errCrash)
	p.fails(errCrash.Error())
}
