package chaos

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const (
	requestsADay = 20
	tick         = 25 * time.Millisecond
)

// firstDay is some weeks before requests became dynamic, so that even a short
// run has both queued and immediate requests.
var firstDay = calendar.DateOf(2021, time.November, 15)

// A market feeds the rig at a steady rate.
type market struct {
	rig    *rig
	cancel context.CancelFunc
	done   chan struct{}
	bursts chan *burst

	sent    int
	date    atomic.Int32
	failure atomic.Pointer[error]
}

// startMarket sends the simulated market, with an operator's slips and their undoing if it is to slip.
func (r *rig) startMarket(ctx context.Context, slips bool) (*market, error) {
	inputs, err := r.simulate(firstDay, 0)
	if err != nil {
		return nil, err
	}
	if slips {
		inputs = withSlips(r.Seed, inputs)
	}
	feeding, cancel := context.WithCancel(ctx)
	m := &market{rig: r, cancel: cancel, done: make(chan struct{}), bursts: make(chan *burst)}
	go func() {
		defer close(m.done)
		began, rush := time.Now(), new(burst)
		for date, record := range r.records(inputs) {
			m.date.Store(int32(max(date, m.today())))
			select {
			case rush = <-m.bursts:
			default:
			}
			sofar := time.Duration(m.sent) * time.Second / time.Duration(r.Rate)
			switch rush.left--; {
			case rush.left > 0:
			case rush.left == 0:
				close(rush.sent)
				select {
				case <-rush.over:
				case <-feeding.Done():
				}
				began = time.Now().Add(-sofar)
			case time.Since(began) < sofar:
				sleep(feeding, max(tick, sofar-time.Since(began)))
			}
			if feeding.Err() != nil {
				return
			}
			m.send(ctx, record)
		}
		r.logf("the simulated market has reached today, and ends; lower --rate")
	}()
	return m, nil
}

// A burst is inputs sent all at once, and then a silence until it is over.
type burst struct {
	left       int
	sent, over chan struct{}
}

// burst returns when Kafka has the inputs. The market is silent until resume is called.
func (m *market) burst(ctx context.Context, inputs int) (resume func(), err error) {
	b := &burst{left: inputs + 1, sent: make(chan struct{}), over: make(chan struct{})}
	for bursts := m.bursts; ; {
		select {
		case bursts <- b:
			bursts = nil
		case <-b.sent:
			return func() { close(b.over) }, m.rig.client.Flush(ctx)
		case <-m.done:
			return func() {}, errors.New("the market has ended")
		}
	}
}

// today returns the trade date that the market has reached.
func (m *market) today() calendar.Date { return max(firstDay, calendar.Date(m.date.Load())) }

// send relies on the idempotent producer, which retries for as long as it takes.
func (m *market) send(ctx context.Context, record *kgo.Record) {
	m.sent++
	m.rig.client.Produce(ctx, record, func(_ *kgo.Record, err error) {
		if err != nil {
			m.failure.CompareAndSwap(nil, &err)
		}
	})
}

// flush returns how many inputs were sent, once Kafka has acknowledged them all.
func (m *market) flush(ctx context.Context) (int, error) {
	if err := m.rig.client.Flush(ctx); err != nil {
		return 0, err
	}
	if failure := m.failure.Load(); failure != nil {
		return 0, fmt.Errorf("send the market: %w", *failure)
	}
	return m.sent, nil
}

func (m *market) stop() {
	m.cancel()
	<-m.done
}

func (r *rig) simulate(from, to calendar.Date) (iter.Seq[events.Input], error) {
	simulated, err := simulator.New(r.rulebook, simulator.Config{Seed: r.Seed, From: from, To: to, OpenInterest: true, Requests: requestsADay})
	if err != nil {
		return nil, err
	}
	return simulated.Inputs(), nil
}

// records returns the inputs with their dates, and with the blemishes of a real feed: now
// and then one is sent twice, or is cut off.
func (r *rig) records(inputs iter.Seq[events.Input]) iter.Seq2[calendar.Date, *kgo.Record] {
	const blemishOneIn = 200
	topics := r.direct.Topics()
	return func(yield func(calendar.Date, *kgo.Record) bool) {
		random := rand.New(rand.NewPCG(r.Seed, 1))
		for input := range inputs {
			topic, value := topics.Settlements, events.AppendJSON(nil, input)
			if _, isRequest := input.(*events.StrikeRequest); isRequest {
				topic = topics.Requests
			}
			values := [][]byte{value}
			switch random.IntN(blemishOneIn) {
			case 0:
				values = append(values, value)
			case 1:
				values = append(values, value[:len(value)/2])
			}
			for _, value := range values {
				if !yield(input.Date(), &kgo.Record{Topic: topic, Value: value}) {
					return
				}
			}
		}
	}
}
