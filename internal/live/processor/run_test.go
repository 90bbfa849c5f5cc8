package processor_test

import (
	"bytes"
	"context"
	"fmt"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/live/loop"
	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/internal/live/processor"
)

// A run is one start of a processor.
type run struct {
	*rig
	config processor.Config
	log    syncBuffer
	cancel context.CancelFunc
	ended  chan struct{}
	err    error
	judged bool // the test has looked at err
}

type change = func(*processor.Config)

func in(dataDir string) change { return func(c *processor.Config) { c.DataDir = dataDir } }

func inBatchesOf(size int) change { return func(c *processor.Config) { c.Tuning.BatchSize = size } }

func (r *rig) start(changes ...change) *run {
	p := &run{rig: r, ended: make(chan struct{})}
	p.config = processor.Config{
		Config: loop.Config{DataDir: r.TempDir(), Log: zerolog.New(&p.log), Metrics: metrics.New()},
		Kafka:  r.kafka, Rulebook: smallRulebook(),
	}
	for _, change := range changes {
		change(&p.config)
	}
	var ctx context.Context
	ctx, p.cancel = context.WithCancel(context.Background())
	go func() {
		defer close(p.ended)
		p.err = processor.Run(ctx, p.config)
	}()
	r.Cleanup(func() {
		if p.cancel(); !p.judged {
			if <-p.ended; p.err != nil {
				r.Errorf("the processor failed: %v", p.err)
			}
		}
		if r.Failed() {
			r.Logf("the log of %s:\n%s", p.config.DataDir, p.log.String())
		}
	})
	return p
}

// again starts the same instance, with the same folder.
func (p *run) again(changes ...change) *run {
	return p.start(append([]change{in(p.config.DataDir)}, changes...)...)
}

func (p *run) ready() *run {
	p.Helper()
	p.await("the processor to be ready", func() bool { return p.hasEnded() || p.config.Metrics.Ready() == nil })
	if p.hasEnded() {
		p.Fatalf("the processor ended with %v", p.err)
	}
	return p
}

func (p *run) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *run) stop() {
	p.Helper()
	p.cancel()
	<-p.ended
	p.judged = true
	p.must(p.err)
}

// fails waits for the run to end by itself, with an error that has each of the parts.
func (p *run) fails(parts ...string) {
	p.Helper()
	p.await("the processor to fail", p.hasEnded)
	p.judged = true
	mustSay(p.T, p.err, parts...)
	if p.config.Metrics.Healthy() == nil {
		p.Error("it has failed, and looks healthy")
	}
}

func mustSay(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Fatalf("got %v\nwant an error with %q", err, parts)
	}
}

func (p *run) logged(text string) bool { return strings.Contains(p.log.String(), text) }

func (p *run) mustLog(text string) {
	p.Helper()
	if !p.logged(text) {
		p.Fatalf("the log lacks %q", text)
	}
}

// metric returns a sample as Prometheus would scrape it, or 0 if there is none.
func (p *run) metric(name string) float64 { return p.sum(regexp.QuoteMeta(name)) }

// total adds up a metric's samples, whatever their labels.
func (p *run) total(name string) float64 { return p.sum(name + `\{.*\}`) }

func (p *run) sum(pattern string) (sum float64) {
	page := httptest.NewRecorder()
	p.config.Metrics.Handler().ServeHTTP(page, httptest.NewRequest("GET", "/metrics", nil))
	for _, match := range regexp.MustCompile(`(?m)^strikeline_`+pattern+` (.+)$`).FindAllStringSubmatch(page.Body.String(), -1) {
		value, _ := strconv.ParseFloat(match[1], 64)
		sum += value
	}
	return sum
}

func (p *run) awaitMetric(name string, least float64) {
	p.Helper()
	p.await(fmt.Sprintf("%s to reach %v", name, least), func() bool { return p.metric(name) >= least })
}

type syncBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
