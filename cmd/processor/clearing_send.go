package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/clearingdesk"
	"github.com/strikeline/strikeline/internal/ops/desk"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// clearingFlags are what the commands that write to the clearing service share.
type clearingFlags struct {
	Timeout time.Duration `default:"2m" placeholder:"DURATION" help:"How long to wait for the brokers, and then for the service (default: ${default})."`
	Kafka   cluster.Flags `embed:""`
}

func (f clearingFlags) open(ctx context.Context) (*clearingdesk.Desk, error) {
	if f.Timeout <= 0 {
		return nil, errNoTimeout
	}
	return clearingdesk.Open(ctx, f.Kafka, f.Kafka.Topics().Clearing().Inputs)
}

// sendAndWait prints what came of a batch, and fails if any of it was refused.
func (f clearingFlags) sendAndWait(ctx context.Context, env *cli.Env, at *clearingdesk.Desk, batch *clearingdesk.Batch) error {
	result, err := at.SendAndWait(ctx, batch, f.Timeout)
	if err != nil {
		return err
	}
	for _, line := range append(result.Warnings, result.Refused...) {
		fmt.Fprintln(env.Err, line)
	}
	var exercised, abandoned int64
	for _, series := range result.Completed {
		exercised, abandoned = exercised+series.Exercised, abandoned+series.Abandoned
	}
	fmt.Fprintf(env.Err, "Sent %s. Decided %s series: %s exercised and assigned, %s abandoned.\n",
		prose.Count(len(batch.Values), "record"), prose.Number(len(result.Completed)), prose.Count(exercised, "contract"), prose.Number(abandoned))
	if len(result.Refused) > 0 {
		return fmt.Errorf("the service refused %s", prose.Count(len(result.Refused), "record"))
	}
	return nil
}

type clearingSendCmd struct {
	Files []string `arg:"" name:"file" help:"Positions, instructions and cutoffs as JSON lines: files, or - for standard input."`
	Wait  bool     `help:"Wait until the records are decided, print those refused, and exit 1 if there are any."`
	clearingFlags
}

func (*clearingSendCmd) Help() string {
	return `Records go in the order of the files. If any cannot be read, none is sent. To try them first, use "replay exercise".

Examples:

	processor clearing send positions-2022-02-18.jsonl --wait`
}

func (c *clearingSendCmd) Run(ctx context.Context, env *cli.Env) error {
	batch, err := clearingdesk.ReadBatch(c.Files, env.In)
	if err != nil {
		return err
	}
	at, err := c.open(ctx)
	if err != nil {
		return err
	}
	defer at.Close()
	if c.Wait {
		return c.sendAndWait(ctx, env, at, batch)
	}
	if _, err = at.Send(ctx, batch, c.Timeout); err == nil {
		fmt.Fprintf(env.Err, "Sent %s. `processor clearing status` shows any that are refused.\n", prose.Count(len(batch.Values), "record"))
	}
	return err
}

type clearingInstructCmd struct {
	Series   desk.Series `arg:"" help:"The series: OZC-2022-03."`
	Strike   desk.Strike `arg:"" help:"The strike, in the future's quote unit."`
	Right    string      `arg:"" enum:"call,put" help:"call or put."`
	Action   string      `arg:"" enum:"exercise,abandon" help:"exercise or abandon."`
	Quantity int64       `arg:"" help:"Contracts. 0 cancels the account's earlier instruction."`

	Member    string        `required:"" placeholder:"NAME" help:"The clearing member, as the positions name it."`
	Account   string        `required:"" placeholder:"NAME" help:"Its account, as the positions name it."`
	TradeDate calendar.Date `env:"-" placeholder:"DATE" help:"The trade date that it is for (default: today in Chicago)."`
	RequestID string        `env:"-" placeholder:"ID" help:"An id that makes it safe to send again (default: a new one)."`
	clearingFlags
}

func (*clearingInstructCmd) Help() string {
	return `It replaces the account's earlier instruction in that option. The answer is a line of JSON. The exit status is 1 if it is rejected or not answered.

Examples:

	processor clearing instruct OZC-2022-03 600 call abandon 3 --member 101 --account house --trade-date 2022-02-18`
}

func (c *clearingInstructCmd) Run(ctx context.Context, env *cli.Env) error {
	in := &events.ExerciseInstruction{
		RequestID: answerFlags{RequestID: c.RequestID}.id(), Series: c.Series.SeriesID, TradeDate: cmp.Or(c.TradeDate, chicago.Today()),
		Holding: events.Holding{Member: c.Member, Account: c.Account, Strike: c.Strike.Price, Right: events.Right(c.Right)},
		Action:  events.ExerciseAction(c.Action), Quantity: c.Quantity,
	}
	if refusal := in.Validate(); refusal != nil {
		return cli.Usagef("%w", refusal)
	}
	at, err := c.open(ctx)
	if err != nil {
		return err
	}
	defer at.Close()
	answer, err := at.Instruct(ctx, in, c.Timeout)
	if err != nil {
		return err
	}
	fmt.Fprintf(env.Out, "%s\n", events.AppendJSON(nil, answer))
	if answer.Status == events.InstructionRejected {
		return fmt.Errorf("rejected: %s", answer.Message)
	}
	if answer.Warning != "" {
		fmt.Fprintln(env.Err, "Warning:", answer.Warning)
	}
	return nil
}
