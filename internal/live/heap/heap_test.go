package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestTheCollectorFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	KeepTight()
	books := make([]byte, 100<<20)
	awaitPercent(t, leastPercent)
	runtime.KeepAlive(books)
	awaitPercent(t, 200)
}

func awaitPercent(t *testing.T, want uint64) {
	t.Helper()
	percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	for range 10_000 {
		runtime.GC()
		if metrics.Read(percent); percent[0].Value.Uint64() == want {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Fatalf("GOGC is %d, want %d", percent[0].Value.Uint64(), want)
}
