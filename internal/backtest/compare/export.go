package compare

import (
	"io"
	"slices"

	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/calendar"
)

// The keys of what a [Contrast] holds, beside those of the lines.
const (
	keyDifferences = "differences"
	keyFiner       = "finer_at_the_money_percent"
	keyCoarser     = "coarser_at_the_money_percent"
)

func columns(keys ...string) []tabular.Column {
	all := make([]tabular.Column, len(keys))
	for i, key := range keys {
		all[i] = tabular.Column{Key: key, Title: key}
	}
	return all
}

func (r *Result) notes() []string {
	label := "Baseline: "
	if len(r.Proposals) == 0 {
		label = "Rules: "
	}
	return slices.DeleteFunc([]string{label + r.Baseline.Name + ". History: " + r.Period() + ".", r.Caveat()},
		func(note string) bool { return note == "" })
}

// longTable has a row for each proposal, product and measure.
func (r *Result) longTable() *tabular.Table {
	table := &tabular.Table{Notes: r.notes(), Columns: columns("rules", "product", "measure", "baseline", "proposal", "difference")}
	for i := range r.Proposals {
		p := &r.Proposals[i]
		for _, product := range r.codes() {
			add := func(key string, baseline, proposal, difference tabular.Cell) {
				table.Add(tabular.Text(p.Name), tabular.Text(product), tabular.Text(key), baseline, proposal, difference)
			}
			baseline, proposal := r.Baseline.Measures[product], p.Measures[product]
			for _, line := range r.Lines(product) {
				add(line.Key, line.Value(baseline), line.Value(proposal), line.Difference(baseline, proposal))
			}
			var none tabular.Cell
			finer, coarser := r.SpacingShares(p, product)
			add(keyFiner, none, none, finer)
			add(keyCoarser, none, none, coarser)
			add(keyDifferences, none, none, tabular.Int(p.Contrasts[product].Differences))
		}
	}
	return table
}

// wideTable has a row for the baseline and for each value of a sweep, and a
// column for each measure and its difference.
func (r *Result) wideTable(everyProduct bool) *tabular.Table {
	products := r.sweptProducts(everyProduct)
	lines := r.linesOfAny(products)
	table := &tabular.Table{Notes: r.notes(), Columns: columns("rules", "product")}
	for _, line := range lines {
		table.Columns = append(table.Columns, columns(line.Key, line.Key+"_difference")...)
	}
	table.Columns = append(table.Columns, columns(keyFiner, keyCoarser, keyDifferences)...)

	for _, product := range products {
		baseline := r.Baseline.Measures[product]
		itself := Proposal{Outcome: r.outcomes()[0], Contrasts: map[string]*Contrast{product: {}}}
		for _, p := range append([]Proposal{itself}, r.Proposals...) {
			row := []tabular.Cell{tabular.Text(p.Name), tabular.Text(product)}
			for _, line := range lines {
				row = append(row, line.Value(p.Measures[product]), line.Difference(baseline, p.Measures[product]))
			}
			finer, coarser := r.SpacingShares(&p, product)
			table.Add(append(row, finer, coarser, tabular.Int(p.Contrasts[product].Differences))...)
		}
	}
	return table
}

type resultJSON struct {
	From         calendar.Date      `json:"from"`
	To           calendar.Date      `json:"to"`
	TradeDates   int                `json:"trade_dates"`
	OpenInterest OpenInterestSource `json:"open_interest"`
	Caveat       string             `json:"caveat,omitempty"`
	Baseline     string             `json:"baseline"`
	NearEdge     string             `json:"near_edge"`
	Proposals    []proposalJSON     `json:"proposals"`
}

type proposalJSON struct {
	Name     string                 `json:"name"`
	Headline string                 `json:"headline"`
	Changes  []Amendment            `json:"changes"`
	Total    productJSON            `json:"total"`
	Products map[string]productJSON `json:"products"`
}

type productJSON struct {
	Measures         map[string]lineJSON `json:"measures"`
	Finer            tabular.Cell        `json:"finer_at_the_money_percent"`
	Coarser          tabular.Cell        `json:"coarser_at_the_money_percent"`
	Differences      int                 `json:"differences"`
	FirstDifferences []Difference        `json:"first_differences"`
	BaselineNearest  []roomJSON          `json:"baseline_nearest_the_edge"`
	ProposalNearest  []roomJSON          `json:"proposal_nearest_the_edge"`
}

type lineJSON struct {
	Baseline   tabular.Cell `json:"baseline"`
	Proposal   tabular.Cell `json:"proposal"`
	Difference tabular.Cell `json:"difference"`
	BaselineAt string       `json:"baseline_at,omitempty"`
	ProposalAt string       `json:"proposal_at,omitempty"`
}

func (r *Result) writeJSON(w io.Writer) error {
	document := resultJSON{
		From: r.Days[0], To: r.Days[len(r.Days)-1], TradeDates: len(r.Days),
		OpenInterest: r.OpenInterest, Caveat: r.Caveat(), Baseline: r.Baseline.Name, NearEdge: r.NearEdge.String(),
	}
	for i := range r.Proposals {
		p := &r.Proposals[i]
		products := map[string]productJSON{}
		for _, product := range r.Products {
			products[product.Code] = r.productJSON(p, product.Code)
		}
		document.Proposals = append(document.Proposals, proposalJSON{p.Name, p.Name + " " + r.Headline(p), p.Amendments, r.productJSON(p, Total), products})
	}
	return tabular.WriteObject(w, document)
}

func (r *Result) productJSON(p *Proposal, product string) productJSON {
	contrast := p.Contrasts[product]
	out := productJSON{
		Measures: map[string]lineJSON{}, Differences: contrast.Differences,
		FirstDifferences: append([]Difference{}, contrast.First...),
	}
	out.Finer, out.Coarser = r.SpacingShares(p, product)
	baseline, proposal := r.Baseline.Measures[product], p.Measures[product]
	out.BaselineNearest, out.ProposalNearest = nearestJSON(baseline), nearestJSON(proposal)
	for _, line := range r.Lines(product) {
		out.Measures[line.Key] = lineJSON{
			line.Value(baseline), line.Value(proposal), line.Difference(baseline, proposal), line.Where(baseline), line.Where(proposal),
		}
	}
	return out
}
