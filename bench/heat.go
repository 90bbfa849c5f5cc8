package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/bench/profiler"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

// The contenders, as the report names them.
const (
	strikeline      = "strikeline"
	floor           = "floor"
	oneTransaction  = "one transaction"
	streamsBest     = "streams, best"
	streamsDefaults = "streams, defaults"
)

// journalPartitions is the processor's default, and what the peer repartitions into.
const journalPartitions = 12

// bestSettings were chosen with --only survey. docs/performance.md says how sure that is.
var bestSettings = map[goal][]string{
	forLatency:    {"commit.interval.ms=0", "producer.linger.ms=0", "max.task.idle.ms=-1", "retry.backoff.ms=1"},
	forThroughput: {"commit.interval.ms=100", "poll.ms=10", "producer.batch.size=262144"},
}

// heapFor returns the peer's heap in megabytes: the smallest whose slowing of it was within a survey's noise.
func heapFor(scale int) int { return 128 + 4*(scale-1) }

// heat is the lanes of one venue.
type heat struct {
	*bench
	venue *venue
	fail  context.CancelCauseFunc
	lanes []*lane
	round int
}

// enter opens a lane. The heat closes it.
func (h *heat) enter(ctx context.Context, name string, contend func(*lane, process) contender) (*lane, error) {
	prefix := fmt.Sprintf("x%d-%d", h.venue.scale, len(h.lanes))
	l := &lane{name: name, kafka: cluster.Flags{Brokers: h.brokers, TopicPrefix: prefix}, dataDir: filepath.Join(h.tools.scratch, prefix)}
	l.topics = l.kafka.Topics()
	l.another = func() contender { return contend(l, process{log: l.dataDir + ".log", fail: h.fail}) }
	l.contender, h.lanes = l.another(), append(h.lanes, l)
	return l, l.connect(ctx)
}

func (h *heat) close() {
	for _, l := range h.lanes {
		l.close()
	}
}

// enterProcessor runs the processor as it is shipped, with its HTTP server.
func (h *heat) enterProcessor(ctx context.Context) (*lane, error) {
	addr, err := child.FreeAddr()
	if err != nil {
		return nil, err
	}
	profilerAddr := ""
	if h.Profile != "" {
		if profilerAddr, err = child.FreeAddr(); err != nil {
			return nil, err
		}
	}
	return h.enter(ctx, strikeline, func(l *lane, p process) contender {
		l.profiler = profilerAddr
		return &program{p, slices.Concat([]string{
			h.tools.program("processor"), "run", "--brokers", strings.Join(h.brokers, ","),
			"--topic-prefix", l.topics.Prefix, "--data-dir", l.dataDir, "--http-addr", addr,
		}, h.venue.args(), h.ProcessorFlags), []string{profiler.AddrVariable + "=" + profilerAddr}}
	})
}

func (h *heat) schedulePath() string { return filepath.Join(h.tools.scratch, "schedule.json") }

func (h *heat) enterPeer(ctx context.Context, name string, jvm []string, settings map[goal][]string) (*lane, error) {
	return h.enter(ctx, name, func(l *lane, p process) contender {
		return &peer{
			process: p, settings: settings,
			// RocksDB unpacks its library into the temporary folder.
			jvm:  append([]string{"-cp", h.tools.classPath, "-Djava.io.tmpdir=" + h.tools.scratch}, jvm...),
			args: []string{strings.Join(h.brokers, ","), l.topics.Prefix, strconv.Itoa(journalPartitions), h.schedulePath(), l.dataDir},
		}
	})
}

// smallJVM has the collector with the least memory of its own.
func smallJVM(heapMegabytes int) []string {
	return []string{fmt.Sprintf("-Xmx%dm", heapMegabytes), "-XX:+UseSerialGC"}
}

// enterFloor gives the floor the sizes that the processor's records had, by its topics' last names.
func (h *heat) enterFloor(ctx context.Context, name string, sizes map[string]int) (*lane, error) {
	l, err := h.enter(ctx, name, func(l *lane, p process) contender {
		command := []string{h.tools.program("floor"), "--brokers", strings.Join(h.brokers, ","), "--from", l.topics.Requests}
		for suffix, size := range sizes {
			switch topic := l.topics.Prefix + suffix; {
			case topic != l.topics.Journal:
				command = append(command, fmt.Sprintf("--to=%s=%d", topic, size))
			case name != oneTransaction:
				command = append(command, fmt.Sprintf("--via=%s=%d", topic, size))
			}
		}
		return &program{p, command, nil}
	})
	l.topics.Settlements = l.topics.Requests // It reads no feed, so the roll has to come this way.
	return l, err
}

// sizesOf plays a load, and returns the bytes that each request put in each of the processor's topics.
func (l *lane) sizesOf(ctx context.Context, sample load) (map[string]int, error) {
	written := []string{l.topics.Journal, l.topics.Events, l.topics.Answers, l.topics.Chains, l.topics.State}
	before, err := cluster.Spans(ctx, l.client, written...)
	if err != nil {
		return nil, err
	}
	if _, err := l.latency(ctx, sample, requestsPerSecond/4); err != nil {
		return nil, err
	}
	spans, err := cluster.Spans(ctx, l.client, written...)
	if err != nil {
		return nil, err
	}
	for i := range spans {
		spans[i].From = before[i].To
	}
	sizes := map[string]int{}
	err = cluster.Read(ctx, l.feeder.Opts(), spans, func(record *kgo.Record) error {
		size := len(record.Value)
		for _, header := range record.Headers {
			size += len(header.Key) + len(header.Value)
		}
		sizes[strings.TrimPrefix(record.Topic, l.topics.Prefix)] += size
		return nil
	})
	for suffix := range sizes {
		sizes[suffix] /= len(sample.requests)
	}
	return sizes, err
}
