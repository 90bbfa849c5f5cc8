package main

import (
	"context"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/ops/send"
	"github.com/strikeline/strikeline/pkg/rules"
)

// inputFiles are files, and how to read them.
type inputFiles struct {
	paths    []string
	flags    feed.Flags
	rulebook *rules.Rulebook
	// divert, if set, is told of each bad row, and reports whether it will print the row itself.
	divert func(feed.Problem) bool
	// check, if set, may refuse the files before they are used.
	check func(*feed.Feed) error
	// listing, if set, is given the chains of files that were used without an error.
	listing *feed.Listing
}

func (f inputFiles) send(ctx context.Context, env *cli.Env, publisher *send.Publisher) error {
	return f.read(ctx, env, func(in *feed.Feed) error { return publisher.Send(ctx, in) })
}

// read has the files used, and says what became of their rows.
func (f inputFiles) read(ctx context.Context, env *cli.Env, use func(*feed.Feed) error) error {
	console := feed.NewConsole(env.Err, cli.IsTerminal(env.Err))
	in, err := feed.Open(ctx, f.paths, feed.Options{
		Flags: f.flags, Rulebooks: []*rules.Rulebook{f.rulebook}, Stdin: env.In, Progress: console.Progress,
		Report: func(problem feed.Problem) {
			if problem.Code == "" || f.divert == nil || !f.divert(problem) {
				console.Report(problem)
			}
		},
	})
	if err != nil {
		return err
	}
	defer in.Close()
	if f.check != nil {
		if err := f.check(in); err != nil {
			return err
		}
	}
	if err = use(in); err == nil && f.listing != nil {
		*f.listing = in.Listing()
	}
	return console.Finish(in, err)
}
