package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
)

// race measures one venue on the broker. The first also gets the lanes and the
// checks whose result does not depend on the scale.
func (b *bench) race(ctx context.Context, v *venue, first bool) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	h := &heat{bench: b, venue: v, fail: fail}
	defer h.close()
	if b.wants("survey") {
		if err := h.survey(ctx); err != nil || !b.wants("latency", "drain", "start") {
			return err
		}
	}
	s, err := compose(h, func(a *author) *script { return b.writeScript(a, v.scale) })
	if err != nil {
		return err
	}
	b.report.add(seriesListed, strikeline, v.scale, float64(s.series))
	deciders, floors, err := h.prepare(ctx, s, first)
	if err != nil {
		return err
	}
	for n, r := range s.rounds {
		h.round = n + 1
		b.log.Info().Int("scale", v.scale).Int("round", n+1).Msg("measuring")
		for _, l := range floors {
			if err := cmp.Or(h.measureQuiet(ctx, l, r), l.rest()); err != nil {
				return err
			}
		}
		for _, l := range deciders {
			if err := h.turn(ctx, l, r); err != nil {
				return err
			}
		}
	}
	return context.Cause(ctx)
}

// compose has an author write something, and saves the schedule that the peer needs for it.
func compose[T any](h *heat, write func(*author) T) (written T, err error) {
	a, err := newAuthor(h.venue, h.Seed, !h.Streams) // The peer takes no open interest.
	if err != nil {
		return written, err
	}
	written = write(a)
	defer runtime.GC() // Not in the middle of a trial.
	return written, cmp.Or(a.err, a.schedule.save(h.schedulePath()))
}

// prepare enters the contenders and warms them up.
func (h *heat) prepare(ctx context.Context, s *script, first bool) (deciders, floors []*lane, err error) {
	processor, err := h.enterProcessor(ctx)
	if err != nil {
		return nil, nil, err
	}
	deciders = []*lane{processor}
	if h.Streams {
		best, err := h.enterPeer(ctx, streamsBest, smallJVM(heapFor(h.venue.scale)), bestSettings)
		if err != nil {
			return nil, nil, err
		}
		deciders = append(deciders, best)
	}
	if h.Streams && first {
		defaults, err := h.enterPeer(ctx, streamsDefaults, smallJVM(heapFor(h.venue.scale)), nil)
		if err != nil {
			return nil, nil, err
		}
		deciders = append(deciders, defaults)
	}
	for _, l := range deciders {
		h.log.Info().Int("scale", h.venue.scale).Str("contender", l.name).Msg("warming up")
		if err := l.open(ctx, s.opening, s.warmBacklog); err != nil {
			return nil, nil, err
		}
	}
	if h.Streams && first {
		if h.report.Agreement, err = checkAgreement(ctx, deciders[0], deciders[1]); err != nil {
			return nil, nil, err
		}
	}
	if !h.wants("latency") {
		return deciders, nil, nil
	}
	var sizes map[string]int
	for _, l := range deciders {
		if err := l.warmRequests(ctx, s.warmLoad); err != nil {
			return nil, nil, err
		}
		if l == processor {
			sizes, err = l.sizesOf(ctx, s.sample)
		} else {
			_, err = l.latency(ctx, s.sample, requestsPerSecond)
		}
		if err := cmp.Or(err, l.rest()); err != nil {
			return nil, nil, err
		}
	}
	names := []string{floor}
	if first {
		names = append(names, oneTransaction)
	}
	for _, name := range names {
		l, err := h.enterFloor(ctx, name, sizes)
		if err != nil {
			return nil, nil, err
		}
		l.roll, floors = s.opening.last, append(floors, l)
	}
	return deciders, floors, nil
}

// open lists the market and goes through the backlogs, with no clock running.
func (l *lane) open(ctx context.Context, backlogs ...backlog) error {
	l.roll = backlogs[0].last
	if err := l.work(forThroughput); err != nil {
		return err
	}
	for _, b := range backlogs {
		if _, err := l.drain(ctx, l, b); err != nil {
			return err
		}
	}
	return l.rest()
}

func (l *lane) warmRequests(ctx context.Context, warm load) error {
	if err := l.begin(ctx, forLatency); err != nil {
		return err
	}
	_, err := l.latency(ctx, warm, requestsPerSecond)
	return err
}

// turn is one contender's part in a round.
func (h *heat) turn(ctx context.Context, l *lane, r round) error {
	if h.wants("latency") {
		if err := h.measureQuiet(ctx, l, r); err != nil {
			return err
		}
		if err := h.measureBusy(ctx, l, r); err != nil {
			return err
		}
	}
	if h.wants("drain") {
		if err := h.measureDrain(ctx, l, r.backlog); err != nil {
			return err
		}
	}
	if h.wants("start") && l.name == streamsDefaults {
		// It is not timed, but must see the days that the others do.
		if err := l.begin(ctx, forThroughput); err != nil {
			return err
		}
		if _, err := l.drain(ctx, l, r.afterStart); err != nil {
			return err
		}
	}
	if err := l.rest(); err != nil || !h.wants("start") || l.name == streamsDefaults {
		return err
	}
	return h.measureStart(ctx, l, r.afterStart)
}

func (h *heat) record(m measure, l *lane, value float64) {
	h.log.Debug().Str("contender", l.name).Str(m.Key, fmt.Sprintf("%.4g", value)).Send()
	h.report.add(m, l.name, h.venue.scale, value)
}

func (h *heat) measureQuiet(ctx context.Context, l *lane, r round) error {
	if err := l.begin(ctx, forLatency); err != nil {
		return err
	}
	if _, err := l.latency(ctx, r.lead, requestsPerSecond); err != nil {
		return err
	}
	return h.measureLatency(ctx, l, r.quiet, quietP50, quietP99)
}

// measureBusy takes no figure from the tuned peer. With its settings for latency it
// falls many seconds behind, so it goes through the days with those for throughput.
func (h *heat) measureBusy(ctx context.Context, l *lane, r round) error {
	if err := l.begin(ctx, forThroughput); err != nil {
		return err
	}
	if l.name == streamsBest {
		_, err := l.latency(ctx, r.busy, requestsPerSecond)
		return err
	}
	return h.measureLatency(ctx, l, r.busy, busyP50, busyP99)
}

func (h *heat) measureLatency(ctx context.Context, l *lane, trial load, p50, p99 measure) error {
	took, err := l.latency(ctx, trial, requestsPerSecond)
	if err == nil {
		h.record(p50, l, percentile(took, 50))
		h.record(p99, l, percentile(took, 99))
	}
	return err
}

func (h *heat) measureDrain(ctx context.Context, l *lane, b backlog) error {
	if err := l.begin(ctx, forThroughput); err != nil {
		return err
	}
	var result drained
	err := h.profiled(ctx, l, "drain", func() (err error) {
		result, err = l.drain(ctx, l, b)
		return err
	})
	if err == nil {
		h.record(drainRate, l, result.inputsPerSecond)
		h.record(drainCPU, l, result.cpuMicroseconds)
	}
	return err
}

// measureStart times new processes, without the data folder and then with it.
// The second goes on through a backlog, and gives the peak memory: a process of
// its own, so that the peer is not charged for having been started many times in one JVM.
func (h *heat) measureStart(ctx context.Context, l *lane, b backlog) error {
	if err := os.RemoveAll(l.dataDir); err != nil {
		return err
	}
	fresh := l.another()
	defer func() { _ = fresh.quit() }() // For an early return.
	for _, trial := range []struct{ first, all measure }{{startBare, startBareAll}, {startWarm, startWarmAll}} {
		if err := fresh.quit(); err != nil {
			return err
		}
		first, all, err := l.call(ctx, func() error { return fresh.work(forLatency) })
		if err != nil {
			return err
		}
		h.record(trial.first, l, milliseconds(first))
		h.record(trial.all, l, milliseconds(all))
	}
	if _, err := l.drain(ctx, fresh, b); err != nil {
		return err
	}
	used, err := fresh.usage()
	if err != nil {
		return err
	}
	h.record(peakMemory, l, float64(used.peakBytes)/1e6)
	return fresh.quit()
}
