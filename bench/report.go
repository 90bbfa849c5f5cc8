package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/prometheus/procfs"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
)

// report is a run's figures, as the JSON file holds them.
type report struct {
	Machine    string      `json:"machine"`
	Seconds    float64     `json:"seconds"`
	Agreements []agreement `json:"peer_agreement,omitempty"`
	Notes      []string    `json:"notes,omitempty"`
	Failures   []string    `json:"failures,omitempty"`
	Figures    []*figure   `json:"figures"`
	Verdicts   []verdict   `json:"targets"`

	scales []int
}

// spread is a value's samples, one from each round.
type spread struct {
	Median  float64   `json:"median"`
	Least   float64   `json:"min"`
	Most    float64   `json:"max"`
	Samples []float64 `json:"samples"`
}

func (s *spread) add(sample float64) {
	s.Samples = append(s.Samples, sample)
	sorted := slices.Sorted(slices.Values(s.Samples))
	s.Least, s.Most, s.Median = sorted[0], sorted[len(sorted)-1], (sorted[(len(sorted)-1)/2]+sorted[len(sorted)/2])/2
}

// figure is one subject at one scale.
type figure struct {
	Measure   string `json:"measure"`
	Unit      string `json:"unit"`
	Contender string `json:"contender"`
	Scale     int    `json:"scale"`
	spread
}

// verdict is a ratio at one scale.
type verdict struct {
	Ratio string `json:"ratio"`
	Scale int    `json:"scale"`
	spread
	Target string `json:"target,omitempty"`
	Missed bool   `json:"missed"`
}

func newReport() *report {
	cpu := runtime.GOARCH
	if proc, err := procfs.NewDefaultFS(); err == nil {
		if cores, _ := proc.CPUInfo(); len(cores) > 0 {
			cpu = cores[0].ModelName
		}
	}
	return &report{Machine: fmt.Sprintf("%d cores of %s, %s, Apache Kafka %s", runtime.NumCPU(), cpu, runtime.Version(), kafkatest.Version)}
}

func (r *report) find(s subject, scale int) *figure {
	for _, f := range r.Figures {
		if f.Measure == s.measure.Key && f.Contender == s.contender && f.Scale == scale {
			return f
		}
	}
	return nil
}

func (r *report) add(m measure, contender string, scale int, sample float64) {
	f := r.find(subject{m, contender}, scale)
	if f == nil {
		f = &figure{Measure: m.Key, Unit: m.Unit, Contender: contender, Scale: scale}
		r.Figures = append(r.Figures, f)
	}
	if !slices.Contains(r.scales, scale) {
		r.scales = append(r.scales, scale)
	}
	f.add(sample)
}

// percentile returns the least of the sorted values that p percent of them do not exceed.
func percentile(sorted []time.Duration, p int) time.Duration {
	return sorted[int(math.Ceil(float64(len(sorted)*p)/100))-1]
}

// judge works out the ratios whose figures have been measured.
func (r *report) judge() {
	r.Verdicts = nil
	for _, q := range ratios {
		for _, scale := range r.scales {
			v := verdict{Ratio: q.title, Scale: scale, spread: r.divide(q, scale)}
			if q.bound.scale == 0 || q.bound.scale == scale {
				v.Target, v.Missed = q.bound.String(), q.bound.isMissedBy(v.Median)
			}
			if len(v.Samples) > 0 {
				r.Verdicts = append(r.Verdicts, v)
			}
		}
	}
}

// divide pairs the samples of each round. A lane that fails takes no further part, so the first ones still match.
func (r *report) divide(q ratio, scale int) (s spread) {
	of, over := r.find(q.of, scale), r.find(q.over, scale)
	if of != nil && q.over == (subject{}) {
		return of.spread
	}
	if of == nil || over == nil {
		return s
	}
	for i := range min(len(of.Samples), len(over.Samples)) {
		if over.Samples[i] > 0 {
			s.add(of.Samples[i] / over.Samples[i])
		}
	}
	return s
}

func (r *report) save(file string) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	return os.WriteFile(file, append(text, '\n'), 0o644)
}
