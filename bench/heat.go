package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// heat is the lanes of one venue, and the inputs that they get.
type heat struct {
	*bench
	venue  *venue
	author *author
	lanes  []*lane
	// latest is the last backlog that the lanes were given.
	latest backlog
	round  int
}

func (b *bench) newHeat(v *venue) (*heat, error) {
	a, err := newAuthor(v, b.Seed)
	return &heat{bench: b, venue: v, author: a}, err
}

// enter opens a lane, which the heat closes. If that fails, the lane is closed already.
func (h *heat) enter(ctx context.Context, name string, contend func(*lane) contender) *lane {
	h.entered++
	prefix := fmt.Sprintf("x%d-%d", h.venue.scale, h.entered)
	l := &lane{name: name, kafka: cluster.Flags{Brokers: h.brokers, TopicPrefix: prefix}, dataDir: filepath.Join(h.tools.scratch, prefix)}
	l.life, l.end = context.WithCancelCause(ctx)
	l.topics, l.another = l.kafka.Topics(), func() contender { return contend(l) }
	l.contender, h.lanes = l.another(), append(h.lanes, l)
	h.try(l, l.connect)
	return l
}

func (h *heat) close() {
	for _, l := range h.lanes {
		l.close()
	}
}

// try takes a step in a lane, if it is open. A failure closes that lane, and the others go on.
func (h *heat) try(l *lane, step func(context.Context) error) {
	if !l.isOpen() {
		return
	}
	if err := step(l.life); err != nil {
		h.fail(h.venue.scale, l.name, cmp.Or(context.Cause(l.life), err))
		l.close()
	}
}

// together takes a step in all the lanes at once, so it is only for what is not timed.
func (h *heat) together(lanes []*lane, step func(context.Context, *lane) error) {
	var steps sync.WaitGroup
	for _, l := range lanes {
		steps.Go(func() { h.try(l, func(ctx context.Context) error { return step(ctx, l) }) })
	}
	steps.Wait()
}

// inRounds takes a measure so many times.
func (h *heat) inRounds(ctx context.Context, rounds int, what string, measure func() error) error {
	for h.round = 1; h.round <= rounds; h.round++ {
		h.announce(fmt.Sprintf("%s, round %d", what, h.round))
		if err := cmp.Or(measure(), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// nextBacklog has the author write the next days.
func (h *heat) nextBacklog(days int) (b backlog, err error) {
	h.latest, err = h.author.backlog(days)
	return h.latest, err
}

// isFirst reports whether this is the run's first venue, which finds the broker cold.
func (h *heat) isFirst() bool { return h.venue == h.venues[0] }

func (h *heat) announce(what string) { h.log.Info().Int("scale", h.venue.scale).Msg(what) }

func (h *heat) record(m measure, contender string, value float64) {
	h.log.Debug().Str("contender", contender).Str(m.Key, fmt.Sprintf("%.4g", value)).Send()
	h.report.add(m, contender, h.venue.scale, value)
}
