// Package heap keeps a service's garbage small beside its books.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// A collection costs about the same however little garbage it finds, so some is always allowed.
	leastGarbage = 16 << 20
	leastPercent = 33
)

// KeepTight has the collector run when the heap has grown by a third, or by 16 MiB if that is
// more, where Go would let it double. It does nothing if the operator has set GOGC.
func KeepTight() {
	if os.Getenv("GOGC") == "" {
		adjust(100)
	}
}

// adjust runs again after every collection.
func adjust(before int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := percentFor(live[0].Value.Uint64())
	if percent != before {
		debug.SetGCPercent(percent)
	}
	runtime.AddCleanup(new(*byte), adjust, percent)
}

func percentFor(live uint64) int {
	return int(max(leastPercent, 100*leastGarbage/max(live, leastGarbage/2)))
}
