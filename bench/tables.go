package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/tabular"
)

func (r *report) print(w io.Writer, format tabular.Format) error {
	if err := r.figuresTable().Write(w, format); err != nil {
		return err
	}
	if len(r.Verdicts) == 0 {
		return nil
	}
	fmt.Fprintln(w)
	return r.targetsTable().Write(w, format)
}

func (r *report) table(title string, columns ...string) *tabular.Table {
	for _, scale := range r.scales {
		columns = append(columns, fmt.Sprintf("%d×", scale))
	}
	table := &tabular.Table{Title: title}
	for _, column := range columns {
		table.Columns = append(table.Columns, tabular.Column{Key: column, Title: column})
	}
	return table
}

func (r *report) figuresTable() *tabular.Table {
	table := r.table("Medians (least to most), by multiple of the real products", "Measure", "Of")
	for _, m := range measures {
		var contenders []string
		for _, f := range r.Figures {
			if f.Measure == m.Key && !slices.Contains(contenders, f.Contender) {
				contenders = append(contenders, f.Contender)
			}
		}
		title := fmt.Sprintf("%s (%s)", m.Title, m.Unit)
		for _, contender := range contenders {
			row := []tabular.Cell{tabular.Text(title), tabular.Text(contender)}
			for _, scale := range r.scales {
				var cell tabular.Cell
				if f := r.find(subject{m, contender}, scale); f != nil {
					cell = tabular.Text(f.text())
				}
				row = append(row, cell)
			}
			table.Add(row...)
			title = ""
		}
	}
	table.Notes = []string{fmt.Sprintf("%s. The run took %.0f s.", r.Machine, r.Seconds)}
	for _, a := range r.Agreements {
		table.Notes = append(table.Notes, fmt.Sprintf("At %d×, Streams published the same %s events (%s of them delistings before expiry), %s answers and %s last chains.",
			a.Scale, tabular.Int(a.Events), tabular.Int(a.Delistings), tabular.Int(a.Answers), tabular.Int(a.Chains)))
	}
	table.Notes = append(table.Notes, r.Notes...)
	for _, failure := range r.Failures {
		summary, _, _ := strings.Cut(failure, "\n")
		table.Notes = append(table.Notes, "FAILED "+summary)
	}
	return table
}

func (r *report) targetsTable() *tabular.Table {
	table := r.table("Ratios of each round: the median (least to most)", "Measure", "Target")
	for _, q := range ratios {
		row, target, measured := make([]tabular.Cell, len(r.scales)), q.bound.String(), false
		if q.bound.scale != 0 {
			target += fmt.Sprintf(" at %d×", q.bound.scale)
		}
		for _, v := range r.Verdicts {
			if v.Ratio == q.title {
				row[slices.Index(r.scales, v.Scale)], measured = tabular.Text(v.text()+map[bool]string{true: " missed"}[v.Missed]), true
			}
		}
		if measured {
			table.Add(append([]tabular.Cell{tabular.Text(q.title), tabular.Text(target)}, row...)...)
		}
	}
	return table
}

func (s spread) text() string {
	if rounded(s.Least) == rounded(s.Most) {
		return rounded(s.Median)
	}
	return fmt.Sprintf("%s (%s to %s)", rounded(s.Median), rounded(s.Least), rounded(s.Most))
}

// rounded gives no more digits than a benchmark can stand behind.
func rounded(value float64) string {
	switch {
	case value >= 100 || value == math.Trunc(value):
		return tabular.Int(int(math.Round(value))).String()
	case value >= 10:
		return fmt.Sprintf("%.1f", value)
	default:
		return fmt.Sprintf("%.2f", value)
	}
}
