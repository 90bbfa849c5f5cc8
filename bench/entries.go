package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/strikeline/strikeline/bench/profiler"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

// The contenders, as the report names them.
const (
	strikeline       = "strikeline"
	severalInstances = "strikeline, several instances"
	withoutPage      = "strikeline, no page"
	release1         = "release 1.0"
	equalPeer        = "streams, equal"
	lighterPeer      = "streams, lighter"
	floor            = "one transaction"
	hastyFloor       = "one transaction, not waiting"
)

// journalPartitions is the processor's default, and what the peer repartitions into.
const journalPartitions = 12

// enterProcessor runs the processor as it is shipped, with its HTTP server.
func (h *heat) enterProcessor(ctx context.Context) *lane {
	return h.enter(ctx, strikeline, func(l *lane) contender {
		if l.page == "" {
			l.page = l.freeAddr()
		}
		if h.Profile != "" && l.profiler == "" {
			l.profiler = l.freeAddr()
		}
		p := h.instance(l, l.dataDir, l.page)
		p.env = []string{profiler.AddrVariable + "=" + l.profiler}
		return p
	})
}

func (h *heat) enterSeveral(ctx context.Context) *lane {
	return h.enter(ctx, severalInstances, func(l *lane) contender {
		var instances fleet
		for n := range h.Instances {
			instances = append(instances, h.instance(l, fmt.Sprintf("%s-%d", l.dataDir, n), l.freeAddr()))
		}
		return instances
	})
}

func (h *heat) instance(l *lane, dataDir, addr string) *program {
	return l.program(dataDir, slices.Concat([]string{h.tools.program("processor")}, l.runArgs(dataDir, addr), h.venue.args(), h.ProcessorFlags))
}

func (h *heat) enterRelease1(ctx context.Context) *lane {
	return h.enter(ctx, release1, func(l *lane) contender {
		return l.program(l.dataDir, slices.Concat([]string{h.tools.program("release1/processor")}, l.runArgs(l.dataDir, l.freeAddr()), h.venue.release1Args()))
	})
}

func (l *lane) runArgs(dataDir, addr string) []string {
	return []string{"run", "--brokers", strings.Join(l.kafka.Brokers, ","), "--topic-prefix", l.topics.Prefix, "--data-dir", dataDir, "--http-addr", addr}
}

func (l *lane) program(dataDir string, command []string) *program {
	return &program{process: process{log: dataDir + ".log", fail: l.end}, command: command}
}

// freeAddr ends the lane's life if there is none.
func (l *lane) freeAddr() string {
	addr, err := child.FreeAddr()
	if err != nil {
		l.end(err)
	}
	return addr
}

func (h *heat) enterPeer(ctx context.Context, name string) *lane {
	return h.enter(ctx, name, func(l *lane) contender {
		return &peer{
			process: process{log: l.dataDir + ".log", fail: l.end},
			tuning:  tuningFor(name, h.venue.scale), latency: latencySettings,
			// RocksDB unpacks its library into the temporary folder.
			jvm: []string{"-cp", h.tools.classPath, "-Djava.io.tmpdir=" + h.tools.scratch},
			args: []string{
				strings.Join(h.brokers, ","), l.topics.Prefix, strconv.Itoa(journalPartitions),
				h.tools.schedulePath(), l.dataDir, strconv.FormatBool(name == equalPeer),
			},
		}
	})
}

// enterFloor takes the sizes that the processor's records had, by its topics' last names.
func (h *heat) enterFloor(ctx context.Context, name string, sizes map[string]int) *lane {
	l := h.enter(ctx, name, func(l *lane) contender {
		command := []string{h.tools.program("floor"), "--brokers", strings.Join(h.brokers, ","), "--from", l.topics.Requests}
		for suffix, size := range sizes {
			command = append(command, fmt.Sprintf("--to=%s%s=%d", l.topics.Prefix, suffix, size))
		}
		if name == hastyFloor {
			command = append(command, "--no-wait")
		}
		return l.program(l.dataDir, command)
	})
	l.topics.Settlements, l.roll = l.topics.Requests, h.latest.roll[:1] // It reads no feed, and has no books.
	return l
}
