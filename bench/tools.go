package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/releases"
)

// tools are the programs under measurement, built from the working tree.
type tools struct {
	repository, scratch string
	classPath           string
}

func buildTools(ctx context.Context, scratch string, f *flags) (*tools, error) {
	root, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/strikeline/strikeline").Output()
	if err != nil {
		return nil, fmt.Errorf("find the repository, which the benchmark must run in: %w", err)
	}
	t := &tools{repository: strings.TrimSpace(string(root)), scratch: scratch}
	overlay := ""
	if f.Profile != "" {
		if overlay, err = t.profilerOverlay(); err != nil {
			return nil, err
		}
	}
	// A folder that stays lets the next run skip the linking.
	if err := t.run(ctx, "go", "build", "-overlay="+overlay, "-o", t.program("")+"/", "./cmd/processor", "./cmd/replay", "./bench/floor"); err != nil {
		return nil, err
	}
	if f.Release1 && f.wants("drain") {
		if err := releases.BuildRelease1(ctx, t.program("release1"), "processor"); err != nil {
			return nil, fmt.Errorf("%w\n--no-release1 runs without it", err)
		}
	}
	if !f.Streams || !f.wants(raced...) && !f.wants("survey") {
		return t, nil
	}
	jars, err := kafkatest.ClassPath(ctx)
	if err != nil {
		return nil, err
	}
	classes := filepath.Join(scratch, "classes")
	t.classPath = classes + string(os.PathListSeparator) + jars
	return t, t.run(ctx, "javac", "-proc:none", "-d", classes, "-cp", jars, "-sourcepath", "bench/streams", "bench/streams/Peer.java")
}

func (t *tools) program(name string) string {
	return filepath.Join(t.repository, ".cache", "bench-bin", name)
}

func (t *tools) schedulePath() string { return filepath.Join(t.scratch, "schedule.json") }

func (t *tools) run(ctx context.Context, name string, args ...string) error {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = t.repository, append(os.Environ(), "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}
