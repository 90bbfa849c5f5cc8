package loop

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/pkg/state"
)

// A Core is what a loop runs: a step that routes inputs to a journal, and a step
// that decides the journal's entries. The loop knows nothing else of either.
//
// The loop's own goroutine makes every call but those of Restore. An error ends
// the session, and also the run if it is [Fatal].
type Core interface {
	// Begin checks the topics, before each session.
	Begin(ctx context.Context) (Topology, error)
	// HasNews reports whether Announce has anything to write. A core that gets
	// news between transactions calls [Loop.Wake].
	HasNews() bool
	// Announce opens each transaction. The group does not fence one that has
	// polled nothing, so it may add only journal entries that are safe to repeat.
	Announce(tx *Transaction)
	// Route adds the journal entries for some records of one input partition.
	Route(ctx context.Context, tx *Transaction, records []*kgo.Record, topicID [16]byte) error
	// Committed says that the last transaction is confirmed.
	Committed()
	// Restore puts a journal partition's state together from all its records.
	// The error wraps [state.ErrDamaged] if they are not whole.
	Restore(partition int32, journal state.Journal, records state.Records) (Decider, error)
}

// A Decider holds one journal partition's state in memory. After a transaction
// that is not confirmed, the loop throws it away and restores another.
type Decider interface {
	// Progress says how far the journal has been applied.
	Progress() state.Progress
	// Started says that the loop has accepted the restored state, and Stopped
	// that it has let go of it. Neither may block.
	Started()
	Stopped()

	// Decide applies one journal record, and adds what it publishes. Routed is nil,
	// or what [Outbox.Journal] was given with it. It must not change the result.
	// The record and its bytes hold only until Decide returns.
	Decide(tx *Transaction, record *kgo.Record, routed any) error
	// Pending estimates the bytes that Flush will add.
	Pending() int
	// Flush adds what is written once in a transaction however often it changed,
	// and returns the changes to the state. There is always at least one, and
	// no value may be modified afterwards.
	Flush(tx *Transaction) []state.Record
	// Owes reports whether a Flush has put something off in a backlog. The loop
	// then flushes again when the backlog has ended, even with no new entry.
	Owes() bool
	// Committed says that what was flushed is confirmed. It must not block.
	Committed()
}

// Topology is a core's place on the cluster.
type Topology struct {
	// Group is the consumer group, and also starts the transactional ids.
	Group string
	// ClientID starts the name under which the instance shows in the group.
	ClientID string
	// Balancers are the protocols that it offers the group, if not the usual one. All
	// must be cooperative. A core whose offer changes calls [Loop.Rejoin].
	Balancers []kgo.GroupBalancer
	// Inputs are the topics to route. Requests is the one that people wait on, if any: it
	// goes first, and is held to a rate. HoldsRequest finds its entries in the journal.
	Inputs       []string
	Requests     string
	HoldsRequest func(entry *kgo.Record) bool
	// Journal and State have the same partition count.
	Journal, State string
	// Witness is an output topic. If it has records and the state has none, the state was lost.
	Witness string
	// Recover is the command that writes a lost state again.
	Recover string
	// Found is what the cluster says of the core's topics. A change to one ends the session.
	Found map[string]cluster.Topic
}

func (t *Topology) journal() state.Journal {
	return state.Journal{ID: t.Found[t.Journal].ID, Partitions: t.Found[t.Journal].Partitions}
}

func (t *Topology) stateID() [16]byte { return t.Found[t.State].ID }
