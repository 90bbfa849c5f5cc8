package main

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/desk"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

var errNoTimeout = cli.Usagef("--timeout must be above zero")

// answerFlags are those of every command that is answered.
type answerFlags struct {
	RequestID string        `placeholder:"ID" help:"Your own id, which makes the command safe to repeat (default: a random one)."`
	Timeout   time.Duration `default:"30s" placeholder:"DURATION" help:"How long to wait for the answer (default: ${default})."`
}

// askFlags are what a request and an override share.
type askFlags struct {
	answerFlags
	TradeDate calendar.Date `placeholder:"DATE" help:"Trade date to act on, if later than the one now open."`
}

func (f answerFlags) id() string {
	if f.RequestID == "" {
		return rand.Text()
	}
	return f.RequestID
}

func (f answerFlags) check(in events.Input) error {
	if f.Timeout <= 0 {
		return errNoTimeout
	}
	if refusal := in.Validate(); refusal != nil {
		return cli.Usagef("%w", refusal)
	}
	return nil
}

type requestCmd struct {
	Series    desk.Series `arg:"" help:"The series, by Globex or ClearPort code: OZC-2022-03."`
	Strike    desk.Strike `arg:"" help:"The strike, in the future's quote unit: 1200, -7.5 or \"585'4\"."`
	Requester string      `placeholder:"NAME" help:"Who is asking. It appears in the answer, and never in an event."`

	Ask   askFlags      `embed:""`
	Kafka cluster.Flags `embed:""`
}

func (*requestCmd) Help() string {
	return `The answer is a line of JSON. The exit status is 1 if the request is rejected or not answered.

Examples:

	processor request OZC-2022-03 1200 --brokers localhost:9092
	processor request czc-2022-03 -7 --requester desk-4`
}

func (c *requestCmd) Run(ctx context.Context, env *cli.Env) error {
	request := events.StrikeRequest{
		RequestID: c.Ask.id(), Requester: c.Requester,
		Series: c.Series.SeriesID, Strike: c.Strike.Price, TradeDate: c.Ask.TradeDate,
	}
	if err := c.Ask.check(&request); err != nil {
		return err
	}
	request.Series, _ = desk.Resolve(ctx, c.Kafka, request.Series) // The processor has the last word on a doubtful one.
	topics := c.Kafka.Topics()
	client, err := desk.Connect(ctx, c.Kafka, topics.Requests, topics.Answers)
	if err != nil {
		return err
	}
	defer client.Close()

	ctx, cancel := context.WithTimeout(ctx, c.Ask.Timeout)
	defer cancel()
	answer, err := client.Request(ctx, request)
	if err != nil {
		return desk.Unanswered(err, request.RequestID)
	}
	return desk.PrintAnswer(env.Out, answer)
}
