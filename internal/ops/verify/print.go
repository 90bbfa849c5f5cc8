package verify

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/journal/replay"
	"github.com/strikeline/strikeline/internal/live/ruleset"
)

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error {
	return tabular.WriteObject(w, r)
}

// WriteText writes the report for a person: the differences, and then the verdict.
func (r *Report) WriteText(w io.Writer) error {
	var text bytes.Buffer
	for _, d := range r.Differences {
		d.describe(&text)
	}
	if r.Unlisted > 0 {
		fmt.Fprintf(&text, "%d more answers or rejects differ.\n\n", r.Unlisted)
	}
	r.describeRules(&text)
	r.WriteUnused(&text)
	for _, topic := range r.Trimmed {
		fmt.Fprintf(&text, "The start of %s has been deleted, so only what is left was checked.\n", topic)
	}
	if r.Later > 0 {
		fmt.Fprintf(&text, "Not checked: %s published meanwhile.\n", prose.Count(r.Later, "record"))
	}
	matched := fmt.Sprintf("%s in %d series, %s and %s", prose.Count(r.Events, "event"), r.Series,
		prose.Count(r.Answers, "answer"), prose.Count(r.Rejects, "reject"))
	switch {
	case len(r.Differences) > 0:
		fmt.Fprintf(&text, "Found %s; %s match.\n", prose.Count(len(r.Differences)+r.Unlisted, "difference"), matched)
	case r.Entries == 0:
		text.WriteString("Nothing has been decided yet.\n")
	default:
		fmt.Fprintf(&text, "No difference: %s match.\n", matched)
	}
	_, err := text.WriteTo(w)
	return err
}

// WriteUnused says which of the given flags played no part.
func (r *Report) WriteUnused(w io.Writer) {
	for _, flags := range r.Unused {
		fmt.Fprintf(w, "Not used: %s. Those rules decided no part of the journal, so this says nothing about them. To try them, run replay verify with --what-if.\n",
			tabular.Printable(flags))
	}
}

// describeRules gives a line to each rule set that replayed an input, the oldest first.
func (r *Report) describeRules(text *bytes.Buffer) {
	if r.Entries == 0 {
		return
	}
	noun := "entries"
	if r.Entries == 1 {
		noun = "entry"
	}
	fmt.Fprintf(text, "Replayed %s journal %s in release %s:\n", prose.Number(r.Entries), noun, r.Release)
	var groups [][]Stretch
	for _, s := range r.Stretches {
		if s.Entries == 0 {
			continue
		}
		i := slices.IndexFunc(groups, func(group []Stretch) bool {
			return group[0].Rulebook == s.Rulebook && group[0].Change == s.Change && group[0].Rules == s.Rules
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], s)
	}
	slices.SortStableFunc(groups, func(a, b []Stretch) int { return a[0].Change - b[0].Change })
	for _, group := range groups {
		fmt.Fprintf(text, "  %s\n", tabular.Printable(r.describeGroup(group)))
	}
}

// describeGroup words the stretches that one rule set decided.
func (r *Report) describeGroup(group []Stretch) string {
	var entries int64
	var places, releases []string
	for _, s := range group {
		entries += s.Entries
		places = append(places, fmt.Sprintf("%d:%d-%d", s.Partition, s.From, s.To-1))
		if s.Release != "" && !slices.Contains(releases, s.Release) {
			releases = append(releases, s.Release)
		}
	}
	first := group[0]
	line := fmt.Sprintf("%s under %s (rulebook %s)", tabular.Int(entries), first.Rules, first.ReplayedWith)
	switch {
	case first.Source == replay.Guessed:
		line += fmt.Sprintf(", for want of the rulebook %s, which decided them (partition:offsets %s)", first.Rulebook, strings.Join(places, ", "))
	case first.Rulebook != first.ReplayedWith:
		line += fmt.Sprintf(", in place of the rulebook %s, which decided them", first.Rulebook)
	case first.Change > 0:
		line += fmt.Sprintf(", pinned by change %d", first.Change)
	}
	if slices.ContainsFunc(releases, func(release string) bool { return release != r.Release }) {
		line += "; decided in " + strings.TrimPrefix(ruleset.Named("release", releases), "the ")
	}
	return line + "."
}

func (d *Difference) headline() string {
	what := map[Kind]string{Changed: "differs", Missing: "was not published", Extra: "is not in the replay"}[d.Kind]
	switch {
	case d.Seq > 0:
		return fmt.Sprintf("%s: event %d %s", tabular.Printable(d.Key), d.Seq, what)
	case d.Key != "":
		return fmt.Sprintf("%s: the record for %q %s", d.Topic, d.Key, what)
	default:
		return fmt.Sprintf("%s: a record %s", d.Topic, what)
	}
}

func (d *Difference) describe(text *bytes.Buffer) {
	fmt.Fprintln(text, d.headline())
	line := func(label, value string) {
		if value != "" {
			fmt.Fprintf(text, "  %-10s %s\n", label, tabular.Printable(value))
		}
	}
	line("published", d.Published)
	line("replayed", d.Replayed)
	if d.Entry != nil {
		line("journal", fmt.Sprintf("partition %d, offset %d", d.Entry.Partition, d.Entry.Offset))
	}
	line("decided by", d.DecidedBy)
	fmt.Fprintln(text)
}
