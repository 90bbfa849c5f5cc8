package processor

import (
	"context"
	"maps"
	"sync"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/journal/route"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/state"
)

// core is the listing of strikes, as the loop sees it.
type core struct {
	Config
	names    cluster.Topics
	admin    *kgo.Client
	standing *standing

	partitions int32
	outputs    outputs
	router     *route.Router
	floods     floodWatch
	// copied is the last change that every journal partition is known to have.
	copied int
	// sent is the news in the transaction in hand.
	sent news

	mu sync.Mutex
	// unmarked are the partitions whose state does not yet name this instance's flags, or its output topics.
	unmarked map[int32]bool
	// published is where each partition's output was, when this instance last knew.
	published map[int32]state.Outputs

	rejectLog zerolog.Logger
	// logged are the warnings and the other rulebooks that have been reported.
	logged sync.Map
}

type news struct {
	change int
	marked map[int32]bool
}

func newCore(config Config, admin *kgo.Client, standing *standing) *core {
	return &core{Config: config, names: config.Kafka.Topics(), admin: admin, standing: standing, unmarked: map[int32]bool{}, published: map[int32]state.Outputs{}, rejectLog: sampled(config.Log)}
}

func (c *core) Begin(ctx context.Context) (loop.Topology, error) {
	layout, err := cluster.CheckTopics(ctx, c.admin, c.names)
	if err != nil {
		return loop.Topology{}, err
	}
	for _, warning := range layout.Warnings {
		if c.isFirstMention("topics", warning) {
			c.Log.Warn().Msg(warning)
		}
	}
	if c.outputs, err = c.findOutputs(ctx, layout.Topics); err != nil {
		return loop.Topology{}, err
	}
	reach, err := c.standing.discover(ctx)
	if err != nil {
		return loop.Topology{}, err
	}
	c.partitions, c.router, c.copied = layout.Topics[c.names.Journal].Partitions, nil, reach.Hindmost
	return loop.Topology{
		Group: c.names.Group, ClientID: ruleset.ClientID(c.standing.now()), Balancers: ruleset.Balancers(c.standing.now),
		Inputs: []string{c.names.Settlements, c.names.Requests}, Requests: c.names.Requests, HoldsRequest: c.holdsRequest,
		Journal: c.names.Journal, State: c.names.State, Witness: c.names.Events, Recover: "processor recover",
		Found: layout.Topics,
	}, nil
}

func (c *core) holdsRequest(record *kgo.Record) bool {
	var entry journal.Entry
	return entry.Parse(record.Key, record.Value) == nil && entry.Topic == c.names.Requests
}

func (c *core) HasNews() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.unmarked) > 0 || c.standing.now().Change > c.copied
}

func (c *core) Announce(tx *loop.Transaction) {
	c.sent = news{change: c.copied}
	c.catchUp(tx)

	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.unmarked) > 0 {
		c.sent.marked = maps.Clone(c.unmarked)
	}
	for partition := range c.sent.marked {
		tx.JournalAt(partition, new(route.Mark(c.router.Under(), c.partitions, tx.Began)))
	}
}

// catchUp routes by the instance's latest rules from here on. Each router copies
// a change to every partition itself, so no entry can get there ahead of its rules.
func (c *core) catchUp(tx *loop.Transaction) {
	now := c.standing.now()
	if c.router == nil || c.router.Under() != now {
		c.router = route.New(now, c.names.Requests, c.partitions)
	}
	if now.Change <= c.sent.change {
		return
	}
	c.sent.change = now.Change
	for _, entry := range route.Switch(now, c.partitions) {
		for partition := range c.partitions {
			tx.JournalAt(partition, &entry)
		}
	}
}

func (c *core) Route(ctx context.Context, tx *loop.Transaction, records []*kgo.Record, topicID [16]byte) error {
	// Stale rules would drop the prices of a new product, and no decider could get them back.
	if err := c.standing.confirm(ctx); err != nil {
		return err
	}
	c.catchUp(tx)
	today, requestsPerDay := chicago.Date(tx.Began), c.router.Under().BookTerms().RequestsPerDay
	for _, record := range records {
		entries, in := c.router.Route(record, topicID, today)
		if in == nil {
			var err error
			if entries, in, err = c.routeUnwrapped(ctx, record, topicID, today, entries); err != nil {
				return err
			}
		}
		for i := range entries {
			tx.Journal(&entries[i], in)
		}
		if c.floods.exempts(in, requestsPerDay, tx.Began) {
			tx.Exempt++
		}
		if in == nil {
			tx.Tally.Routed("unreadable")
		} else {
			tx.Tally.Routed(in.Type())
		}
	}
	return nil
}

func (c *core) Committed() {
	c.copied = c.sent.change
	c.mu.Lock()
	defer c.mu.Unlock()
	for partition := range c.sent.marked {
		delete(c.unmarked, partition)
	}
}

// mark asks for an entry in a partition that this instance has just taken.
func (c *core) mark(partition int32) {
	c.mu.Lock()
	c.unmarked[partition] = true
	c.mu.Unlock()
	c.standing.loop.Wake()
}

// isFirstMention reports whether something has not been logged for that reason before.
func (c *core) isFirstMention(reason, what string) bool {
	_, logged := c.logged.LoadOrStore([2]string{reason, what}, true)
	return !logged
}
