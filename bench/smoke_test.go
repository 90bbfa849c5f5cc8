//go:build tools && linux

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/cli"
)

// The smallest run that takes every figure. It judges none of them: it keeps
// the benchmark working, and the peer in agreement with the processor.
func TestToolBenchmarkRuns(t *testing.T) {
	file := filepath.Join(t.TempDir(), "bench.json")
	args := strings.Fields("--scales 1 --products OZC,OZM,GF,CZC,BCE,ZC1 --only drain,memory,latency,busy,replay,floor,start,engine,sweep " +
		"--rounds 1 --requests 30 --warm 5 --backlog 45 --years 1 --json " + file)
	var out strings.Builder
	if status := cli.Run(t.Context(), "bench", "", new(flags), args, &cli.Env{Out: &out, Err: t.Output()}); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	var r report
	text, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Verdicts) != len(ratios) || len(r.Agreements) != 1 {
		t.Fatalf("%d of %d ratios were taken, and the peers agreed at %d scales:\n%s", len(r.Verdicts), len(ratios), len(r.Agreements), out.String())
	}
	if a := r.Agreements[0]; a.Events < 1000 || a.Delistings < 10 || a.Answers < 100 || a.Chains < 10 {
		t.Errorf("the peers agreed on too little: %+v", a)
	}
}
