package main

import (
	"context"
	"slices"
)

// warmRepeats is how often a peer's warm-up gives each price and report. The
// simulated market has too few days to warm a JVM otherwise, unless they are very large.
const warmRepeats = 4

// race is the contenders that go through a venue's whole market. Those that were not asked for are nil.
type race struct {
	*heat
	processor, release1, equal, lighter *lane
}

// race measures one venue on the broker. Each stage goes on from the days of the
// last, and closes the lanes that no later stage needs.
func (b *bench) race(ctx context.Context, v *venue) error {
	h, err := b.newHeat(v)
	if err != nil {
		return err
	}
	defer h.close()
	r := &race{heat: h}
	for _, stage := range []struct {
		wanted bool
		run    func(context.Context) error
	}{
		{true, r.open},
		{b.wants("drain"), r.measureBacklogs},
		{b.Streams, r.checkAgreement},
		{b.wants("start"), r.measureStart},
		{b.wants("memory"), r.measureMemory},
		{b.wants("latency"), r.measureQuiet},
		{b.wants("floor"), r.measureFloors},
		{b.wants("busy"), r.measureBusy},
	} {
		if !stage.wanted {
			continue
		}
		if err := stage.run(ctx); err != nil {
			return err
		}
	}
	return nil
}

// backlogDays keeps a backlog's inputs about the same at every scale.
func (h *heat) backlogDays() int { return max(h.Backlog/h.venue.scale, 2) }

// shortDays is the length of a warm-up, and of the backlog under which memory is read.
func (h *heat) shortDays() int { return max(h.backlogDays()/3, 1) }

// deciders returns the open lanes among those that get the feed.
func (r *race) deciders() []*lane {
	return slices.DeleteFunc([]*lane{r.processor, r.release1, r.equal, r.lighter}, func(l *lane) bool { return !l.isOpen() })
}

// open enters the contenders, lists the market and warms them up, with no clock running.
func (r *race) open(ctx context.Context) error {
	r.announce("opening")
	r.processor = r.enterProcessor(ctx)
	if r.Release1 && r.wants("drain") {
		r.release1 = r.enterRelease1(ctx)
	}
	if r.Streams {
		if err := r.saveSchedule(1 + r.shortDays() + r.backlogDays() + r.Rounds*(r.backlogDays()+r.shortDays())); err != nil {
			return err
		}
		if r.equal = r.enterPeer(ctx, equalPeer); r.wants("drain") {
			r.lighter = r.enterPeer(ctx, lighterPeer)
		}
	}
	if err := r.warmUp(r.deciders()); err != nil {
		return err
	}
	r.record(seriesListed, strikeline, float64(len(r.author.market.Quotes())))
	return ctx.Err()
}

func (h *heat) warmUp(lanes []*lane) error {
	days, err := h.nextBacklog(1 + h.shortDays())
	if err != nil {
		return err
	}
	h.together(lanes, func(ctx context.Context, l *lane) error {
		b := days
		if _, isPeer := l.contender.(*peer); isPeer {
			b.days = append(b.days[:1:1], backlog{days: b.days[1:]}.repeated(min(warmRepeats, h.shortDays())).days...)
		}
		if err := l.play(ctx, b); err != nil {
			return err
		}
		return l.rest()
	})
	return nil
}
