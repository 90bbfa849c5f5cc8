package processor

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/live/journal/decide"
	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// bytesPerStrike is about what a strike takes in a chain's JSON.
const bytesPerStrike = 65

// decider is one journal partition's books, as the loop sees them.
type decider struct {
	*core
	number int32
	books  *decide.Decider
	// under is the rules that the instance has last been told of.
	under ruleset.Standing
	// changed are the books in the transaction in hand.
	changed []*engine.Book
	// chain is reused for each one that is encoded.
	chain events.Chain
	// chainsLost is set if the chains topic was new at the restore.
	chainsLost bool
}

func (c *core) Restore(number int32, journal state.Journal, records state.Records) (loop.Decider, error) {
	partition, err := state.Restore(records)
	if err != nil {
		return nil, err
	}
	unpinned, err := c.standing.beforeSwitch(partition.Progress())
	if err != nil {
		return nil, err
	}
	chainsLost, err := c.checkOutputs(number, partition)
	if err != nil {
		return nil, err
	}
	books, err := decide.New(decide.Config{Journal: journal, Release: cli.Version(), Unpinned: decide.Flags(unpinned)}, partition)
	return &decider{core: c, number: number, books: books, chainsLost: chainsLost}, err
}

func (d *decider) Progress() state.Progress { return d.books.State().Progress() }

func (d *decider) Started() {
	for book := range d.books.State().Books() {
		d.Metrics.BookChanged(book)
	}
	d.moveOutputs()
	if d.Owes() {
		// No input may come to wake the loop, and a reset leaves it no offset to fence the chains with.
		d.mark(d.number)
	}
	if d.learn(); d.standing.now().Change > 0 {
		return
	}
	d.observeTakeover(d.books.State())
	if now := d.standing.now(); !now.Legacy && d.Progress().Decider().RuleSet != now.ID {
		d.mark(d.number)
	}
}

// moveOutputs has the partition's next commit record the session's topics, with
// any chains that they lack, and asks for that commit if one of them is new.
func (d *decider) moveOutputs() {
	before := d.Progress().Outputs
	d.books.State().PublishTo(d.outputs.Outputs)
	if d.chainsLost {
		d.Log.Warn().Int32("partition", d.number).Str("topic", d.names.Chains).Msg("the chains topic is new; publishing every chain again")
		d.books.RepublishChains()
	} else {
		d.notePublished(d.number, d.outputs.Outputs)
	}
	if d.chainsLost || before != (state.Outputs{}) && before != d.outputs.Outputs {
		d.mark(d.number)
	}
}

func (d *decider) Stopped() {
	for book := range d.books.State().Books() {
		d.Metrics.BookReleased(book.Key)
	}
}

// learn passes on what the journal has told of the deployment's rules. That can
// come before the rules topic does, or after it has lost them.
func (d *decider) learn() {
	if under := d.books.Under(); under != d.under {
		d.under = under
		d.standing.raise(under)
	}
}

func (d *decider) Decide(tx *loop.Transaction, record *kgo.Record, routed any) error {
	in, _ := routed.(events.Input)
	outcome, err := d.books.DecideRouted(record, in)
	if err != nil {
		return loop.Fatal(err)
	}
	d.learn()
	rulebook := outcome.Under.Fingerprint()
	for _, event := range outcome.Events {
		tx.Publish(d.names.Events, tx.Key(event.Head().Series.String()), event, rulebook)
	}
	if answer := outcome.Answer; answer != nil {
		tx.Publish(d.names.Answers, tx.Key(answer.RequestID), answer, rulebook)
	}
	if outcome.Rejection != nil {
		tx.Publish(d.names.Rejects, nil, outcome.Rejection, rulebook)
	}
	for i := range outcome.Notes {
		tx.JournalAt(d.number, &outcome.Notes[i])
	}
	d.observe(outcome, &tx.Tally)
	return nil
}

func (d *decider) Owes() bool { return d.books.OwesChains() }

func (d *decider) Pending() int { return bytesPerStrike * d.books.StrikesAtStake() }

func (d *decider) Flush(tx *loop.Transaction) []state.Record {
	changes := d.books.TakeChangesAt(decide.Pace{Backlog: tx.Backlog, Strikes: (tx.Spare + bytesPerStrike - 1) / bytesPerStrike})
	rulebook := d.Progress().Decider().Rulebook
	tx.Spare -= bytesPerStrike * changes.Paid
	for _, chain := range changes.Chains {
		if key := tx.Key(chain.Series.String()); chain.Live != nil {
			chain.Live.CopyTo(&d.chain)
			tx.Publish(d.names.Chains, key, &d.chain, rulebook)
		} else {
			tx.Bury(d.names.Chains, key, new(events.Chain).Type(), rulebook)
		}
	}
	d.changed = changes.Books
	return changes.Records
}

func (d *decider) Committed() {
	d.notePublished(d.number, d.outputs.Outputs)
	for _, book := range d.changed {
		d.Metrics.BookChanged(book)
	}
}
