package verify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/live/journal/replay"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// Report is what a verification found.
type Report struct {
	// Rulebook is the fingerprint of the rules that replayed the journal's end, and Release is this one.
	Rulebook string `json:"rulebook"`
	Release  string `json:"release"`
	// Earlier are the fingerprints of the --earlier rulebooks, as release 1.0 gave them.
	Earlier []string `json:"earlier,omitempty"`
	// Entries counts the journal entries replayed, and Series the series on either side.
	Entries int64 `json:"entries"`
	Series  int   `json:"series"`
	// Events, Answers and Rejects count the published records that matched.
	Events  int64 `json:"events"`
	Answers int64 `json:"answers"`
	Rejects int64 `json:"rejects"`
	// Later counts records that were published during the verification, and not checked.
	Later int64 `json:"later"`
	// Differences holds the first for each series, then answers and rejects.
	// Unlisted counts the answers and rejects past the first hundred of each.
	Differences []Difference `json:"differences"`
	Unlisted    int          `json:"unlisted"`
	// Stretches says what decided each part of the journal.
	Stretches []Stretch `json:"stretches"`
	// Trimmed names the output topics whose oldest records are gone, and so were not checked.
	Trimmed []string `json:"trimmed,omitempty"`
	// Unused describes the given flags that are the rules of no stretch.
	Unused []string `json:"unused_flags,omitempty"`

	history *replay.History
	// firstStretch says where each partition's begin in Stretches.
	firstStretch []int
	state        []*state.Partition
}

// Kind says how a record differs.
type Kind string

// The kinds of difference. An answer or a reject that changed is one missing and one extra.
const (
	Changed Kind = "changed" // the replay has another event in its place
	Missing Kind = "missing" // replayed, and not published
	Extra   Kind = "extra"   // published, and not replayed
)

// Difference is one record on which the replay and the topics disagree.
type Difference struct {
	Kind  Kind   `json:"kind"`
	Topic string `json:"topic"`
	// Key is the series or the request id. Seq is the event's place in its series.
	Key       string `json:"key,omitempty"`
	Seq       uint64 `json:"seq,omitempty"`
	Published string `json:"published,omitempty"`
	Replayed  string `json:"replayed,omitempty"`
	// Entry is the journal entry that caused the replayed record.
	Entry *Place `json:"entry,omitempty"`
	// DecidedBy is the fingerprint of the rulebook that was live there, where known.
	DecidedBy string `json:"decided_by,omitempty"`
}

// Place is where an entry lies in the journal.
type Place struct {
	Partition int32 `json:"partition"`
	Offset    int64 `json:"offset"`
}

// Stretch is the offsets From up to To of a journal partition, which one rulebook and release decided.
type Stretch struct {
	Partition int32  `json:"partition"`
	From      int64  `json:"from"`
	To        int64  `json:"to"`
	Rulebook  string `json:"rulebook"`
	Release   string `json:"release"`
	// Change is the number of the change that pinned its rules, if one did.
	Change int `json:"change,omitempty"`
	// Entries counts the inputs among its entries.
	Entries int64 `json:"entries"`
	// ReplayedWith is the fingerprint of the rules that replayed it, and Rules describes them.
	ReplayedWith string        `json:"replayed_with"`
	Rules        string        `json:"rules"`
	Source       replay.Source `json:"source"`
}

func newReport(history *replay.History, flags replay.Flags) *Report {
	report := &Report{Rulebook: history.Latest().Fingerprint(), Release: cli.Version(), Differences: []Difference{}, Stretches: []Stretch{}, history: history}
	for i, rulebook := range flags.Rulebooks {
		set := rulebook.Set()
		if (i > 0 || flags.Given()) && !history.Uses(i) {
			report.Unused = append(report.Unused, asFlags(set, i > 0))
		}
		if i == 0 {
			continue
		}
		if first, err := set.On(rules.FirstEdition).Load(); err == nil {
			report.Earlier = append(report.Earlier, first.Fingerprint())
		}
	}
	for partition, stretches := range history.Stretches {
		report.firstStretch = append(report.firstStretch, len(report.Stretches))
		for _, s := range stretches {
			report.Stretches = append(report.Stretches, Stretch{
				Partition: int32(partition), From: s.From, To: s.To, Rulebook: s.Rulebook, Release: s.Release, Change: s.Change,
				ReplayedWith: s.Under.Fingerprint(), Rules: ruleset.Describe(s.Under.Set()), Source: s.Source,
			})
		}
	}
	return report
}

// asFlags writes a rule set as a user gave it.
func asFlags(set rules.Set, earlier bool) string {
	var words []string
	for _, overlay := range set.Overlays {
		words = append(words, "--rules", overlay.Name())
	}
	if len(set.Products) > 0 {
		words = append(words, "--products", strings.Join(set.Products, ","))
	}
	if earlier {
		return "--earlier='" + strings.Join(words, " ") + "'"
	}
	return strings.Join(words, " ")
}

func (r *Report) countEntry(partition int32, offset int64) {
	r.Entries++
	if i := r.history.Index(partition, offset); i >= 0 {
		r.Stretches[r.firstStretch[partition]+i].Entries++
	}
}

// State returns each journal partition's books, as the replay left them.
func (r *Report) State() []*state.Partition { return r.state }

func (r *Report) has(source replay.Source) bool {
	return slices.ContainsFunc(r.Stretches, func(s Stretch) bool { return s.Source == source && s.Entries > 0 })
}

// Err returns nil if what was published is what the replay gives.
func (r *Report) Err() error {
	if len(r.Differences) == 0 {
		return nil
	}
	claim, hint := "what was published is not what the journal gives", ""
	switch {
	case r.has(replay.Imposed):
		claim = "these rules would not have given what was published"
	case r.has(replay.Guessed):
		hint = "; the rules that decided part of it are not recorded, so give the --rules and --products that the processors had then, and any that they had before as --earlier"
	}
	return fmt.Errorf("%s: %s, starting with %s%s", claim,
		prose.Count(len(r.Differences)+r.Unlisted, "difference"), r.Differences[0].headline(), hint)
}
