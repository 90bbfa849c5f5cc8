package main

import "fmt"

// tuning is how a peer is set for a backlog. Its memory is measured with the same.
type tuning struct {
	heapMegabytes, cacheMegabytes int
	commitMilliseconds, threads   int
	compression                   string
}

// tunings are by peer and scale. --only survey prints each line anew.
var tunings = map[string]map[int]tuning{
	equalPeer: {
		1:   {128, 30, 100, 1, "lz4"},
		10:  {256, 32, 333, 1, "lz4"},
		100: {512, 32, 300, 2, "none"},
	},
	// Its memory is not measured, so it has heap to spare.
	lighterPeer: {
		1:   {256, 30, 900, 1, "lz4"},
		10:  {256, 64, 333, 2, "lz4"},
		100: {512, 32, 300, 2, "lz4"},
	},
}

// latencySettings do not depend on the scale, since a request touches one series.
const latencySettings = "commit.interval.ms=0 producer.linger.ms=0 max.task.idle.ms=-1 retry.backoff.ms=1 num.stream.threads=2"

// tuningFor takes the line of the next scale up. Past the last, the heap grows in proportion.
func tuningFor(peer string, scale int) tuning {
	for _, tuned := range []int{1, 10, 100} {
		if scale <= tuned {
			return tunings[peer][tuned]
		}
	}
	t := tunings[peer][100]
	t.heapMegabytes = t.heapMegabytes * scale / 100
	return t
}

// jvm has the collector that needs the least memory and CPU time of its own.
func (t tuning) jvm() []string {
	return []string{fmt.Sprintf("-Xmx%dm", t.heapMegabytes), "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError"}
}

func (t tuning) settings() string {
	return fmt.Sprintf("statestore.cache.max.bytes=%d commit.interval.ms=%d num.stream.threads=%d producer.compression.type=%s poll.ms=10 producer.batch.size=262144",
		t.cacheMegabytes<<20, t.commitMilliseconds, t.threads, t.compression)
}

// String returns the tuning as the table above has it.
func (t tuning) String() string {
	return fmt.Sprintf("{%d, %d, %d, %d, %q}", t.heapMegabytes, t.cacheMegabytes, t.commitMilliseconds, t.threads, t.compression)
}
