package compare

import (
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Result is what a comparison found.
type Result struct {
	// Days are the trade dates that were measured, ascending. There is at least one.
	Days []calendar.Date
	// Products are those that any scenario listed, ordered by code.
	Products  []Product
	Baseline  Outcome
	Proposals []Proposal
	// OpenInterest says what delisting had to go on.
	OpenInterest OpenInterestSource
	// Sweep is set where the proposals are the values of a sweep.
	Sweep bool
	// NearEdge is what counted as near the edge of a chain.
	NearEdge Nearness
	// Assumptions are the facts of the baseline's rules that have no source.
	Assumptions []Assumption
	// Series counts each product's series, of which the samples may be only some.
	Series map[string]int

	by By
}

// OpenInterestSource says where a comparison's open interest came from.
type OpenInterestSource string

// The sources of open interest.
const (
	OpenInterestReported OpenInterestSource = "reported" // the input has reports
	OpenInterestAssumed  OpenInterestSource = "assumed"  // a missing report counts as an empty one
	OpenInterestMissing  OpenInterestSource = "missing"  // neither, so no strike is swept
)

// Product names an option product, or a family of weeklies.
type Product struct {
	Code, Name, Unit string
}

// BuiltIn is the name of the rules that have no overlay.
const BuiltIn = "the built-in rules"

// Total stands for all products together, wherever a product's code is asked for.
const Total = "total"

// Outcome is what one scenario did over the history.
type Outcome struct {
	// Fingerprint is that of its rulebook, or of a journal's latest.
	Name, Fingerprint string
	// Measures has an entry for each of [Result.Products], and for [Total].
	Measures map[string]*Measures

	parts map[place]*part
}

// outcomes returns the baseline's, under that name, and then each proposal's.
func (r *Result) outcomes() []Outcome {
	all := []Outcome{r.Baseline}
	all[0].Name = "baseline"
	for _, proposal := range r.Proposals {
		all = append(all, proposal.Outcome)
	}
	return all
}

// Proposal is a scenario's outcome, and how it departs from the baseline's.
type Proposal struct {
	Outcome
	// Description is what the proposal's overlay says that it does, if anything.
	Description string
	// Amendments say how its rules differ from the baseline's.
	Amendments []Amendment
	// Contrasts has an entry for each of [Result.Products], and for [Total].
	Contrasts map[string]*Contrast
	// Samples are the series that differ most, kept if [Options.Samples] asks for them.
	// Every proposal has the same series, in the same order.
	Samples []Sample
}

// Contrast is how a proposal's strikes differ from the baseline's, series by series.
type Contrast struct {
	// Differences counts the times that a strike came to be listed under one
	// of the two and not the other.
	Differences int
	// Finer and Coarser count the series-days on which the proposal's spacing
	// at the money was narrower or wider than the baseline's.
	Finer, Coarser int
	// Covered and Uncovered count those on which only the proposal, or only the
	// baseline, had a ladder's strikes around the price. Neither is a matter of spacing.
	Covered, Uncovered int
	// First are the earliest differences, in order.
	First []Difference
}

func (c *Contrast) noteSpacings(baseline, proposal events.Price) {
	switch {
	case baseline == proposal:
	case baseline == uncovered:
		c.Covered++
	case proposal == uncovered:
		c.Uncovered++
	case proposal < baseline:
		c.Finer++
	default:
		c.Coarser++
	}
}

// include adds another contrast's counts.
func (c *Contrast) include(other *Contrast) {
	c.Differences += other.Differences
	c.Finer += other.Finer
	c.Coarser += other.Coarser
	c.Covered += other.Covered
	c.Uncovered += other.Uncovered
}

// Difference is the strikes of one series that began to differ on one date.
type Difference struct {
	Date         calendar.Date   `json:"effective_date"`
	Series       events.SeriesID `json:"series"`
	OnlyBaseline []events.Price  `json:"only_baseline"`
	OnlyProposal []events.Price  `json:"only_proposal"`
}

func (d *Difference) add(strike events.Price, s side) {
	if s == baselineSide {
		d.OnlyBaseline = with(d.OnlyBaseline, strike)
	} else {
		d.OnlyProposal = with(d.OnlyProposal, strike)
	}
}

// Changed reports whether the proposal lists anything differently in the product.
func (p *Proposal) Changed(product string) bool {
	return p.Contrasts[product].Differences > 0
}

// Changed reports whether any proposal lists anything differently in the product.
func (r *Result) Changed(product string) bool {
	for i := range r.Proposals {
		if r.Proposals[i].Changed(product) {
			return true
		}
	}
	return false
}
