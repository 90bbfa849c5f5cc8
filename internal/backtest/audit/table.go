package audit

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Table returns a row for each product and kind of series, then the total. Its
// notes say what was left out.
func (r *Result) Table() *tabular.Table {
	table := &tabular.Table{
		Title: fmt.Sprintf("Strikes needed on %s at the settlements of %s", r.TradeDate, r.PriceDate),
		Columns: []tabular.Column{
			{Key: "product", Title: "Product"},
			{Key: "kind", Title: "Kind"},
			{Key: "series", Title: "Series"},
			{Key: "needed", Title: "Needed"},
			{Key: "listed", Title: "Listed"},
			{Key: "percent_listed", Title: "Share"},
			{Key: "missing", Title: "Missing"},
			{Key: "missing_strikes", Title: "Missing strikes", Wrap: 48},
		},
		Notes: append(r.LeftOut(), r.extraNote()...),
	}
	for _, findings := range byProductAndKind(r.Findings) {
		series := findings[0].Series
		table.Add(row(series.Product.Code, tabular.Text(string(series.Kind)), findings, missingStrikes(findings))...)
	}
	table.Add(row("total", tabular.Cell{}, r.Findings, tabular.Cell{})...)
	return table
}

// ExtraTable returns a row for each series of which the rules list something that the file does not show.
func (r *Result) ExtraTable() *tabular.Table {
	table := &tabular.Table{
		Title: fmt.Sprintf("Listed by the rules on %s, and not shown by the exchange", r.TradeDate),
		Columns: []tabular.Column{
			{Key: "series", Title: "Series"},
			{Key: "kind", Title: "Kind"},
			{Key: "file_lacks", Title: "The file lacks"},
			{Key: "count", Title: "Strikes"},
			{Key: "strikes", Title: "Which", Wrap: 48},
		},
		Notes: []string{"The exchange's file may leave out a series that is listed, above all a spread or a far month."},
	}
	for _, f := range r.Extra {
		lacks := "some strikes"
		if f.Absent {
			lacks = "the series"
		}
		table.Add(tabular.Text(f.Series.ID.String()), tabular.Text(string(f.Series.Kind)), tabular.Text(lacks), tabular.Int(len(f.Missing)), tabular.Text(runs(f.Missing)))
	}
	return table
}

// extraNote names the absent series of the products that were compared, as those point to a cycle that lists too much.
func (r *Result) extraNote() []string {
	var series []string
	strikes := 0
	for _, extra := range r.Extra {
		if extra.Absent && slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Series.Product == extra.Series.Product }) {
			series, strikes = append(series, extra.Series.ID.String()), strikes+extra.Needed
		}
	}
	if len(series) == 0 {
		return nil
	}
	const mostNamed = 12
	named := strings.Join(series[:min(len(series), mostNamed)], ", ")
	if len(series) > mostNamed {
		named += " and more"
	}
	return []string{fmt.Sprintf("In the products above, the rules list %d series with %s that the file does not show: %s. --extra gives each with its strikes.",
		len(series), prose.Count(strikes, "strike"), named)}
}

// byProductAndKind keeps the order of products, and puts standard months before serials.
func byProductAndKind(findings []Finding) (groups [][]Finding) {
	for len(findings) > 0 {
		var serials, others []Finding
		for product := findings[0].Series.Product; len(findings) > 0 && findings[0].Series.Product == product; findings = findings[1:] {
			if findings[0].Series.Kind == rules.Serial {
				serials = append(serials, findings[0])
			} else {
				others = append(others, findings[0])
			}
		}
		groups = append(groups, others, serials)
	}
	return slices.DeleteFunc(groups, func(group []Finding) bool { return len(group) == 0 })
}

func row(product string, kind tabular.Cell, findings []Finding, strikes tabular.Cell) []tabular.Cell {
	needed, listed := Count(findings)
	// Rounded down, so that 100% means that nothing is missing.
	percent := math.Floor(float64(listed)*10000/float64(needed)) / 100
	share := tabular.Float(percent, 2)
	return []tabular.Cell{
		tabular.Text(product), kind, tabular.Int(len(findings)), tabular.Int(needed), tabular.Int(listed),
		share.Shown(share.String() + "%"), tabular.Int(needed - listed), strikes,
	}
}

func missingStrikes(findings []Finding) tabular.Cell {
	var parts []string
	for _, finding := range findings {
		if len(finding.Missing) > 0 {
			parts = append(parts, finding.Series.ID.String()+": "+runs(finding.Missing))
		}
	}
	if parts == nil {
		return tabular.Cell{}
	}
	return tabular.Text(strings.Join(parts, "; "))
}

// runs writes three or more evenly spaced strikes as 300..340/10.
func runs(strikes []events.Price) string { return prose.Ladder(strikes, 3) }

// LeftOut says, a sentence for each reason, which series were not compared.
func (r *Result) LeftOut() (notes []string) {
	for _, group := range []struct {
		series []events.SeriesID
		why    string
	}{
		{r.Partial, "that the file shows only in part"},
		{r.Absent, "that the rules list and the file does not show"},
		{r.Unlisted, "that the file shows and the rules do not list on that day"},
	} {
		if len(group.series) == 0 {
			continue
		}
		counts := map[string]int{}
		for _, id := range group.series {
			counts[id.Product]++
		}
		var products []string
		for _, code := range slices.Sorted(maps.Keys(counts)) {
			products = append(products, fmt.Sprintf("%s (%d)", code, counts[code]))
		}
		notes = append(notes, fmt.Sprintf("Left out %d series %s: %s.", len(group.series), group.why, strings.Join(products, ", ")))
	}
	return notes
}
