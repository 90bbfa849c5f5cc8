package html

import (
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/backtest/compare"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
)

// view is what the template shows.
type view struct {
	Baseline, Fingerprint, Period, Caveat string
	BuiltIn                               bool
	Products                              []compare.Product
	NearEdge                              compare.Nearness
	Assumptions                           []compare.Assumption
	// Summary has a row for the baseline and each proposal, if there are several.
	Summary      *tabular.Table
	SummaryScope string
	Proposals    []proposalView
	// Uncharted says which products have series with no chart, or is empty.
	Uncharted string
}

type proposalView struct {
	Name, Fingerprint, Description, Headline string
	Amendments                               []amendmentView
	// Scope says which products the headline, the balance and the measures cover.
	Scope string
	// Assumed are those of them whose strike rule has no source.
	Assumed  []string
	Balance  compare.Balance
	Measures measuresView
	// Whole is set if the scope leaves products out.
	Whole     *measuresView
	Changed   []measuresView
	Unchanged []string
	First     []compare.Difference
	Nearest   *tabular.Table
}

type amendmentView struct {
	Subject            string
	Baseline, Proposal []phrase
}

type measuresView struct {
	Code, Title     string
	Costs, Benefits []lineView
	Mean            lineView
	Finer, Coarser  tabular.Cell
}

type lineView struct {
	Title                                  string
	Baseline, Proposal, Difference, Change tabular.Cell
	BaselineAt, ProposalAt                 string
}

// Same reports whether the proposal leaves the measure as it was.
func (l lineView) Same() bool { return l.Baseline == l.Proposal }

func newView(result *compare.Result) view {
	v := view{
		Baseline: result.Baseline.Name, Fingerprint: result.Baseline.Fingerprint, Period: result.Period(), Caveat: result.Caveat(),
		BuiltIn:  result.Baseline.Name == compare.BuiltIn,
		Products: result.Products, NearEdge: result.NearEdge, Assumptions: result.Assumptions, Uncharted: uncharted(result),
	}
	if len(result.Proposals) > 1 {
		scope := result.Scope(result.Proposals...)
		v.Summary, v.SummaryScope = result.Over(scope).Summary(compare.Total), named(scope)
	}
	for i := range result.Proposals {
		v.Proposals = append(v.Proposals, newProposalView(result, i))
	}
	return v
}

func newProposalView(whole *compare.Result, i int) proposalView {
	scoped := whole.Over(whole.Scope(whole.Proposals[i]))
	proposal := &scoped.Proposals[i]
	baseline, proposed := scoped.Baseline, proposal.Outcome
	baseline.Name, proposed.Name = "Baseline", "Proposal"
	p := proposalView{
		Name: proposal.Name, Fingerprint: proposal.Fingerprint, Description: proposal.Description, Headline: scoped.Headline(proposal),
		Scope: named(scoped.Products), Balance: scoped.Balance(proposal), Measures: newMeasuresView(scoped, proposal, compare.Total),
		First: proposal.Contrasts[compare.Total].First, Nearest: scoped.NearestTheEdge(baseline, proposed),
	}
	for _, a := range proposal.Amendments {
		p.Amendments = append(p.Amendments, amendmentView{a.Subject(), marked(a.Baseline, a.Proposal), marked(a.Proposal, a.Baseline)})
	}
	if len(scoped.Products) < len(whole.Products) {
		p.Whole = new(newMeasuresView(whole, &whole.Proposals[i], compare.Total))
	}
	for _, product := range whole.Products {
		if !slices.Contains(scoped.Products, product) {
			p.Unchanged = append(p.Unchanged, product.Code)
			continue
		}
		if len(scoped.Products) > 1 && proposal.Changed(product.Code) {
			p.Changed = append(p.Changed, newMeasuresView(scoped, proposal, product.Code))
		}
		if slices.ContainsFunc(whole.Assumptions, func(a compare.Assumption) bool {
			return a.Fact == compare.StrikeRule && slices.Contains(a.Products, product.Code)
		}) {
			p.Assumed = append(p.Assumed, product.Code)
		}
	}
	return p
}

func uncharted(result *compare.Result) string {
	charted := map[string]int{}
	for _, sample := range result.Proposals[0].Samples {
		charted[sample.Product]++
	}
	var counts []string
	var unchanged int
	for _, product := range result.Products {
		switch all := result.Series[product.Code]; {
		case charted[product.Code] == all:
		case result.Changed(product.Code):
			counts = append(counts, fmt.Sprintf("%s of %s in %s", prose.Number(all-charted[product.Code]), prose.Number(all), product.Code))
		default:
			unchanged += all - charted[product.Code]
		}
	}
	if unchanged > 0 {
		counts = append(counts, prose.Number(unchanged)+" in products that do not change")
	}
	return strings.Join(counts, ", ")
}

// named gives a few products their titles, and many only their codes.
func named(products []compare.Product) string {
	const few = 4
	names := make([]string, len(products))
	for i, product := range products {
		if names[i] = product.Code; len(products) <= few {
			names[i] = fmt.Sprintf("%s (%s)", product.Code, product.Name)
		}
	}
	if len(products) > few {
		return prose.Count(len(products), "product") + " (" + strings.Join(names, ", ") + ")"
	}
	return prose.List(names)
}

func newMeasuresView(result *compare.Result, p *compare.Proposal, product string) measuresView {
	v := measuresView{Code: product, Title: result.Title(product)}
	v.Finer, v.Coarser = result.SpacingShares(p, product)
	baseline, proposal := result.Baseline.Measures[product], p.Measures[product]
	for _, line := range result.LinesInBrief(product) {
		l := lineView{
			Title: line.Title, Baseline: line.Value(baseline), Proposal: line.Value(proposal),
			Difference: line.Difference(baseline, proposal), Change: line.Change(baseline, proposal),
			BaselineAt: line.Where(baseline), ProposalAt: line.Where(proposal),
		}
		if line.Key == compare.KeyMeanListed {
			v.Mean = l
		}
		if line.Benefit {
			v.Benefits = append(v.Benefits, l)
		} else {
			v.Costs = append(v.Costs, l)
		}
	}
	return v
}
