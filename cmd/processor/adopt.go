package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/strikeline/strikeline/internal/cli/outfile"
	"github.com/strikeline/strikeline/internal/ops/desk"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/ops/preview"
	"github.com/strikeline/strikeline/internal/ops/reconcile"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// chainsPatience bounds a look at the chains, which an adoption can do without.
const chainsPatience = time.Minute

// checkWriteOverlay refuses any file that exists: even an earlier overlay may hold a reviewer's edits.
func (c *sendCmd) checkWriteOverlay() error {
	if c.WriteOverlay == "" {
		return nil
	}
	if !c.Reading.Adopt || !c.Preview.DryRun {
		return cli.Usagef("--write-overlay needs --adopt and --dry-run, as the overlay must be applied before anything is sent")
	}
	if _, err := os.Lstat(c.WriteOverlay); err == nil {
		return cli.Usagef("--write-overlay never replaces a file, and %s exists; remove it, or choose another name", c.WriteOverlay)
	}
	if extension := filepath.Ext(c.WriteOverlay); extension != ".yaml" && extension != ".yml" {
		return cli.Usagef("--write-overlay takes the name of a new YAML file, such as go-live.yaml")
	}
	return nil
}

// An adoptionPreview is what --adopt adds to a dry run.
type adoptionPreview struct {
	*sendCmd
	client *kgo.Client
	given  givenRules
	books  *preview.Preview

	liveBefore    []events.SeriesID
	without, with *reconcile.Result
	overlay       []byte
	noOverlay     error
}

// previewAdoption must be called before the books take any input.
func (c *sendCmd) previewAdoption(client *kgo.Client, given givenRules, books *preview.Preview) *adoptionPreview {
	a := &adoptionPreview{sendCmd: c, client: client, given: given, books: books}
	if c.Reading.Adopt {
		for _, chain := range books.Chains() {
			a.liveBefore = append(a.liveBefore, chain.Series)
		}
	}
	return a
}

// compare holds the books, which have taken the feed, against its chains.
func (a *adoptionPreview) compare(ctx context.Context, in *feed.Feed) {
	file, rulebook := in.Listing(), in.Options().Rulebooks[0]
	if len(file.Series) == 0 {
		return
	}
	if a.without = reconcile.Compare(rulebook, a.books.Chains(), file); a.WriteOverlay == "" {
		return
	}
	in.Mute()
	a.overlay, a.with, a.noOverlay = a.without.Overlay(filepath.Base(a.WriteOverlay), a.liveBefore, func(overlay rules.Overlay) (*reconcile.Result, error) {
		books, err := a.openWith(ctx, overlay)
		if err == nil {
			err = books.SendFeed(in)
		}
		if err != nil {
			return nil, err
		}
		return reconcile.Compare(rulebook, books.Chains(), file), nil
	})
}

// openWith returns the books as `rules apply --add` would leave them.
func (a *adoptionPreview) openWith(ctx context.Context, overlay rules.Overlay) (*preview.Preview, error) {
	inForce, err := a.given.knownInForce(ctx, a.client, a.Kafka.Topics())
	if err != nil {
		return nil, err
	}
	rulebook, err := inForce.Set().With(overlay).Load()
	if err != nil {
		return nil, err
	}
	books, err := preview.Open(ctx, a.client, a.Kafka.Topics(), inForce.Standing, preview.Flags{}.Report(io.Discard, io.Discard))
	if err != nil {
		return nil, err
	}
	return books, books.Switch(ruleset.Standing{Rules: ruleset.Of(rulebook), Change: inForce.Change + 1})
}

// finish prints the difference, and writes the overlay if one was asked for.
func (a *adoptionPreview) finish(env *cli.Env) error {
	if a.without == nil {
		if a.WriteOverlay != "" {
			return errors.New("no overlay was written, as no file has a chain to adopt")
		}
		return nil
	}
	w := env.Out
	if a.Preview.Format == "json" {
		w = env.Err
	}
	say := func(format string, args ...any) { fmt.Fprintln(w, tabular.Printable(fmt.Sprintf(format, args...))) }
	fmt.Fprint(w, "\nAfter the adoption, `processor reconcile` would print this.\n\n")
	if err := a.without.Write(w, tabular.Plain); err != nil {
		return err
	}
	fmt.Fprintln(w)
	switch {
	case a.WriteOverlay == "" && a.without.InOtherUnit():
		return errors.New("the file's strikes seem to be in another unit, so the real run would send nothing")
	case a.WriteOverlay == "":
		if len(a.without.Doubts) == 0 && a.without.Apart().StrikesOnlyLive > 0 {
			say("--write-overlay FILE.yaml looks for an overlay that narrows this; see docs/go-live.md.")
		}
	case errors.Is(a.noOverlay, reconcile.ErrNothingToClose):
		say("No overlay was written: %v.", a.noOverlay)
	case a.noOverlay != nil:
		return fmt.Errorf("no overlay was written: %w", a.noOverlay)
	default:
		if err := outfile.Create(a.WriteOverlay, a.overlay); err != nil {
			return fmt.Errorf("--write-overlay: %w", err)
		}
		say("Wrote %s, which leaves this difference. %s", a.WriteOverlay, a.with.Apart())
		say("Review its comments, and put it in force with `processor rules apply --add` before you send any price.")
	}
	return nil
}

// unitCheck refuses to adopt strikes in another unit. It holds them against the live
// chains and those that the files' own prices give, so it needs no right to read the books.
func unitCheck(ctx context.Context, kafka cluster.Flags) func(*feed.Feed) error {
	return func(in *feed.Feed) error {
		defer in.Mute()()
		rulebook := in.Options().Rulebooks[0]
		market := engine.NewMarket(rulebook)
		for row, err := range in.Rows() {
			if err != nil {
				return nil //nolint:nilerr // Sending meets the same fault, and reports it with the rows before it.
			}
			if row.Input != nil {
				market.Apply(row.Input)
			}
		}
		ctx, cancel := context.WithTimeout(ctx, chainsPatience)
		defer cancel()
		chains, _ := desk.Chains(ctx, kafka) // A feed's user may not be allowed to read them.
		for book := range market.Books() {
			chains = append(chains, preview.ChainsOf(book)...)
		}
		if result := reconcile.Compare(rulebook, chains, in.Listing()); result.InOtherUnit() {
			return fmt.Errorf("nothing was sent. %s For a table, --strike-unit converts them. If the strikes are right, list them with `processor override add`", result.UnitDoubt())
		}
		return nil
	}
}

// warnOfDifference follows a real adoption. It only warns, as the chains have been sent.
func (c *sendCmd) warnOfDifference(ctx context.Context, env *cli.Env, files inputFiles) {
	const unchecked = "The rules may list more than the file has; check that with `processor reconcile`."
	if len(files.listing.Series) == 0 {
		return
	}
	if !c.Wait && c.AdoptWait <= 0 {
		fmt.Fprintln(env.Err, unchecked)
		return
	}
	ctx, cancel := context.WithTimeout(ctx, chainsPatience)
	defer cancel()
	live, err := desk.Chains(ctx, c.Kafka)
	if err != nil {
		fmt.Fprintf(env.Err, "%s The chains could not be read: %v\n", unchecked, err)
		return
	}
	if result := reconcile.Compare(files.rulebook, live, *files.listing); !result.Agrees() {
		fmt.Fprintln(env.Err, "Warning: the live chains do not agree with the file's.", result.Summary())
		for _, doubt := range result.Doubts {
			fmt.Fprintln(env.Err, tabular.Printable(doubt))
		}
		fmt.Fprintln(env.Err, "`processor reconcile` names each series; see docs/go-live.md.")
	}
}
