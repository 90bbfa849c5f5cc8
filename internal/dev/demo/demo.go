// Package demo feeds a simulated market to a running processor and tells, day
// by day, what it did. All that it tells is read back from the public topics,
// through the client that any consumer can use.
package demo

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/send"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

var (
	// The days before the first one told give idle strikes time to become due for delisting.
	firstDay     = calendar.DateOf(2021, time.November, 15)
	firstDayTold = calendar.DateOf(2021, time.December, 6)
	// The demo asks for a strike on each side of the day that requests became dynamic.
	nextDayRequestOn = calendar.DateOf(2021, time.December, 8)
	dynamicFrom      = calendar.DateOf(2021, time.December, 13)
	// From then on days pass slowly, so that the example's series lasts for an hour or more.
	slowFrom = calendar.DateOf(2022, time.January, 1)
)

const (
	// seed gives corn a lively December.
	seed           = 58
	requestsPerDay = 3

	defaultPace = 1500 * time.Millisecond
	slowdown    = 4
	// lull is how long the events must have stopped for a day to count as told.
	lull = 100 * time.Millisecond
)

// Config says where the demo plays.
type Config struct {
	Kafka    cluster.Flags
	Rulebook *rules.Rulebook
	Out      io.Writer
	// PageURL is the address of the processor's page, if it serves one.
	PageURL string
	// Pace is how long one of the first days lasts. Zero is a pace that a person can read at.
	Pace time.Duration
	// Clearing says that the clearing service is running, so that expiries can be exercised.
	Clearing bool
}

// show is a demo under way.
type show struct {
	Config
	market    *simulator.Simulator
	publisher *send.Publisher
	client    *client.Client
	view      *client.View
	arrived   chan events.Event
	narrator  *narrator
	visitors  visitorStrikes
	expiries  expiries
}

// Run plays until ctx ends, and then returns nil. On topics that an earlier
// demo left, it goes on from that one's last day.
func Run(ctx context.Context, config Config) error {
	if err := run(ctx, config); ctx.Err() == nil {
		return err
	}
	return nil
}

func run(ctx context.Context, config Config) error {
	market, err := simulator.New(config.Rulebook, simulator.Config{Seed: seed, From: firstDay, OpenInterest: true, Requests: requestsPerDay})
	if err != nil {
		return err
	}
	producer, err := config.Kafka.Connect(ctx)
	if err != nil {
		return err
	}
	defer producer.Close()
	consumer, err := client.New(client.Config{Brokers: config.Kafka.Brokers, TopicPrefix: config.Kafka.TopicPrefix})
	if err != nil {
		return err
	}
	defer consumer.Close()
	view, err := consumer.View(ctx)
	if err != nil {
		return err
	}
	config.Pace = cmp.Or(config.Pace, defaultPace)
	s := &show{
		Config: config, market: market, client: consumer, view: view,
		publisher: send.NewPublisher(producer, config.Kafka.Topics().Settlements),
		visitors:  visitorStrikes{},
		arrived:   make(chan events.Event, 1024),
		narrator:  &narrator{out: config.Out, pageURL: config.PageURL, address: config.Kafka.Address()},
	}
	s.expiries = expiries{client: producer, names: config.Kafka.Topics().Clearing(), reports: map[events.SeriesID]*events.OpenInterest{}}
	reached := s.resume()
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return s.follow(ctx) })
	tasks.Go(func() error { return s.play(ctx, reached) })
	return tasks.Wait()
}

// resume takes over what an earlier demo left, and returns its last day.
func (s *show) resume() (last calendar.Date) {
	for _, id := range s.view.Series() {
		chain, _ := s.view.Chain(id)
		last = max(last, chain.TradeDate)
		s.visitors.adopt(chain)
	}
	return last
}

func (s *show) follow(ctx context.Context) error {
	for event, err := range s.view.Follow(ctx) {
		if err != nil {
			return err
		}
		select {
		case s.arrived <- event:
		case <-ctx.Done():
		}
	}
	return nil
}

// play feeds the market from the day that the topics have reached, which a stop may have cut short.
func (s *show) play(ctx context.Context, reached calendar.Date) error {
	s.narrator.welcome(len(s.Rulebook.Products()))
	var cast cast
	for day := range s.market.Days() {
		if day.Date < reached {
			continue
		}
		told := day.Date >= firstDayTold && day.Date > reached
		if told {
			if err := s.beginDay(ctx, day.Date, cast); err != nil {
				return err
			}
		}
		if err := s.publish(ctx, day); err != nil {
			return err
		}
		cast.update(s.market.Quotes(), day.Date)
		// With --products, nothing may have started yet.
		if cast.lead == nil || s.Rulebook.Calendar().Next(day.Date) < firstDayTold {
			continue
		}
		if err := s.listen(ctx, cast.lead.Series.ID, day.Date, s.paceOn(day.Date, told)); err != nil {
			return err
		}
		chain, _ := s.view.Chain(cast.lead.Series.ID)
		s.narrator.endDay(day.Date, chain, told)
		if err := s.exercise(ctx, day, cast.lead.Series.Product, told); err != nil {
			return err
		}
	}
	if cast.lead == nil {
		return errors.New("none of the products has started by today, so there is nothing to show")
	}
	s.narrator.close(cast.example)
	for {
		select {
		case event := <-s.arrived:
			s.narrator.hear(event)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *show) beginDay(ctx context.Context, date calendar.Date, cast cast) error {
	if cast.lead == nil {
		return nil
	}
	s.narrator.beginDay(date, cast.lead.Series.ID, cast.example)
	if date != nextDayRequestOn && date != dynamicFrom {
		return nil
	}
	stepsOut := 12
	if date == dynamicFrom {
		stepsOut = 24
	}
	request := requestAbove(cast.lead, date, stepsOut)
	request.RequestID = ownRequests + date.String()
	answer, err := s.client.Request(ctx, request)
	if err == nil {
		s.narrator.answered(answer)
	}
	return err
}

func (s *show) publish(ctx context.Context, day simulator.Day) error {
	for _, input := range day.Inputs {
		if report, ok := input.(*events.OpenInterest); ok {
			s.visitors.trade(report)
		}
		if err := s.publisher.Publish(ctx, input); err != nil {
			return err
		}
	}
	return s.publisher.Flush(ctx)
}

func (s *show) paceOn(date calendar.Date, told bool) time.Duration {
	switch {
	case !told:
		return 0
	case date < slowFrom:
		return s.Pace
	default:
		return slowdown * s.Pace
	}
}

// listen passes events to the narrator for at least the pace, and then until
// the lead series has settled for the date and the events have stopped.
func (s *show) listen(ctx context.Context, lead events.SeriesID, date calendar.Date, pace time.Duration) error {
	end, ticks := time.Now().Add(pace), time.NewTicker(lull)
	defer ticks.Stop()
	for heard := false; ; {
		select {
		case event := <-s.arrived:
			heard = true
			s.visitors.hear(event)
			s.narrator.hear(event)
		case now := <-ticks.C:
			if chain, _ := s.view.Chain(lead); !heard && chain.TradeDate >= date && !now.Before(end) {
				return nil
			}
			heard = false
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
