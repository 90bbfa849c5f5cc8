package decide

import (
	"math"

	"github.com/strikeline/strikeline/pkg/state"
)

// Changes is what a run of entries did to a partition, each thing once however
// often it changed.
type Changes struct {
	state.Changes
	// Chains are the series whose record on the chains topic is out of date.
	Chains []ChainChange
	// Paid counts the strikes in those that had been put off.
	Paid int
}

// Pace says how soon to publish a chain that has only moved on to a later trade
// date. One with a new seq never waits, as consumers join it to the events.
type Pace struct {
	// Backlog puts such chains off. Format 1 cannot record that, so it never does.
	Backlog bool
	// Strikes is about how much to publish of the chains that were put off before.
	Strikes int
}

// StrikesAtStake bounds the strikes in the chains that TakeChanges would return,
// but for those added since its last call, and those put off before.
func (d *Decider) StrikesAtStake() int { return d.atStake }

// TakeChanges returns all that has changed since the last call, and leaves no chain out of date.
func (d *Decider) TakeChanges() Changes { return d.TakeChangesAt(Pace{Strikes: math.MaxInt}) }

// TakeChangesAt is TakeChanges, with only the chains that are due at that pace.
func (d *Decider) TakeChangesAt(pace Pace) (taken Changes) {
	clear(d.untaken)
	d.atStake = 0
	putOff := pace.Backlog && d.partition.Progress().Decider().RuleSet != ""
	taken.Chains, taken.Paid = d.chains.pay(d.partition, pace.Strikes)
	d.partition.NoteChainsBehind(putOff || len(d.chains.owed) > 0)
	taken.Changes = d.partition.TakeChanges()
	taken.Chains = d.chains.update(taken.Chains, d.partition, taken.Changes, putOff)
	return taken
}

// OwesChains reports whether the state says that some chains may be out of date.
func (d *Decider) OwesChains() bool { return d.partition.Progress().ChainsBehind }

// RepublishChains has the next changes include the chain of every live series.
func (d *Decider) RepublishChains() { d.chains.lost = true }
