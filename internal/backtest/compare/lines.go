package compare

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/events"
)

// Line is one measure, as every form of output shows it.
type Line struct {
	// Key names the measure in JSON and CSV, and Title for people.
	Key, Title string
	Benefit    bool
	// Percent marks a share, whose difference is in percentage points.
	Percent bool
	spacing bool
	places  int // of a rounded value; exact, if negative
	// value is NaN where the measure does not apply.
	value func(*Measures) float64
	where func(*Measures) string
}

const exact = -1

// KeyMeanListed is the key of the line that a report leads with.
const KeyMeanListed = "mean_strikes_listed"

// The keys of the other lines that summaries pick out.
const (
	keyAdded      = "strikes_added"
	keyDelisted   = "strikes_delisted"
	keyPeakListed = "peak_strikes_listed"
	keyBusiest    = "busiest_day_events"
	keyRelisted   = "strikes_relisted"
	keyRoom       = "least_room_percent"
	keyRequests   = "requests_met"
	keyNearEdge   = "near_edge_days"
	keyHeld       = "open_interest_listed_percent"
)

// Lines returns the measures that apply to a product, or to [Total], in any
// scenario: costs, then benefits.
func (r *Result) Lines(product string) []Line {
	all := []*Measures{r.Baseline.Measures[product]}
	for _, proposal := range r.Proposals {
		all = append(all, proposal.Measures[product])
	}
	lines := slices.Concat(costLines(), spacingLines(all), benefitLines(r.unitOf(product)))
	return slices.DeleteFunc(lines, func(l Line) bool {
		return !slices.ContainsFunc(all, func(m *Measures) bool { return !math.IsNaN(l.value(m)) })
	})
}

// linesOfAny returns the lines that apply to any of the products.
func (r *Result) linesOfAny(products []string) (lines []Line) {
	for _, product := range products {
		for _, line := range r.Lines(product) {
			if !slices.ContainsFunc(lines, func(l Line) bool { return l.Key == line.Key }) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// LinesInBrief is [Result.Lines] for people. A total of many products has a
// spacing for every grid among them, and then only those that change are kept.
func (r *Result) LinesInBrief(product string) []Line {
	const mostLines = 23
	lines := r.Lines(product)
	if product != Total || len(r.Products) == 1 || len(r.Proposals) == 0 || len(lines) <= mostLines {
		return lines
	}
	return slices.DeleteFunc(lines, func(l Line) bool {
		changes := func(p Proposal) bool { return l.Value(p.Measures[Total]) != l.Value(r.Baseline.Measures[Total]) }
		return l.spacing && !slices.ContainsFunc(r.Proposals, changes)
	})
}

func (r *Result) unitOf(code string) string {
	if at := slices.IndexFunc(r.Products, func(p Product) bool { return p.Code == code || len(r.Products) == 1 }); at >= 0 {
		return r.Products[at].Unit
	}
	return ""
}

func costLines() []Line {
	count := func(key, title string, of func(*Measures) int) Line {
		return Line{Key: key, Title: title, value: func(m *Measures) float64 { return float64(of(m)) }}
	}
	dayCount := func(key, title string, of func(*Measures) DayCount) Line {
		line := count(key, title, func(m *Measures) int { return of(m).Count })
		line.where = func(m *Measures) string {
			if of(m).Count == 0 {
				return ""
			}
			return of(m).Date.String()
		}
		return line
	}
	return []Line{
		count(keyAdded, "Strikes added", func(m *Measures) int { return m.Added }),
		count(keyDelisted, "Strikes delisted before expiry", func(m *Measures) int { return m.Delisted }),
		count("strikes_expired", "Strikes delisted at expiry", func(m *Measures) int { return m.Expired }),
		count(keyRelisted, fmt.Sprintf("Listed again within %d business days", relistingDays), func(m *Measures) int { return m.Relisted }),
		{Key: KeyMeanListed, Title: "Mean strikes listed", places: 1, value: func(m *Measures) float64 { return float64(m.StrikeDays) / float64(m.Days) }},
		dayCount(keyPeakListed, "Peak strikes listed", func(m *Measures) DayCount { return m.Peak }),
		dayCount(keyBusiest, "Events on the busiest day", func(m *Measures) DayCount { return m.Busiest }),
	}
}

func spacingLines(all []*Measures) []Line {
	seen := map[Spacing]int{}
	for _, m := range all {
		maps.Copy(seen, m.Spacings)
	}
	var lines []Line
	for _, spacing := range slices.SortedFunc(maps.Keys(seen), compareSpacings) {
		line := Line{
			Key: "outside_chain_percent", Title: "Price outside the chain", Benefit: true, Percent: true, spacing: true, places: 2,
			value: func(m *Measures) float64 { return percent(m.Spacings[spacing], m.SeriesDays) },
		}
		if spacing != (Spacing{}) {
			line.Key = fmt.Sprintf("spacing_%s_%s_percent", spacing.Gap, strings.ToLower(strings.ReplaceAll(spacing.Unit, "/", "_")))
			line.Title = fmt.Sprintf("At the money every %s %s", spacing.Gap, spacing.Unit)
		}
		lines = append(lines, line)
	}
	return lines
}

func compareSpacings(a, b Spacing) int {
	if (a.Gap == 0) != (b.Gap == 0) {
		return cmp.Compare(b.Gap, a.Gap) // outside the chain comes last
	}
	return cmp.Or(cmp.Compare(a.Unit, b.Unit), cmp.Compare(a.Gap, b.Gap))
}

func benefitLines(unit string) []Line {
	room := func(line Line, of func(*Measures) *Room, value func(Room) float64) Line {
		line.Benefit = true
		line.value = func(m *Measures) float64 {
			if of(m) == nil {
				return math.NaN()
			}
			return value(*of(m))
		}
		line.where = func(m *Measures) string {
			if of(m) == nil {
				return ""
			}
			return fmt.Sprintf("%s on %s", of(m).Series, of(m).Date)
		}
		return line
	}
	// count has no value where there was nothing to count among.
	count := func(key, title string, of, among func(*Measures) int) Line {
		return Line{Key: key, Title: title, Benefit: true, value: func(m *Measures) float64 {
			if among(m) == 0 {
				return math.NaN()
			}
			return float64(of(m))
		}}
	}
	requests, seriesDays := func(m *Measures) int { return m.Requests }, func(m *Measures) int { return m.SeriesDays }
	return []Line{
		room(Line{Key: "least_room", Title: "Least room to the edge, " + unit, places: exact},
			func(m *Measures) *Room { return m.LeastRoom },
			func(r Room) float64 { return float64(r.Distance) / float64(events.One) }),
		room(Line{Key: keyRoom, Title: "Least room, as a share of the price", Percent: true, places: 2},
			func(m *Measures) *Room { return m.LeastRoomPercent }, Room.Percent),
		room(Line{Key: "fewest_strikes_beyond", Title: "Fewest strikes beyond the price"},
			func(m *Measures) *Room { return m.FewestBeyond }, func(r Room) float64 { return float64(r.Beyond) }),
		count(keyNearEdge, "Trade dates near the edge", func(m *Measures) int { return m.NearEdgeDays }, seriesDays),
		count("near_edge_series_days", "Series-days near the edge", func(m *Measures) int { return m.NearEdgeSeriesDays }, seriesDays),
		count("requests", "Requests", requests, requests),
		count(keyRequests, "Requests already listed", func(m *Measures) int { return m.RequestsMet }, requests),
		{
			Key: keyHeld, Title: "Open interest the rules list", Benefit: true, Percent: true, places: 2,
			value: func(m *Measures) float64 { return percent(m.OpenInterestListed, m.OpenInterest) },
		},
	}
}

// percent is NaN for a share of nothing.
func percent[T int | int64](part, whole T) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return 100 * float64(part) / float64(whole)
}

// rounded is the value as it is shown, so that a difference is that of the
// two figures beside it.
func (l Line) rounded(m *Measures) float64 {
	if l.places == exact {
		return l.value(m)
	}
	scale := math.Pow10(l.places)
	return math.Round(l.value(m)*scale) / scale
}

func (l Line) number(value float64) tabular.Cell {
	if l.places == exact && !math.IsNaN(value) {
		return tabular.Decimal(events.Price(math.Round(value * float64(events.One))).String())
	}
	return tabular.Float(value, l.places)
}

// Value returns the measure, or an empty cell where it does not apply.
func (l Line) Value(m *Measures) tabular.Cell {
	cell := l.number(l.rounded(m))
	if l.Percent && cell.String() != "" {
		return cell.Shown(cell.String() + "%")
	}
	return cell
}

// Difference returns the proposal's measure less the baseline's.
func (l Line) Difference(baseline, proposal *Measures) tabular.Cell {
	difference := l.rounded(proposal) - l.rounded(baseline)
	cell := l.number(difference)
	switch {
	case math.IsNaN(difference):
		return cell
	case difference == 0:
		return cell.Shown("0")
	}
	shown := cell.String()
	if difference > 0 {
		shown = "+" + shown
	}
	if l.Percent {
		shown += " pt"
	}
	return cell.Shown(shown)
}

// Change returns the difference of a cost as a percentage of the baseline's,
// or an empty cell where that says nothing.
func (l Line) Change(baseline, proposal *Measures) tabular.Cell {
	from, to := l.value(baseline), l.value(proposal)
	if l.Benefit || from == 0 || from == to {
		return tabular.Cell{}
	}
	change := 100 * (to - from) / from
	return tabular.Float(change, 1).Shown(fmt.Sprintf("%+.1f%%", change))
}

// Where returns the date, and the series if any, of an extreme, or else "".
func (l Line) Where(m *Measures) string {
	if l.where == nil {
		return ""
	}
	return l.where(m)
}
