package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"time"
)

// peer is the Kafka Streams application. It rests by closing Streams, and keeps its JVM.
type peer struct {
	process
	jvm, args []string
	tuning    tuning
	// latency is its settings for that goal.
	latency string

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
	if g == forLatency {
		return p.order("start " + p.latency)
	}
	return p.order("start " + p.tuning.settings())
}

func (p *peer) launch() (err error) {
	cmd := exec.Command("java", slices.Concat(p.jvm, p.tuning.jvm(), []string{"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "Peer"}, p.args)...)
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
