package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/preview"
	"github.com/strikeline/strikeline/internal/ops/send"
)

type sendCmd struct {
	Files []string `arg:"" name:"file" help:"Prices, requests and open interest: files, folders, or - for standard input."`

	Preview   preview.Flags `embed:""`
	Wait      bool          `help:"Wait until the inputs are decided, print those that were refused, and fail if there are any."`
	Timeout   time.Duration `default:"1m" placeholder:"DURATION" help:"How long --wait goes on while the processors take nothing (default: ${default})."`
	AdoptWait time.Duration `default:"30s" placeholder:"DURATION" help:"How long --adopt waits for the processor to confirm the chains (default: ${default}). 0 does not wait."`

	WriteOverlay string `env:"-" writes:"" placeholder:"FILE.yaml" help:"With --adopt and --dry-run, write a new overlay that keeps the rules from listing what the files lack."`

	cli.RulesFlags
	Reading feed.Flags    `embed:""`
	Kafka   cluster.Flags `embed:""`
}

func (*sendCmd) Help() string {
	return `Reads the same formats as replay. Rows of products that the rulebook lacks are not sent, so unless the rules are pinned and you may read the rules topic, give it the processor's --rules. Prices from before the rules start are sent.

Examples:

    processor send stlags.txt --brokers kafka:9092 --dry-run
    processor send stlags.txt --brokers kafka:9092 --wait
    processor send --adopt --strict prices.csv chains.csv --brokers kafka:9092`
}

func (c *sendCmd) Run(ctx context.Context, env *cli.Env) error {
	if c.Wait && c.Timeout <= 0 {
		return errNoTimeout
	}
	if err := c.checkWriteOverlay(); err != nil {
		return err
	}
	client, given, err := connect(ctx, c.Kafka, c.RulesFlags)
	if err != nil {
		return err
	}
	defer client.Close()
	names := c.Kafka.Topics()
	if _, err := cluster.Describe(ctx, client, names.Settlements); err != nil {
		return err
	}
	rulebook, err := given.orPinned(ctx, env, client, names)
	if err != nil {
		return err
	}
	files := inputFiles{paths: c.Files, flags: c.Reading, rulebook: rulebook}
	if c.Reading.Adopt && !c.Preview.DryRun {
		files.listing, files.check = new(feed.Listing), unitCheck(ctx, c.Kafka)
		defer c.warnOfDifference(ctx, env, files)
	}
	switch {
	case c.Preview.DryRun:
		return c.preview(ctx, env, client, files, given)
	case c.Wait:
		return c.sendAndWait(ctx, env, client, files)
	case c.Reading.Adopt && c.AdoptWait > 0:
		err = c.adopt(ctx, env, client, files)
	default:
		err = files.send(ctx, env, send.NewPublisher(client, names.Settlements))
	}
	if err == nil {
		fmt.Fprintf(env.Err, "The processor may still refuse some inputs, and says so on %s and its page. With --wait, they are printed here.\n", names.Rejects)
	}
	return err
}

func (c *sendCmd) preview(ctx context.Context, env *cli.Env, client *kgo.Client, files inputFiles, given givenRules) error {
	report := c.Preview.Report(env.Out, env.Err)
	books, err := openPreview(ctx, client, c.Kafka.Topics(), given, report)
	if err != nil {
		return err
	}
	var unusable error
	adoption := c.previewAdoption(client, given, books)
	files.divert = func(bad feed.Problem) bool { report.Skip(bad); return true }
	err = files.read(ctx, env, func(in *feed.Feed) (err error) {
		if err = books.SendFeed(in); err == nil {
			unusable = in.Unusable()
			adoption.compare(ctx, in)
		}
		return err
	})
	if err != nil && unusable == nil {
		return err
	}
	return errors.Join(cmp.Or(report.Finish(), unusable), adoption.finish(env))
}

func (c *sendCmd) sendAndWait(ctx context.Context, env *cli.Env, client *kgo.Client, files inputFiles) error {
	outcome, err := send.WatchOutcome(ctx, client, c.Kafka.Topics(), files.rulebook)
	if err != nil {
		return fmt.Errorf("nothing was sent, as --wait could not follow it: %w", err)
	}
	defer outcome.Close()
	publisher := send.NewPublisher(client, c.Kafka.Topics().Settlements)
	publisher.OnSent = outcome.Sent
	bad, badRows := map[feed.Problem]bool{}, 0
	files.divert = func(row feed.Problem) bool { bad[row], badRows = true, badRows+1; return false }
	if err := files.send(ctx, env, publisher); err != nil {
		return err
	}

	refused, err := outcome.Await(ctx, c.Timeout)
	if err != nil {
		return fmt.Errorf("the inputs were sent and will be acted on, but their outcome is not known: %w", err)
	}
	refused = slices.DeleteFunc(refused, func(problem feed.Problem) bool { return bad[problem] }) // They have been printed.
	for _, problem := range refused {
		fmt.Fprintln(env.Err, tabular.Printable(fmt.Sprintf("%s: refused (%s): %s", problem.Place, problem.Code, problem.Cause)))
	}
	if count := badRows + len(refused); count == 1 {
		return errors.New("1 input was refused")
	} else if count > 1 {
		return fmt.Errorf("%s inputs were refused", prose.Number(count))
	}
	fmt.Fprintln(env.Err, "The processor has decided them all, and refused none.")
	return nil
}

func (c *sendCmd) adopt(ctx context.Context, env *cli.Env, client *kgo.Client, files inputFiles) error {
	adoption, err := send.WatchAdoption(ctx, client, c.Kafka.Topics().Answers)
	if err != nil {
		return fmt.Errorf("%w; to adopt without reading the answers, pass --adopt-wait 0", err)
	}
	return files.read(ctx, env, func(in *feed.Feed) error {
		if err := send.NewPublisher(client, c.Kafka.Topics().Settlements).Send(ctx, in); err != nil {
			return err
		}
		// The processor may simply not have been started yet.
		err := adoption.Confirm(ctx, in, c.AdoptWait)
		if errors.Is(err, send.ErrUnconfirmed) && !c.Reading.Strict {
			fmt.Fprintln(env.Err, err)
			return nil
		}
		return err
	})
}
