package main

import (
	"context"
	"os"
)

// measureStart times new processes, without the data folder and then with it.
func (r *race) measureStart(ctx context.Context) error {
	return r.inRounds(ctx, r.Rounds, "start", func() error {
		for _, l := range r.deciders() {
			r.try(l, func(ctx context.Context) error {
				if err := os.RemoveAll(l.dataDir); err != nil {
					return err
				}
				if err := r.timeStart(ctx, l, startBare, startBareAll); err != nil {
					return err
				}
				return r.timeStart(ctx, l, startWarm, startWarmAll)
			})
		}
		return nil
	})
}

func (h *heat) timeStart(ctx context.Context, l *lane, firstAnswer, everyBook measure) error {
	fresh := l.another()
	defer func() { _ = fresh.quit() }() // For an early return.
	first, last, err := l.begin(ctx, fresh, forLatency)
	if err != nil {
		return err
	}
	h.record(firstAnswer, l.name, milliseconds(first))
	h.record(everyBook, l.name, milliseconds(last))
	return fresh.quit()
}
