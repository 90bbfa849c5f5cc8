package pin

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/rules"
)

// maxSetBytes bounds what each journal partition keeps of one change.
const maxSetBytes = 16 << 20

// A Plan is a change of rules that has been checked, and not yet written.
type Plan struct {
	From *InForce
	// To has the number of the change that is in force, if there is nothing to write.
	To ruleset.Standing
}

// Request is what `rules apply` was asked for.
type Request struct {
	Overlays []rules.Overlay
	// Products are nil to keep those in force.
	Products []string
	// Add puts the overlays on top of those in force. Drop allows leaving some of them, or some products, out.
	Add, Drop bool
}

// Apply plans a change of overlays or products, on the deployment's own edition.
func (f *InForce) Apply(request Request) (*Plan, error) {
	if f.Legacy {
		return nil, errors.New("release 1.0 began this deployment, and it keeps to 1.0's formats so that you can go back; " +
			"`processor upgrade` moves it on and pins its rules, and then they can be changed")
	}
	if err := f.Known(); err != nil {
		return nil, err
	}
	set := f.Set()
	if request.Products != nil {
		set.Products = request.Products
	}
	if slices.Equal(set.Products, []string{"all"}) {
		set.Products = nil
	}
	if request.Add {
		set = set.With(ruleset.OnlyIn(request.Overlays, set.Overlays)...)
	} else {
		set.Overlays = request.Overlays
	}
	plan, err := f.plan(set)
	if err != nil || request.Drop || f.IsBlank() {
		return plan, err
	}
	// Where instances disagree, the one with the most is as likely to be right.
	for _, before := range append([]*ruleset.Rules{f.Rules}, f.Others...) {
		if err := checkNothingDropped(ruleset.Compare(before.Rulebook, plan.To.Rulebook)); err != nil {
			return nil, err
		}
	}
	return plan, nil
}

func checkNothingDropped(d ruleset.Difference) error {
	switch {
	case len(d.Dropped) > 0:
		return fmt.Errorf("this would drop %s, now in force; name every overlay that is to stay, or keep them all with --add, or confirm with --drop",
			ruleset.Named("overlay", d.Dropped))
	case len(d.Lost) > 0:
		return fmt.Errorf("this would drop %s, whose listed series would get no more strikes; name every product that is to stay, or confirm with --drop",
			ruleset.Named("product", d.Lost))
	}
	return nil
}

// Upgrade plans the move to this release's edition and formats, with the overlays and products as they are.
func (f *InForce) Upgrade() (*Plan, error) {
	if err := f.checkMembers(rules.NewestEdition()); err != nil {
		return nil, err
	}
	if len(f.Fingerprints) > 1 {
		return nil, fmt.Errorf("the processors run with different --rules or --products (the rulebooks %s); give them all the same ones first",
			strings.Join(f.Fingerprints, " and "))
	}
	if err := f.Known(); err != nil {
		return nil, err
	}
	return f.plan(f.Set().On(rules.NewestEdition()))
}

func (f *InForce) plan(set rules.Set) (*Plan, error) {
	if err := f.checkMembers(set.Edition); err != nil {
		return nil, err
	}
	rulebook, err := set.Load()
	if err != nil {
		return nil, err
	}
	to := ruleset.Standing{Rules: ruleset.Of(rulebook), Change: f.Change}
	if to.Size() > maxSetBytes {
		return nil, fmt.Errorf("the overlays have %s bytes together, and at most %s can be pinned", prose.Number(to.Size()), prose.Number(maxSetBytes))
	}
	if f.Change == 0 || f.Lost() || to.ID != f.ID {
		to.Change++
	}
	return &Plan{From: f, To: to}, nil
}

// checkMembers refuses what a running instance could not read.
func (f *InForce) checkMembers(edition rules.Edition) error {
	var hosts []string
	release := "an older release"
	for _, member := range f.Members {
		if member.Newest < edition {
			hosts = append(hosts, strings.TrimPrefix(member.Host, "/"))
		}
		if member.Newest == rules.FirstEdition {
			release = "release 1.0"
		}
	}
	if len(hosts) == 0 {
		return nil
	}
	return fmt.Errorf("the group still has %s of %s (at %s), which would stop; replace each with this release first (one that was killed takes a few seconds to drop out)",
		prose.Count(len(hosts), "instance"), release, strings.Join(hosts, ", "))
}

// IsNew reports whether the plan has anything to write.
func (p *Plan) IsNew() bool { return p.To.Change > p.From.Change }

// String says what the plan does, in a sentence.
func (p *Plan) String() string {
	what := ruleset.Compare(p.From.Rulebook, p.To.Rulebook).InFull()
	switch {
	case !p.IsNew():
		return fmt.Sprintf("These rules are pinned already, by change %d: %s.", p.To.Change, ruleset.Describe(p.To.Set()))
	case p.From.IsBlank():
		what = "pins the first rules"
	case p.From.Legacy:
		what += ", pins the rules, and ends the way back to release 1.0"
	case p.From.Change == 0:
		what += ", and pins the rules"
	}
	return fmt.Sprintf("Change %d %s. The rules are then %s.", p.To.Change, what, ruleset.Describe(p.To.Set()))
}
