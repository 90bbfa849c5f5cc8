package main

import "fmt"

// subject is one measure of one contender.
type subject struct {
	measure   measure
	contender string
}

// ratio is one subject over another, round by round, or else a subject alone.
type ratio struct {
	title    string
	of, over subject
	bound    bound
}

// bound is a target for a ratio's median. The zero bound sets none.
type bound struct {
	sense string
	limit float64
	// scale is the only one at which the bound holds, unless it is zero.
	scale int
}

func atMost(limit float64) bound  { return bound{sense: "at most", limit: limit} }
func atLeast(limit float64) bound { return bound{sense: "at least", limit: limit} }

func (b bound) at(scale int) bound {
	b.scale = scale
	return b
}

func (b bound) isMissedBy(value float64) bool {
	return b.sense == "at most" && value > b.limit || b.sense == "at least" && value < b.limit
}

func (b bound) String() string {
	if b.sense == "" {
		return ""
	}
	return fmt.Sprintf("%s %.3g", b.sense, b.limit)
}

// versus holds the processor against another contender.
func versus(title string, m measure, contender string, b bound) ratio {
	return ratio{title, subject{m, strikeline}, subject{m, contender}, b}
}

var ratios = []ratio{
	versus("Latency p50 / one transaction", quiet.p50, floor, atMost(1.2)),
	versus("Latency p99 / one transaction", quiet.p99, floor, atMost(1.5)),
	{title: "Several instances, p50 / one transaction", of: subject{quiet.p50, severalInstances}, over: subject{quiet.p50, floor}},
	{title: "Several instances, p99 / one transaction", of: subject{quiet.p99, severalInstances}, over: subject{quiet.p99, floor}},
	versus("Latency p50 / the equal peer", quiet.p50, equalPeer, bound{}),
	versus("Latency p99 / the equal peer", quiet.p99, equalPeer, bound{}),
	{"Busy p99 / quiet p99", subject{busy.p99, strikeline}, subject{quiet.p99, strikeline}, atMost(3)},
	versus("Backlog rate / the equal peer", drainRate, equalPeer, atLeast(3)),
	versus("Backlog rate / the lighter peer", drainRate, lighterPeer, atLeast(1)),
	versus("Backlog rate / release 1.0", drainRate, release1, atLeast(2)),
	versus("CPU for an input / the equal peer", drainCPU, equalPeer, atMost(1.0/3)),
	versus("CPU for an input / the lighter peer", drainCPU, lighterPeer, bound{}),
	versus("CPU for an input / release 1.0", drainCPU, release1, bound{}),
	versus("Peak memory / the equal peer", peakMemory, equalPeer, atMost(0.5)),
	{title: "Peak memory, MB", of: subject{peakMemory, strikeline}, bound: atMost(100).at(1)},
	versus("replay run / codecs alone", replayTime, codecsAlone, atMost(2)),

	versus("Start with data / the equal peer", startWarm, equalPeer, atMost(1.0/3)),
	versus("Start without data / the equal peer", startBare, equalPeer, atMost(1.0/3)),
	{title: "Engine allocations", of: subject{engineAllocs, manyStrikes}, bound: atMost(0)},
	// "Does not grow", with room for noise.
	{"Engine time, many strikes / few", subject{engineTime, manyStrikes}, subject{engineTime, fewStrikes}, atMost(1.2)},
	{"Sweep, speed on two cores / one", subject{sweepTime, oneCore}, subject{sweepTime, twoCores}, atLeast(1.6)},
}
