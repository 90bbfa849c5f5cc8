package main

// measure is a kind of figure.
type measure struct {
	Key, Title, Unit string
}

var (
	seriesListed = measure{"series", "Series listed", "series"}
	quietP50     = measure{"latency_p50", "Request latency, p50", "ms"}
	quietP99     = measure{"latency_p99", "Request latency, p99", "ms"}
	busyP50      = measure{"busy_latency_p50", "With a day each second, p50", "ms"}
	busyP99      = measure{"busy_latency_p99", "With a day each second, p99", "ms"}
	drainRate    = measure{"drain_rate", "Backlog", "inputs/s"}
	drainCPU     = measure{"drain_cpu", "Backlog, CPU time", "µs/input"}
	peakMemory   = measure{"peak_memory", "Peak resident memory", "MB"}
	startWarm    = measure{"start_with_data", "Start with data, first answer", "ms"}
	startWarmAll = measure{"start_with_data_all", "Start with data, every book", "ms"}
	startBare    = measure{"start_without_data", "Start without data, first answer", "ms"}
	startBareAll = measure{"start_without_data_all", "Start without data, every book", "ms"}
	engineTime   = measure{"engine_time", "Engine, a quiet settlement", "ns"}
	engineAllocs = measure{"engine_allocations", "Engine, allocations", "per input"}
	replayTime   = measure{"replay_time", "replay run", "s"}
	replayCPU    = measure{"replay_cpu", "replay run, CPU time", "s"}
	sweepTime    = measure{"sweep_time", "replay compare --sweep", "s"}
)

// measures are in the order of the report.
var measures = []measure{
	seriesListed, quietP50, quietP99, busyP50, busyP99, drainRate, drainCPU, peakMemory,
	startWarm, startWarmAll, startBare, startBareAll, engineTime, engineAllocs, replayTime, replayCPU, sweepTime,
}

// subject is one measure of one contender.
type subject struct {
	measure   measure
	contender string
}

// target bounds a median, or the ratio of two.
type target struct {
	title     string
	of, over  subject
	isAtLeast bool
	bound     float64
}

func atMost(title string, m measure, than string, bound float64) target {
	return target{title: title, of: subject{m, strikeline}, over: subject{m, than}, bound: bound}
}

var targets = []target{
	atMost("Latency p50 / floor", quietP50, floor, 1.25),
	atMost("Latency p99 / floor", quietP99, floor, 1.5),
	atMost("Latency p50 / Streams at its best", quietP50, streamsBest, 1),
	atMost("Latency p99 / Streams at its best", quietP99, streamsBest, 1),
	atMost("Latency p50 / Streams at its defaults", quietP50, streamsDefaults, 0.2),
	atMost("Latency p99 / Streams at its defaults", quietP99, streamsDefaults, 0.2),
	{title: "Busy p99 / quiet p99", of: subject{busyP99, strikeline}, over: subject{quietP99, strikeline}, bound: 3},
	{title: "Backlog rate / Streams at its best", of: subject{drainRate, strikeline}, over: subject{drainRate, streamsBest}, isAtLeast: true, bound: 2},
	atMost("Backlog CPU / Streams at its best", drainCPU, streamsBest, 1.0/3),
	{title: "Peak memory, MB", of: subject{peakMemory, strikeline}, bound: 150},
	atMost("Peak memory / Streams", peakMemory, streamsBest, 1.0/3),
	atMost("Start with data / Streams", startWarm, streamsBest, 1.0/3),
	atMost("Start without data / Streams", startBare, streamsBest, 1.0/3),
	{title: "Engine allocations", of: subject{engineAllocs, manyStrikes}, bound: 0},
	// "Does not grow", with room for noise.
	{title: "Engine time, many strikes / few", of: subject{engineTime, manyStrikes}, over: subject{engineTime, fewStrikes}, bound: 1.2},
	atMost("replay run / codecs alone", replayTime, codecsAlone, 3),
	{title: "Sweep, speed on two cores / one", of: subject{sweepTime, oneCore}, over: subject{sweepTime, twoCores}, isAtLeast: true, bound: 1.6},
}

func (t target) isMetBy(value float64) bool {
	if t.isAtLeast {
		return value >= t.bound
	}
	return value <= t.bound
}
