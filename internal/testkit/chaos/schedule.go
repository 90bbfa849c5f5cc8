package chaos

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

const (
	members = 3 // of the brokers, and of the processors

	// The faults of a round begin within this time of each other.
	spread = 3 * time.Second
)

// A fault is one planned injury.
type fault struct {
	kind *kind
	// target is the processor or broker, where the kind takes one.
	target       int
	after, lasts time.Duration
	// seed makes the fault's own choices, such as which file to damage.
	seed uint64
}

func (f fault) String() string {
	switch f.kind.scope {
	case oneProcessor:
		return fmt.Sprintf("%s(%s)", f.kind.name, instanceName(f.target))
	case oneBroker:
		return fmt.Sprintf("%s(%d)", f.kind.name, f.target)
	default:
		return f.kind.name
	}
}

// A round is faults that overlap. The system must recover between rounds.
type round []fault

func (r round) String() string {
	names := make([]string, len(r))
	for i, f := range r {
		names[i] = f.String()
	}
	return strings.Join(names, " + ")
}

// plan returns the rounds for a seed. It has every kind once before it adds
// repeats, so that the shortest run has them all; a count of zero stops there.
func plan(seed uint64, count int) []round {
	random := rand.New(rand.NewPCG(seed, 0))
	var once, weighted []*kind
	for _, k := range kinds() {
		if !slices.Contains(lastKinds, k) {
			once = append(once, k)
		}
		weighted = append(weighted, slices.Repeat([]*kind{k}, k.weight)...)
	}
	random.Shuffle(len(once), func(i, j int) { once[i], once[j] = once[j], once[i] })
	if count == 0 {
		count = len(kinds())
	}
	deck := once
	for len(deck)+len(lastKinds) < count {
		deck = append(deck, weighted[random.IntN(len(weighted))])
	}
	deck = append(deck, lastKinds...)[:count]

	var rounds []round
	for _, k := range deck {
		f := fault{
			kind:  k,
			after: time.Duration(random.Int64N(int64(spread))),
			lasts: k.shortest + time.Duration(random.Int64N(int64(k.longest-k.shortest)+1)),
			seed:  random.Uint64(),
		}
		rounds = place(rounds, f, random.Perm(members))
	}
	return rounds
}

// place adds the fault to the first of the last few rounds that has room for it.
// Looking no further back leaves some rounds with survivors to take over.
func place(rounds []round, f fault, targets []int) []round {
	const lookBack = 2
	for i := max(0, len(rounds)-lookBack); i < len(rounds); i++ {
		for _, f.target = range targets {
			if !slices.ContainsFunc(rounds[i], f.clashes) {
				rounds[i] = append(rounds[i], f)
				return rounds
			}
		}
	}
	return append(rounds, round{f})
}

// clashes keeps two faults off one processor, and two brokers in service: with
// fewer, Kafka itself promises nothing but to wait.
func (f fault) clashes(other fault) bool {
	a, b := f.kind.scope, other.kind.scope
	switch {
	case a == oneProcessor && b == oneProcessor:
		return f.target == other.target
	case a.hitsProcessors() && b.hitsProcessors(), a.hitsBrokers() && b.hitsBrokers():
		return true
	default:
		return a == b
	}
}
