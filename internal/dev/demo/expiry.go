package demo

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/live/clearing"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/ops/send"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

const members = 6

// expiries takes the lead product's series through exercise and assignment.
type expiries struct {
	client *kgo.Client
	names  cluster.ClearingTopics
	// reports are each series' latest open interest.
	reports map[events.SeriesID]*events.OpenInterest
}

// exercise notes the day's open interest, and clears the product's series that expires, if any.
func (s *show) exercise(ctx context.Context, day simulator.Day, product *rules.Product, told bool) error {
	cutoff := &events.ExerciseCutoff{TradeDate: day.Date, Prices: map[events.Contract]events.Price{}, Products: []string{product.Code}, Confirmed: true}
	for _, input := range day.Inputs {
		switch input := input.(type) {
		case *events.SettlementPrice:
			cutoff.Prices[input.Contract()] = input.Price
		case *events.OpenInterest:
			if s.Rulebook.Product(input.Series.Product) == product {
				s.expiries.reports[input.Series] = input
			}
		}
	}
	for id, report := range s.expiries.reports {
		series, err := s.Rulebook.Series(id)
		if err != nil || series.LastTradingDay > day.Date {
			continue
		}
		delete(s.expiries.reports, id)
		var legs []events.Price
		for _, contract := range series.Underlying() {
			legs = append(legs, cutoff.Prices[contract])
		}
		terms := product.TermsOn(day.Date)
		if !s.Clearing || !told || series.LastTradingDay < day.Date || slices.Contains(legs, 0) || !terms.CanBeExercised() || terms.Exercise.CutoffDays > 0 {
			continue
		}
		completed, err := s.expiries.clear(ctx, &events.OpenInterest{Series: id, TradeDate: day.Date, Strikes: report.Strikes}, cutoff)
		if err != nil {
			return err
		}
		if completed != nil {
			s.narrator.exercised(completed, product.Price(legs))
		}
	}
	return nil
}

// clear returns nil if the positions or the cutoff are refused, as when a visitor has been there first.
func (e *expiries) clear(ctx context.Context, report *events.OpenInterest, cutoff *events.ExerciseCutoff) (completed *events.ExerciseCompleted, err error) {
	tail, err := clearing.FromNow(ctx, e.client, e.names)
	if err != nil {
		return nil, err
	}
	publisher := send.NewPublisher(e.client, e.names.Inputs)
	for _, part := range simulator.Split(report, members, rand.New(rand.NewPCG(seed, uint64(report.TradeDate)))) {
		if err := publisher.Publish(ctx, part); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(publisher.Publish(ctx, cutoff), publisher.Flush(ctx)); err != nil {
		return nil, err
	}
	err = tail.Until(ctx, func(record events.Record) bool {
		_, refused := record.(*events.InputRejected)
		completed, _ = record.(*events.ExerciseCompleted)
		return refused || completed != nil && completed.Series == report.Series
	})
	return completed, err
}
