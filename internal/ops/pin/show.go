package pin

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/strikeline/strikeline/internal/cli/outfile"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Summary is what `rules show` prints.
type Summary struct {
	Pinned bool `json:"pinned"`
	// Change is the number of the pinned change, and Switched says that every book has it.
	Change   int  `json:"change"`
	Switched bool `json:"switched"`
	// Upgraded is false while release 1.0 can still run the deployment.
	Upgraded bool   `json:"upgraded"`
	Edition  int    `json:"edition"`
	Rulebook string `json:"rulebook"`
	// Overlays and Products are null where they are not known. No products stand for all.
	Overlays  []shownOverlay `json:"overlays"`
	Products  []string       `json:"products"`
	Since     time.Time      `json:"since,omitzero"`
	Instances int            `json:"instances"`
	History   []shownChange  `json:"history"`
	Notes     []string       `json:"notes"`

	described string
}

type shownOverlay struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Text        string `json:"text"`
}

type shownChange struct {
	Change   int       `json:"change"`
	Time     time.Time `json:"time"`
	Operator string    `json:"operator"`
	Note     string    `json:"note,omitempty"`
	Release  string    `json:"release"`
	Rulebook string    `json:"rulebook"`
	What     string    `json:"what"`
}

// Summarize describes the rules in force, and each change that led to them.
func (f *InForce) Summarize() (*Summary, error) {
	s := &Summary{
		Pinned: f.Change > 0, Change: f.Change, Switched: f.Reach.Hindmost >= f.Change, Upgraded: !f.Legacy,
		Edition: max(f.Reach.Edition, int(rules.FirstEdition)), Since: f.Since.UTC(), Instances: len(f.Members),
		History: []shownChange{}, Notes: f.notes(),
	}
	if f.Rules == nil {
		s.Rulebook, s.described = f.Fingerprints[0], fmt.Sprintf("edition %d, with overlays and products that are not recorded", s.Edition)
	} else {
		set := f.Set()
		s.Edition, s.Rulebook, s.described = f.Edition(), f.Fingerprint(), ruleset.Describe(set)
		s.Overlays, s.Products = []shownOverlay{}, append([]string{}, set.Products...)
		for _, overlay := range set.Overlays {
			s.Overlays = append(s.Overlays, shownOverlay{ruleset.NameOf(overlay), overlay.Description(), string(overlay.Text())})
		}
	}
	var before *rules.Rulebook
	for _, change := range f.History {
		after, err := change.Standing()
		if err != nil {
			return nil, err
		}
		what := "pins " + ruleset.Describe(after.Set())
		if before != nil {
			what = ruleset.Compare(before, after.Rulebook).String()
		}
		s.History = append(s.History, shownChange{change.Number, change.Time.UTC(), change.Operator, change.Note, change.Release, after.Fingerprint(), what})
		before = after.Rulebook
	}
	return s, nil
}

func (f *InForce) notes() []string {
	notes := []string{}
	note := func(holds bool, text string) {
		if holds {
			notes = append(notes, text)
		}
	}
	note(f.Legacy, "Release 1.0 began this deployment, and can still run it. `processor upgrade` moves it on, and pins the rules.")
	note(f.Legacy && f.Rules == nil, "To see whether some --rules and --products are the processors', give them to this command.")
	note(f.IsBlank(), "Nothing has been decided yet, so these are only the rules that the flags would give.")
	note(!f.Legacy && f.Change == 0, "A restart with other flags would change the rules. `processor rules apply --add` pins them as they are.")
	note(len(f.Fingerprints) > 1, "THE PROCESSORS DISAGREE: their flags give the rulebooks "+strings.Join(f.Fingerprints, " and ")+".")
	note(f.Reach.Hindmost < f.Change, "Some books have not switched to the latest change yet.")
	note(f.Lost(), "THE RULES TOPIC HAS LOST THIS CHANGE, which was read from the state. `processor rules apply --add` writes it again.")
	note(f.Change > 0 && f.Set().Edition < rules.NewestEdition(), "This release has a newer edition, to which `processor upgrade` moves.")
	return notes
}

// WriteJSON writes the summary as one JSON object.
func (s *Summary) WriteJSON(w io.Writer) error {
	return tabular.WriteObject(w, s)
}

const timeLayout = "2006-01-02 15:04:05 MST"

// WriteText writes the summary for a person.
func (s *Summary) WriteText(w io.Writer) error {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintln(&text, tabular.Printable(fmt.Sprintf(format, args...))) }
	source := "the processors' flags"
	if s.Pinned {
		source = fmt.Sprint("pinned by change ", s.Change)
	}
	if !s.Since.IsZero() {
		source += ", since " + s.Since.Format(timeLayout)
	}
	line("Rules      %s", s.described)
	line("Source     %s", source)
	line("Rulebook   %s", s.Rulebook)
	line("Running    %s", prose.Count(s.Instances, "instance"))
	for _, overlay := range s.Overlays {
		line("Overlay    %s: %s", overlay.Name, cmp.Or(strings.TrimSpace(overlay.Description), "no description"))
	}
	if len(s.History) > 0 {
		table := tabular.Table{Columns: []tabular.Column{{Title: "Change"}, {Title: "When"}, {Title: "Operator"}, {Title: "What", Wrap: 44}, {Title: "Note", Wrap: 30}}}
		for _, c := range s.History {
			table.Add(tabular.Int(c.Change), tabular.Text(c.Time.Format(timeLayout)), tabular.Text(c.Operator), tabular.Text(c.What), tabular.Text(c.Note))
		}
		line("")
		if err := table.Write(&text, tabular.Plain); err != nil {
			return err
		}
	}
	for _, note := range s.Notes {
		line("")
		line("%s", note)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Export writes the overlays in force into a folder, and returns their paths in
// order. It replaces no file that has other text.
func (f *InForce) Export(dir string) (paths []string, err error) {
	if err := cmp.Or(f.Known(), os.MkdirAll(dir, 0o777)); err != nil {
		return nil, err
	}
	for i, overlay := range f.Set().Overlays {
		name := ruleset.NameOf(overlay)
		if !filepath.IsLocal(name) || name == "." {
			name = "overlay.yaml"
		}
		path := filepath.Join(dir, name)
		if slices.Contains(paths, path) {
			path = filepath.Join(dir, fmt.Sprint(i+1, "-", name))
		}
		if err := outfile.Create(path, overlay.Text()); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
