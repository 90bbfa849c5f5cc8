package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/prometheus/procfs"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

const stopPatience = time.Minute

// goal is what a contender is tuned for, if it has a choice.
type goal int

const (
	forLatency goal = iota
	forThroughput
)

// contender is a program under measurement.
type contender interface {
	// work has it consume, starting a process if there is none. It does not wait for that.
	work(goal) error
	// rest stops it cleanly, but keeps whatever a warm-up has gained.
	rest() error
	// quit ends its process cleanly, if it has one.
	quit() error
	usage() (usage, error)
}

// usage is what a process has cost since it started.
type usage struct {
	cpuSeconds    float64
	peakMegabytes float64
}

// process is a child whose unexpected end fails its lane.
type process struct {
	log     string
	fail    context.CancelCauseFunc
	running *child.Process
}

func (p *process) start(cmd *exec.Cmd) error {
	running, err := child.Start(cmd, p.log)
	if err != nil {
		return err
	}
	p.running = running
	go func() {
		if !running.State().Success() {
			p.fail(fmt.Errorf("%s: %s\n%s", cmd.Path, running.State(), running.LogTail(20)))
		}
	}()
	return nil
}

// usage reads /proc, because the peak that wait(2) gives for a child includes its parent's memory.
func (p *process) usage() (usage, error) {
	proc, err := procfs.NewProc(p.running.PID())
	if err != nil {
		return usage{}, fmt.Errorf("CPU time and memory are read from Linux's /proc: %w", err)
	}
	stat, err := proc.Stat()
	if err != nil {
		return usage{}, err
	}
	status, err := proc.NewStatus()
	return usage{stat.CPUTime(), float64(status.VmHWM) / 1e6}, err
}

// program is the processor or the floor: one setting for every goal, and nothing to warm up.
type program struct {
	process
	command, env []string
}

func (p *program) work(goal) error {
	if p.running != nil {
		return nil
	}
	cmd := exec.Command(p.command[0], p.command[1:]...)
	cmd.Env = append(os.Environ(), p.env...)
	return p.start(cmd)
}

func (p *program) rest() error { return p.quit() }

func (p *program) quit() error {
	running := p.running
	if p.running = nil; running != nil && !running.Stop(stopPatience) {
		return fmt.Errorf("%s did not stop on SIGTERM", p.command[0])
	}
	return nil
}
