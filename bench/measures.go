package main

// measure is a kind of figure.
type measure struct {
	Key, Title, Unit string
}

// latencyMeasures are taken of each kind of latency trial.
type latencyMeasures struct{ p50, p99, slow measure }

func latencyOf(key, title string) latencyMeasures {
	return latencyMeasures{
		measure{key + "_p50", title + ", p50", "ms"},
		measure{key + "_p99", title + ", p99", "ms"},
		measure{key + "_slow", title + ", 20 ms or more", "%"},
	}
}

var (
	quiet  = latencyOf("latency", "Request latency")
	steady = latencyOf("steady_latency", "At 100 a second")
	busy   = latencyOf("busy_latency", "While days settle")

	seriesListed = measure{"series", "Series listed", "series"}
	dayTime      = measure{"busy_day", "While days settle, one day", "ms"}
	drainRate    = measure{"drain_rate", "Backlog", "inputs/s"}
	drainCPU     = measure{"drain_cpu", "Backlog, CPU time", "µs/input"}
	drainEvents  = measure{"drain_events", "Backlog, events", "per input"}
	drainChains  = measure{"drain_chains", "Backlog, chains", "per input"}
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
	seriesListed, quiet.p50, quiet.p99, quiet.slow, steady.p50, steady.p99, steady.slow, busy.p50, busy.p99, busy.slow, dayTime,
	drainRate, drainCPU, drainEvents, drainChains, peakMemory,
	startWarm, startWarmAll, startBare, startBareAll, engineTime, engineAllocs, replayTime, replayCPU, sweepTime,
}
