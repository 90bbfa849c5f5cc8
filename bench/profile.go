package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

const profilerHook = `package main

import "github.com/strikeline/strikeline/bench/profiler"

func init() { profiler.Serve() }
`

// profilerOverlay returns a file for go build -overlay, which adds the profiler to the processor.
func (t *tools) profilerOverlay() (string, error) {
	hook, overlay := filepath.Join(t.scratch, "hook.go"), filepath.Join(t.scratch, "overlay.json")
	added := map[string]string{filepath.Join(t.repository, "cmd", "processor", "profiler.go"): hook}
	text, _ := json.Marshal(map[string]any{"Replace": added}) // It has only strings.
	return overlay, cmp.Or(os.WriteFile(hook, []byte(profilerHook), 0o600), os.WriteFile(overlay, text, 0o600))
}

// profiled runs a trial. If the lane has a profiler, it saves the trial's CPU
// profile and the heap at its end, as 10x-drain-1.cpu and 10x-drain-1.heap.
func (h *heat) profiled(ctx context.Context, l *lane, name string, trial func() error) error {
	if l.profiler == "" {
		return trial()
	}
	if _, err := get(ctx, l.profiler, "/start"); err != nil {
		return err
	}
	if err := cmp.Or(trial(), os.MkdirAll(h.Profile, 0o755)); err != nil {
		return err
	}
	for _, kind := range []string{"cpu", "heap"} {
		profile, err := get(ctx, l.profiler, "/"+kind)
		if err != nil {
			return err
		}
		file := fmt.Sprintf("%dx-%s-%d.%s", h.venue.scale, name, h.round, kind)
		if err := os.WriteFile(filepath.Join(h.Profile, file), profile, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func get(ctx context.Context, addr, path string) ([]byte, error) {
	body, err := open(ctx, addr, path)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}
