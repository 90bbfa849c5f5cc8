package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"strings"
)

// candidates are the settings of Kafka Streams that the survey tries.
var candidates = map[goal][]string{
	forLatency: {
		"commit.interval.ms=10",
		"commit.interval.ms=10 producer.linger.ms=0 poll.ms=5 max.task.idle.ms=-1",
		"commit.interval.ms=2 producer.linger.ms=0 poll.ms=1 max.task.idle.ms=-1",
		"commit.interval.ms=0 producer.linger.ms=0 poll.ms=1 max.task.idle.ms=-1",
		"commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1",
		"commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1 retry.backoff.ms=1",
		"commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1 num.stream.threads=2",
	},
	forThroughput: {
		"commit.interval.ms=100",
		"commit.interval.ms=30 poll.ms=10 producer.batch.size=262144",
		"commit.interval.ms=100 poll.ms=10 producer.batch.size=262144",
		"commit.interval.ms=300 poll.ms=10 producer.batch.size=262144",
		"commit.interval.ms=1000 poll.ms=10 producer.batch.size=262144",
		"commit.interval.ms=100 poll.ms=10 producer.batch.size=262144 producer.compression.type=lz4",
		"commit.interval.ms=100 poll.ms=10 producer.batch.size=262144 num.stream.threads=2",
	},
}

// survey measures the peer under each candidate setting with a generous heap,
// and then under the best settings with other heaps. Its winners are copied to
// bestSettings and heapFor.
func (h *heat) survey(ctx context.Context) error {
	if !h.Streams {
		return errors.New("the survey is of Kafka Streams, so it cannot go with --no-streams")
	}
	s, err := compose(h, h.writeSurvey)
	if err != nil {
		return err
	}
	if err := h.surveySettings(ctx, s); err != nil {
		return err
	}
	heap := heapFor(h.venue.scale)
	for _, jvm := range [][]string{{"-Xmx2g"}, smallJVM(2 * heap), smallJVM(heap), smallJVM(heap * 3 / 4)} {
		l, err := h.enterPeer(ctx, strings.Join(jvm, " "), jvm, bestSettings)
		if err == nil {
			err = l.open(ctx, s.opening, s.warmBacklog)
		}
		for _, r := range s.rounds[:3] {
			if err == nil {
				err = h.measureDrain(ctx, l, r.backlog)
			}
		}
		if err := cmp.Or(err, l.quit()); err != nil {
			return err
		}
	}
	return nil
}

// writeSurvey has a round for each candidate: first those for throughput, then those for latency.
func (h *heat) writeSurvey(a *author) *script {
	days := max(h.Backlog/h.venue.scale, 2)
	s := &script{opening: a.backlog(1), warmBacklog: a.warmUp(2 * days)}
	for range candidates[forThroughput] {
		s.rounds = append(s.rounds, round{backlog: a.backlog(days)})
	}
	s.warmLoad = a.load(2*requestsPerSecond*h.Warm, 0)
	for range candidates[forLatency] {
		s.rounds = append(s.rounds, round{lead: a.load(requestsPerSecond/2, 0), quiet: a.load(requestsPerSecond*h.Seconds, 0)})
	}
	return s
}

func (h *heat) surveySettings(ctx context.Context, s *script) error {
	settings := maps.Clone(bestSettings)
	l, err := h.enterPeer(ctx, "", smallJVM(4*heapFor(h.venue.scale)), settings)
	if err != nil {
		return err
	}
	if err := l.open(ctx, s.opening, s.warmBacklog); err != nil {
		return err
	}
	for i, candidate := range candidates[forThroughput] {
		l.name, settings[forThroughput] = candidate, strings.Fields(candidate)
		if err := h.measureDrain(ctx, l, s.rounds[i].backlog); err != nil {
			return err
		}
	}
	if err := l.warmRequests(ctx, s.warmLoad); err != nil {
		return err
	}
	for i, candidate := range candidates[forLatency] {
		l.name, settings[forLatency] = candidate, strings.Fields(candidate)
		r := s.rounds[len(candidates[forThroughput])+i]
		if err := h.measureQuiet(ctx, l, r); err != nil {
			return err
		}
	}
	return l.quit()
}
