// Package profiler lets the benchmark profile a processor. The shipped program
// does not have it: only the benchmark's own build imports it, for --profile.
package profiler

import (
	"bytes"
	"log"
	"net/http"
	"os"
	"runtime"
	"runtime/pprof"
)

// AddrVariable names the environment variable that holds the address to serve on.
const AddrVariable = "BENCH_PROFILER_ADDR"

// Serve answers /start by starting a CPU profile, /cpu by ending it and sending
// it, and /heap with a heap profile. Without an address it does nothing.
func Serve() {
	addr := os.Getenv(AddrVariable)
	if addr == "" {
		return
	}
	var cpu bytes.Buffer
	routes := http.NewServeMux()
	routes.HandleFunc("/start", func(w http.ResponseWriter, _ *http.Request) {
		if err := pprof.StartCPUProfile(&cpu); err != nil {
			http.Error(w, err.Error(), http.StatusConflict)
		}
	})
	routes.HandleFunc("/cpu", func(w http.ResponseWriter, _ *http.Request) {
		pprof.StopCPUProfile()
		_, _ = cpu.WriteTo(w) // The caller sees a broken reply.
	})
	routes.HandleFunc("/heap", func(w http.ResponseWriter, _ *http.Request) {
		runtime.GC() // The profile is as of the last collection.
		_ = pprof.WriteHeapProfile(w)
	})
	go func() { log.Fatal(http.ListenAndServe(addr, routes)) }()
}
