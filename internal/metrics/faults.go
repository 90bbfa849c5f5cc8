package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// faultMetrics count what should never happen. They have no labels, so they
// exist at 0 from the start and the first occurrence shows as an increase.
type faultMetrics struct {
	panics, lost, mixed prometheus.Counter
}

func (f *faultMetrics) register(with promauto.Factory) {
	f.panics = with.NewCounter(prometheus.CounterOpts{
		Name: "strikeline_engine_panics_total",
		Help: "Inputs on which the engine panicked. Each became a reject and left its book as it was.",
	})
	f.lost = with.NewCounter(prometheus.CounterOpts{
		Name: "strikeline_input_lost_records_total",
		Help: "Offsets that Kafka deleted before the processor had read them.",
	})
	f.mixed = with.NewCounter(prometheus.CounterOpts{
		Name: "strikeline_rulebook_mismatches_total",
		Help: "Times that this instance met work routed or decided under a rulebook other than its own.",
	})
}

// EnginePanicked counts an input on which the engine panicked.
func (m *Metrics) EnginePanicked() {
	if m != nil {
		m.faults.panics.Inc()
	}
}

// InputLost counts offsets that Kafka deleted before they were read. A loss of
// unknown size counts as one.
func (m *Metrics) InputLost(records int64) {
	if m != nil {
		m.faults.lost.Add(float64(max(records, 1)))
	}
}

// RulebookMismatch counts a journal entry routed, or a stretch of the journal
// decided, under a rulebook other than this instance's.
func (m *Metrics) RulebookMismatch() {
	if m != nil {
		m.faults.mixed.Inc()
	}
}
