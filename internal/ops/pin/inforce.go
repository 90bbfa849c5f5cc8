// Package pin finds the rules that a deployment goes by, and changes them: it is
// `processor rules` and `processor upgrade`.
package pin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/live/statetopic"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// InForce is the rules of a deployment now.
type InForce struct {
	// Standing has no Rules if the deployment keeps to format 1, which does not
	// record them, and the flags are not its processors'.
	ruleset.Standing
	// Fingerprints are those in use, the latest first. There are several only
	// where instances have different flags.
	Fingerprints []string
	// Others are the rules behind the other fingerprints, where they are recorded.
	Others []*ruleset.Rules
	// Since is when the rules were pinned, or else when they first decided. It may be zero.
	Since time.Time

	History ruleset.History
	Reach   ruleset.Reach
	Members []ruleset.Member
}

// A processor is ready a moment before its first transaction records its rules.
const (
	recordPatience = 10 * time.Second
	recordPoll     = 100 * time.Millisecond
)

// Find reads the deployment, and waits a little for processors that have only just
// started. The flags count only where it does not record its rules.
func Find(ctx context.Context, client *kgo.Client, names cluster.Topics, flags *rules.Rulebook) (*InForce, error) {
	return findBy(ctx, time.Now().Add(recordPatience), client, names, flags)
}

func findBy(ctx context.Context, deadline time.Time, client *kgo.Client, names cluster.Topics, flags *rules.Rulebook) (*InForce, error) {
	for {
		f, err := findNow(ctx, client, names, flags)
		if err != nil || f.Rules != nil || f.Legacy || time.Now().After(deadline) {
			return f, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(recordPoll):
		}
	}
}

func findNow(ctx context.Context, client *kgo.Client, names cluster.Topics, flags *rules.Rulebook) (f *InForce, err error) {
	f = new(InForce)
	if f.Reach, err = ruleset.Inspect(ctx, client, names); err != nil {
		return nil, err
	}
	if f.Members, err = ruleset.Members(ctx, client, names.Group); err != nil {
		return nil, err
	}
	// The ACLs of a deployment that is not pinned need not cover the topic.
	f.History, err = ruleset.ReadHistory(ctx, client, names.Rules)
	if err != nil && (f.Reach.Foremost > 0 || !errors.Is(err, kerr.TopicAuthorizationFailed)) {
		return nil, err
	}
	switch latest := f.History.Latest(); {
	case f.Reach.Foremost > latest.Number:
		f.Standing, err = ruleset.FromState(ctx, client, names.State)
	case latest.Number > 0:
		f.Since = latest.Time
		f.Standing, err = latest.Standing()
	default:
		return f, f.findUnpinned(ctx, client, names.State, ruleset.Of(flags))
	}
	if err != nil {
		return nil, err
	}
	f.Fingerprints = []string{f.Fingerprint()}
	return f, nil
}

// IsUnborn reports whether the cluster is known to have none of the topics that record a deployment's rules.
func IsUnborn(ctx context.Context, client *kgo.Client, names cluster.Topics) bool {
	found, _, err := topicread.LookUp(ctx, client, names.Journal, names.State, names.Rules)
	return err == nil && len(found) == 0
}

// Blank returns what [Find] does once a new deployment's topics have been created.
func Blank(flags *rules.Rulebook) *InForce {
	given := ruleset.Of(flags)
	return &InForce{Standing: ruleset.Standing{Rules: given}, Reach: ruleset.Reach{Edition: given.Edition()}}
}

// IsBlank reports whether no rules are in force yet: none are pinned, and no processor has run.
func (f *InForce) IsBlank() bool { return len(f.Fingerprints) == 0 }

// Lost reports whether the books have a change that the rules topic no longer does.
func (f *InForce) Lost() bool { return f.Change > f.History.Latest().Number }

// Known returns an error that says what to give, if the rules are not known.
func (f *InForce) Known() error {
	switch {
	case f.Rules != nil:
		return nil
	case !f.Legacy:
		return errors.New("the processors have only just started, and have not recorded their rules yet; try again")
	}
	return fmt.Errorf("the processors decide with the rulebook %s, and these flags give another; %w, so give the processors' own --rules and --products",
		f.Fingerprints[0], ErrNotRecorded)
}

// ErrNotRecorded is why a command needs the processors' flags.
var ErrNotRecorded = errors.New("a deployment that release 1.0 began does not record its rules")

// A lastStretch is what decided the end of one partition.
type lastStretch struct {
	progress state.Progress
	began    time.Time
}

func (f *InForce) findUnpinned(ctx context.Context, client *kgo.Client, topic string, flags *ruleset.Rules) error {
	stretches, err := lastStretches(ctx, client, topic)
	if err != nil {
		return err
	}
	f.Legacy, f.Fingerprints = f.Reach.Edition == 0, f.inUse(stretches)
	for i, fingerprint := range f.Fingerprints {
		at := slices.IndexFunc(stretches, func(s lastStretch) bool { return s.progress.Decider().Rulebook == fingerprint })
		if at < 0 {
			continue
		}
		recorded, err := ruleset.Recorded(stretches[at].progress, stretches[at].progress.Decider())
		switch {
		case err != nil:
			return err
		case i == 0:
			f.Rules, f.Since = recorded, stretches[at].began
		case recorded != nil:
			f.Others = append(f.Others, recorded)
		}
	}
	if f.Rules != nil {
		return nil
	}
	given, err := flags.On(f.Reach.Edition)
	if err == nil && (len(f.Fingerprints) == 0 || f.Fingerprints[0] == given.Fingerprint()) {
		f.Rules = given
	}
	return err
}

// inUse goes by what the running instances say. With none, or with one of release
// 1.0, which does not say, it goes by the stretch that began last.
func (f *InForce) inUse(latestFirst []lastStretch) (fingerprints []string) {
	running := map[string]bool{}
	for _, member := range f.Members {
		running[member.Rulebook] = true
	}
	add := func(fingerprint string) {
		if fingerprint != "" && !slices.Contains(fingerprints, fingerprint) {
			fingerprints = append(fingerprints, fingerprint)
		}
	}
	for i, s := range latestFirst {
		if last := s.progress.Decider().Rulebook; running[last] || i == 0 && (len(running) == 0 || running[""]) {
			add(last)
		}
	}
	for _, member := range f.Members {
		add(member.Rulebook)
	}
	return fingerprints
}

// lastStretches returns those of the partitions that have one, the latest to begin first.
func lastStretches(ctx context.Context, client *kgo.Client, topic string) (last []lastStretch, err error) {
	began := map[int32]time.Time{}
	applied, err := statetopic.Progress(ctx, client, topic, func(record *kgo.Record) {
		if strings.HasPrefix(string(record.Key), "stretch/") {
			began[record.Partition] = record.Timestamp
		}
	})
	for partition, progress := range applied {
		if len(progress.Stretches) > 0 {
			last = append(last, lastStretch{progress, began[int32(partition)]})
		}
	}
	slices.SortStableFunc(last, func(a, b lastStretch) int { return b.began.Compare(a.began) })
	return last, err
}

// Pinned returns the pinned rulebook, for a command that only needs to know the
// products. It returns nil if there is none, or if this user may not read it.
func Pinned(ctx context.Context, client *kgo.Client, names cluster.Topics) (*rules.Rulebook, error) {
	history, err := ruleset.ReadHistory(ctx, client, names.Rules)
	switch {
	case errors.Is(err, kerr.TopicAuthorizationFailed):
		return nil, nil
	case err != nil || len(history) == 0:
		return nil, err
	}
	pinned, err := history.Latest().Standing()
	if err != nil {
		return nil, err
	}
	return pinned.Rulebook, nil
}
