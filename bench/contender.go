package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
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
	cpuSeconds float64
	peakBytes  uint64
}

// process is a child whose unexpected end fails the race, so that no trial
// waits for answers that cannot come.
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
	return usage{stat.CPUTime(), status.VmHWM}, err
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

// peer is the Kafka Streams application. It rests by closing Streams, and keeps its JVM.
type peer struct {
	process
	jvm, args []string
	settings  map[goal][]string

	orders  io.WriteCloser
	replies *bufio.Reader
	current string
}

func (p *peer) work(g goal) error {
	if p.running == nil {
		if err := p.launch(); err != nil {
			return err
		}
	}
	return p.order(strings.Join(append([]string{"start"}, p.settings[g]...), " "))
}

func (p *peer) launch() (err error) {
	cmd := exec.Command("java", slices.Concat(p.jvm, []string{"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "Peer"}, p.args)...)
	if p.orders, err = cmd.StdinPipe(); err != nil {
		return err
	}
	// Standard output goes to the log, so replies come through a pipe of their own.
	replies, toUs, err := os.Pipe()
	if err != nil {
		return err
	}
	defer toUs.Close()
	cmd.ExtraFiles, p.replies = []*os.File{toUs}, bufio.NewReader(replies)
	return p.start(cmd)
}

func (p *peer) order(order string) error {
	if order == p.current {
		return nil
	}
	p.current = order
	_, err := fmt.Fprintln(p.orders, order)
	if err == nil {
		_, err = p.replies.ReadString('\n')
	}
	if err != nil {
		return fmt.Errorf("the peer did not %s: %w\n%s", order, err, p.running.LogTail(20))
	}
	return nil
}

func (p *peer) rest() error { return p.order("stop") }

func (p *peer) quit() error {
	running := p.running
	if running == nil {
		return nil
	}
	p.running, p.current = nil, ""
	_ = p.orders.Close() // The end of its input is its order to stop.
	select {
	case <-running.Exited():
		return nil
	case <-time.After(stopPatience):
		running.Kill()
		return fmt.Errorf("the peer did not stop:\n%s", running.LogTail(20))
	}
}
