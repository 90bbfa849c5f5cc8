package main

import (
	"cmp"
	"context"
	"fmt"
	"time"
)

// margin is the least difference between two rates that the survey acts on.
const margin = 1.05

// variations each change one setting of the best tuning so far.
var variations = []func(*tuning){
	func(t *tuning) { t.commitMilliseconds = min(t.commitMilliseconds*3, 3000) },
	func(t *tuning) { t.commitMilliseconds = max(t.commitMilliseconds/3, 30) },
	func(t *tuning) { t.compression = map[string]string{"lz4": "none", "none": "lz4"}[t.compression] },
	func(t *tuning) { t.threads = 3 - t.threads },
	func(t *tuning) { t.cacheMegabytes = min(t.cacheMegabytes*3, t.heapMegabytes/4) },
}

// latencyCandidates are tried at the first scale. The report gives their figures, and chooses none.
var latencyCandidates = []string{
	latencySettings,
	"commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1",
	"commit.interval.ms=2 producer.linger.ms=0 max.task.idle.ms=-1 retry.backoff.ms=1 poll.ms=1",
	"commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1 retry.backoff.ms=1",
}

// surveyor looks for a better tuning of one peer, starting from that in the table.
type surveyor struct {
	*heat
	lane *lane
	peer *peer
	name string
	best tuning
	// pace is how the best tuning did.
	pace drained
}

// survey adds to the report a line for each peer, to be copied to tunings.
func (b *bench) survey(ctx context.Context, v *venue) error {
	for _, name := range []string{equalPeer, lighterPeer} {
		h, err := b.newHeat(v)
		if err != nil {
			return err
		}
		err = (&surveyor{heat: h, name: name}).run(ctx)
		if h.close(); err != nil {
			return err
		}
	}
	return nil
}

// days is half a backlog, since the simulated market must last for every trial.
func (s *surveyor) days() int { return max(s.backlogDays()/2, 1) }

func (s *surveyor) run(ctx context.Context) error {
	s.announce("surveying " + s.name)
	if err := s.saveSchedule(1 + s.shortDays() + (len(variations)+6)*s.days()); err != nil {
		return err
	}
	s.lane = s.enterPeer(ctx, s.name)
	s.peer = s.lane.contender.(*peer)
	s.best = s.peer.tuning
	if err := s.warmUp([]*lane{s.lane}); err != nil {
		return err
	}
	if err := s.rehearse(s.days(), s.lane); err != nil {
		return err
	}
	s.try(s.lane, func(ctx context.Context) error {
		defer func() {
			s.report.Notes = append(s.report.Notes, fmt.Sprintf("Survey of %s: %d: %v,", s.name, s.venue.scale, s.best))
		}()
		if err := s.varySettings(ctx); err != nil {
			return err
		}
		if err := s.varyLatency(ctx); err != nil {
			return err
		}
		return s.varyHeap(ctx)
	})
	return ctx.Err()
}

func (s *surveyor) varySettings(ctx context.Context) error {
	if err := s.consider(ctx, s.best, 0); err != nil {
		return err
	}
	tried := map[tuning]bool{s.best: true}
	for _, vary := range variations {
		candidate := s.best
		if vary(&candidate); tried[candidate] {
			continue
		}
		tried[candidate] = true
		if err := s.consider(ctx, candidate, margin*s.pace.rate()); err != nil {
			return err
		}
	}
	return nil
}

// varyHeap takes a larger heap if it is faster, and otherwise a smaller one if it is no slower.
// Only the equal peer's memory is measured, so only it gains from that.
func (s *surveyor) varyHeap(ctx context.Context) error {
	larger, smaller := s.best, s.best
	larger.heapMegabytes, smaller.heapMegabytes = 2*larger.heapMegabytes, 2*smaller.heapMegabytes/3
	if err := s.consider(ctx, larger, margin*s.pace.rate()); err != nil || s.best == larger || s.name != equalPeer {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second+10*s.pace.took)
	defer cancel()
	if err := s.consider(ctx, smaller, s.pace.rate()/margin); err != nil {
		s.log.Info().Err(err).Msgf("a heap of %d MB is too small", smaller.heapMegabytes)
	}
	return nil
}

// consider gives a tuning the next backlog, and keeps it if it beats the rate.
func (s *surveyor) consider(ctx context.Context, candidate tuning, toBeat float64) error {
	needsJVM := candidate.heapMegabytes != s.peer.tuning.heapMegabytes
	s.peer.tuning, s.lane.name = candidate, fmt.Sprint(s.name, " ", candidate)
	if needsJVM {
		if err := s.peer.quit(); err != nil {
			return err
		}
		if err := s.lane.play(ctx, s.latest.lastDay().repeated(min(warmRepeats, s.shortDays())*s.shortDays())); err != nil {
			return err
		}
		b, err := s.nextBacklog(s.days())
		if err == nil {
			err = cmp.Or(s.lane.play(ctx, b), s.lane.rest())
		}
		if err != nil {
			return err
		}
	}
	b, err := s.nextBacklog(s.days())
	if err != nil {
		return err
	}
	result, err := s.measureBacklog(ctx, s.lane, b)
	if err == nil && result.rate() > toBeat {
		s.best, s.pace = candidate, result
	}
	return err
}

func (s *surveyor) varyLatency(ctx context.Context) error {
	if !s.isFirst() || s.name != equalPeer {
		return nil
	}
	for i, candidate := range latencyCandidates {
		s.peer.latency = candidate
		if err := s.lane.ready(ctx, forLatency); err != nil {
			return err
		}
		if i == 0 {
			if err := s.warmRequests(s.lane); err != nil {
				return err
			}
		}
		requests, err := s.author.requests(max(s.Requests/3, 1), 0)
		if err != nil {
			return err
		}
		took, err := s.lane.askInOrder(ctx, requests)
		if err != nil {
			return err
		}
		s.recordLatency(quiet, candidate, took)
	}
	return nil
}
