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
	args := strings.Fields("--scales 1 --products OZC,OZM,GF,CZC,BCE,ZC1 --rounds 1 --seconds 1 --warm 1 --backlog 30 --years 1 --json " + file)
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
	if len(r.Verdicts) != len(targets) || r.Agreement == nil || r.Agreement.Events < 1000 || r.Agreement.Answers < 100 {
		t.Errorf("%d of %d targets were judged, and the peer agreed on %+v:\n%s", len(r.Verdicts), len(targets), r.Agreement, out.String())
	}
}
