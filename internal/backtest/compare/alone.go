package compare

import (
	"io"

	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/calendar"
)

// writeAlone writes the measures of a baseline that had no proposal.
func (r *Result) writeAlone(w io.Writer, format tabular.Format, everyProduct bool) error {
	switch format {
	case tabular.JSON:
		return r.writeAloneJSON(w)
	case tabular.CSV, tabular.XLSX:
		table := &tabular.Table{Notes: r.notes(), Columns: columns("product", "measure", "value", "at")}
		for _, product := range r.codes() {
			m := r.Baseline.Measures[product]
			for _, line := range r.Lines(product) {
				table.Add(tabular.Text(product), tabular.Text(line.Key), line.Value(m), tabular.Text(line.Where(m)))
			}
		}
		return table.Write(w, format)
	}
	tables := []*tabular.Table{r.measuresOf(Total)}
	switch {
	case len(r.Products) == 1:
	case everyProduct:
		for _, product := range r.Products {
			tables = append(tables, r.measuresOf(product.Code))
		}
	default:
		tables = append(tables, r.productsInBrief())
	}
	if nearest := r.NearestTheEdge(r.Baseline); len(nearest.Rows) > 0 {
		tables = append(tables, nearest)
	} else {
		tables[0].Notes = nearest.Notes
	}
	return tabular.WriteDocument(w, format, r.notes(), tables)
}

func (r *Result) measuresOf(product string) *tabular.Table {
	table := &tabular.Table{Title: r.Title(product), Columns: []tabular.Column{{Title: "Measure"}, {Title: "Value"}, {Title: "Where"}}}
	m := r.Baseline.Measures[product]
	for _, line := range r.LinesInBrief(product) {
		table.Add(tabular.Text(line.Title), line.Value(m), tabular.Text(line.Where(m)))
	}
	return table
}

func (r *Result) productsInBrief() *tabular.Table {
	lines := r.summaryLines(Total)
	table := &tabular.Table{Title: "By product", Columns: []tabular.Column{{Title: "Product"}}, Notes: []string{"--every-product shows each in full."}}
	for _, line := range lines {
		table.Columns = append(table.Columns, tabular.Column{Title: summaryTitles[line.Key], Wrap: summaryWrap})
	}
	for _, product := range r.Products {
		row := []tabular.Cell{tabular.Text(product.Code)}
		for _, line := range lines {
			row = append(row, line.Value(r.Baseline.Measures[product.Code]))
		}
		table.Add(row...)
	}
	return table
}

type aloneJSON struct {
	From         calendar.Date           `json:"from"`
	To           calendar.Date           `json:"to"`
	TradeDates   int                     `json:"trade_dates"`
	OpenInterest OpenInterestSource      `json:"open_interest"`
	Caveat       string                  `json:"caveat,omitempty"`
	Rules        string                  `json:"rules"`
	NearEdge     string                  `json:"near_edge"`
	Total        measuredJSON            `json:"total"`
	Products     map[string]measuredJSON `json:"products"`
}

type measuredJSON struct {
	Measures map[string]valueJSON `json:"measures"`
	Nearest  []roomJSON           `json:"nearest_the_edge"`
}

type valueJSON struct {
	Value tabular.Cell `json:"value"`
	At    string       `json:"at,omitempty"`
}

func (r *Result) writeAloneJSON(w io.Writer) error {
	measured := func(product string) measuredJSON {
		m := r.Baseline.Measures[product]
		out := measuredJSON{map[string]valueJSON{}, nearestJSON(m)}
		for _, line := range r.Lines(product) {
			out.Measures[line.Key] = valueJSON{line.Value(m), line.Where(m)}
		}
		return out
	}
	document := aloneJSON{
		From: r.Days[0], To: r.Days[len(r.Days)-1], TradeDates: len(r.Days), OpenInterest: r.OpenInterest, Caveat: r.Caveat(),
		Rules: r.Baseline.Name, NearEdge: r.NearEdge.String(), Total: measured(Total), Products: map[string]measuredJSON{},
	}
	for _, product := range r.Products {
		document.Products[product.Code] = measured(product.Code)
	}
	return tabular.WriteObject(w, document)
}
