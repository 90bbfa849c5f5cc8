package main

import (
	"context"

	"github.com/strikeline/strikeline/pkg/events"
)

// measureMemory reads the peak of a process that has started and gone through a short backlog. It is a
// process of its own, so that the peer is not charged for having been started many times in one JVM.
func (r *race) measureMemory(ctx context.Context) error {
	return r.inRounds(ctx, r.memoryRounds(), "memory", func() error {
		shown := r.author.longestSeries()
		b, err := r.nextBacklog(r.shortDays())
		if err != nil {
			return err
		}
		for _, l := range r.deciders() {
			r.try(l, func(ctx context.Context) error { return r.measurePeak(ctx, l, b, shown) })
		}
		return nil
	})
}

// memoryRounds is fewer for a large venue, whose page takes minutes to load from an uncleaned chains topic.
func (h *heat) memoryRounds() int {
	switch {
	case h.venue.scale >= 100:
		return 1
	case h.venue.scale >= 10:
		return min(h.Rounds, 2)
	default:
		return h.Rounds
	}
}

func (h *heat) measurePeak(ctx context.Context, l *lane, b backlog, shown events.SeriesID) error {
	fresh := l.another()
	defer func() { _ = fresh.quit() }() // For an early return.
	if _, _, err := l.begin(ctx, fresh, forThroughput); err != nil {
		return err
	}
	if l.page != "" {
		closePage, err := openPage(ctx, l.page, shown)
		defer closePage()
		if err != nil {
			return err
		}
	}
	err := h.profiled(ctx, l, "memory", func() error {
		result, err := l.drain(ctx, fresh, b)
		if err == nil {
			h.record(peakMemory, l.name, result.peakMegabytes)
		}
		return err
	})
	if err != nil {
		return err
	}
	return fresh.quit()
}
