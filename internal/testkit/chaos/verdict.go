package chaos

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/ops/check"
	"github.com/strikeline/strikeline/internal/ops/verify"
	"github.com/strikeline/strikeline/pkg/state"
)

func countKinds(rounds []round) map[string]int {
	counts := make(map[string]int)
	for _, f := range slices.Concat(rounds...) {
		counts[f.kind.name]++
	}
	return counts
}

func (r *rig) printFaults(rounds []round, slowest time.Duration) error {
	exits := 0
	for _, in := range r.instances {
		exits += in.exits // the supervisors have retired
	}
	table := &tabular.Table{
		Columns: []tabular.Column{{Title: "Fault"}, {Title: "What"}, {Title: "Times"}},
		Notes: []string{
			fmt.Sprintf("%d faults in %d rounds. After a round, every processor was at work again within %.1f s.", len(slices.Concat(rounds...)), len(rounds), slowest.Seconds()),
			fmt.Sprintf("Processors that exited by themselves: %d.", exits),
		},
	}
	counts := countKinds(rounds)
	for _, k := range kinds() {
		table.Add(tabular.Text(k.name), tabular.Text(k.description), tabular.Int(counts[k.name]))
	}
	fmt.Fprintln(r.Out)
	return table.Write(r.Out, tabular.Plain)
}

// judge follows the inputs from the feed to the public topics. It runs every
// check, even after one has failed, as together they say where the fault lies.
func (r *rig) judge(ctx context.Context, rounds []round, sent, changes int, f *follower) error {
	published, auditErr := r.audit(ctx)
	if err := errors.Join(auditErr, r.checkJournal(ctx, sent), r.checkReplay(ctx), r.checkChains(ctx),
		r.checkOperator(ctx, changes), r.checkFastPaths(rounds), r.checkFollower(ctx, f, published)); err != nil {
		return err
	}
	r.logf("PASSED with seed %d: nothing lost, nothing twice", r.Seed)
	return nil
}

// audit also returns how many events there are.
func (r *rig) audit(ctx context.Context) (published int, err error) {
	report, err := check.Run(ctx, r.direct, check.Options{})
	if err != nil {
		return 0, fmt.Errorf("audit: %w", err)
	}
	fmt.Fprintln(r.Out)
	err = report.Table().Write(r.Out, tabular.Plain)
	fmt.Fprintln(r.Out)
	switch {
	case report.Violations() > 0:
		err = fmt.Errorf("the auditor found %d violations", report.Violations())
	case report.Sequence.Examined == 0 || report.Chains.Examined == 0:
		err = errors.New("the auditor found no output to check")
	}
	return report.Sequence.Examined, err
}

// checkOperator makes sure that the corrections and the changes of rules were more than refusals.
func (r *rig) checkOperator(ctx context.Context, changes int) error {
	topics, count := r.direct.Topics(), map[string]int{}
	const corrections, strikes, pruned, withdrawn, amended = `"status":"corrected"`, `"reason":"corrected"`, `"status":"pruned"`, `"withdrawn":true`, `"type":"SeriesAmended"`
	err := r.direct.ReadTopics(ctx, func(record *kgo.Record) error {
		for _, mark := range []string{corrections, strikes, pruned, withdrawn, amended} {
			count[mark] += bytes.Count(record.Value, []byte(mark))
		}
		return nil
	}, topics.Events, topics.Answers)
	if err != nil {
		return err
	}
	reach, err := ruleset.Inspect(ctx, r.client, topics)
	switch {
	case err != nil:
		return err
	case reach.Hindmost != changes || reach.Foremost != changes:
		return fmt.Errorf("the rules were changed %d times, and the books are at changes %d to %d", changes, reach.Hindmost, reach.Foremost)
	case count[corrections] == 0 || count[strikes] == 0 || count[amended] == 0:
		return fmt.Errorf("the operator's work had too little effect to prove anything: %v", count)
	}
	r.logf("%d corrections added or delisted %d strikes; %d series were pruned and %d withdrawn; %d changes of rules gave %d amendments",
		count[corrections], count[strikes], count[pruned], count[withdrawn], changes, count[amended])
	return nil
}

// checkFastPaths makes sure that the faults aimed at the shortcut and at the backlog met them.
func (r *rig) checkFastPaths(rounds []round) error {
	if len(slices.Concat(rounds...)) < len(kinds()) {
		return nil // The schedule stops short of those faults.
	}
	if p := r.proof; p.taken == 0 || p.missed == 0 || p.killsOwing == 0 {
		return fmt.Errorf("the run met too little of the shortcut and the backlog to prove anything: %+v", p)
	}
	r.logf("beside the intruder, %.0f entries took the shortcut and %.0f transactions missed it; kills with chains put off: %d", r.proof.taken, r.proof.missed, r.proof.killsOwing)
	return nil
}

// checkChains covers what the auditor cannot: a chain's trade date and price, which no event carries.
func (r *rig) checkChains(ctx context.Context) error {
	live, err := r.compareChains(ctx)
	if err == nil {
		r.logf("all %d chains equal the state's", live)
	}
	return err
}

// checkJournal covers what a replay cannot: an input that was never routed.
func (r *rig) checkJournal(ctx context.Context, sent int) error {
	routed := make(map[state.Origin]bool)
	for entry, err := range journal.Inputs(ctx, r.direct) {
		if err != nil {
			return fmt.Errorf("read the journal: %w", err)
		}
		routed[entry.Origin] = true
	}
	if len(routed) != sent {
		return fmt.Errorf("%d inputs were sent, and the journal has %d", sent, len(routed))
	}
	r.logf("the journal has all %d inputs", sent)
	return nil
}

func (r *rig) checkReplay(ctx context.Context) error {
	report, err := verify.Run(ctx, r.direct, r.rulebook, verify.Options{})
	if err != nil {
		return fmt.Errorf("replay the journal: %w", err)
	}
	if err := report.Err(); err != nil {
		return err
	}
	if report.Later > 0 || len(report.Trimmed) > 0 {
		return fmt.Errorf("the replay left %d records and the start of %v unchecked", report.Later, report.Trimmed)
	}
	r.logf("a replay of its %d entries gives the same %d events, %d answers and %d rejects", report.Entries, report.Events, report.Answers, report.Rejects)
	return nil
}
