package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/strikeline/strikeline/pkg/events"
)

// The ways in which a transaction ends.
const (
	committed = "committed"
	aborted   = "aborted"
	unknown   = "unknown"
)

// latencyBuckets run from a commit on loopback to a takeover after a crash.
var latencyBuckets = []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60}

type loopMetrics struct {
	transactions, inputs, events, answers, rejects *prometheus.CounterVec

	decided, repeats, shortcuts, misses prometheus.Counter
	duration, latency                   prometheus.Histogram
}

func (l *loopMetrics) register(with promauto.Factory) {
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	l.transactions = counters("strikeline_transactions_total",
		"Kafka transactions, by outcome: committed, aborted, or unknown when the commit got no clear reply.", "outcome")
	l.inputs = counters("strikeline_inputs_total", "Input records routed, by type.", "type")
	l.events = counters("strikeline_events_total", "Events published, by type and, for strikes, reason.", "type", "reason")
	l.answers = counters("strikeline_answers_total", "Answers published, by status and, for rejections, code.", "status", "code")
	l.rejects = counters("strikeline_rejects_total", "Inputs sent to the rejects topic, by code.", "code")
	l.decided = counters("strikeline_journal_entries_total", "Journal entries applied.").WithLabelValues()
	l.repeats = counters("strikeline_journal_repeats_total",
		"Journal entries dropped because their input had been applied already.").WithLabelValues()
	l.shortcuts = counters("strikeline_shortcut_entries_total", "Journal entries applied in the transaction that wrote them.").WithLabelValues()
	l.misses = counters("strikeline_shortcut_misses_total",
		"Transactions aborted and done again, because another writer came before such an entry.").WithLabelValues()
	l.duration = with.NewHistogram(prometheus.HistogramOpts{
		Name: "strikeline_transaction_duration_seconds", Buckets: latencyBuckets,
		Help: "Time from the start of a transaction to its commit.",
	})
	l.latency = with.NewHistogram(prometheus.HistogramOpts{
		Name: "strikeline_input_to_commit_seconds", Buckets: latencyBuckets,
		Help: "Time from an input's Kafka timestamp to the commit of what it caused.",
	})
	// Prometheus sees no increase in a counter that is born at 1.
	for _, outcome := range []string{committed, aborted, unknown} {
		l.transactions.WithLabelValues(outcome)
	}
	l.answers.WithLabelValues(string(events.StatusRejected), string(events.CodeRequesterLimit))
}

// Committed records a transaction that committed after running for took, with
// all that it did, and empties the tally for the next one.
func (m *Metrics) Committed(t *Tally, took time.Duration) {
	defer t.reset()
	if m == nil {
		return
	}
	now, l := m.now(), &m.loop
	m.health.succeeded(now)
	l.transactions.WithLabelValues(committed).Inc()
	l.duration.Observe(took.Seconds())
	for _, c := range t.inputs {
		l.inputs.WithLabelValues(c.kind).Add(float64(c.n))
	}
	for _, c := range t.events {
		l.events.WithLabelValues(c.kind, c.detail).Add(float64(c.n))
	}
	for _, c := range t.answers {
		l.answers.WithLabelValues(c.kind, c.detail).Add(float64(c.n))
	}
	for _, c := range t.rejects {
		l.rejects.WithLabelValues(c.kind).Add(float64(c.n))
	}
	l.repeats.Add(float64(t.repeats))
	l.decided.Add(float64(len(t.arrivals)))
	for _, arrived := range t.arrivals {
		if arrived.UnixMilli() > 0 { // Kafka allows a record with no timestamp.
			l.latency.Observe(max(now.Sub(arrived), 0).Seconds())
		}
	}
}

// ShortcutsTaken counts committed entries that were decided in the transaction that wrote them.
func (m *Metrics) ShortcutsTaken(entries int) {
	if m != nil {
		m.loop.shortcuts.Add(float64(entries))
	}
}

// ShortcutMissed counts a transaction whose entries did not land where they were decided.
func (m *Metrics) ShortcutMissed() {
	if m != nil {
		m.loop.misses.Inc()
	}
}

// Aborted records a transaction that is known not to have committed, and
// empties the tally.
func (m *Metrics) Aborted(t *Tally) { m.failed(t, aborted) }

// Unknown records a transaction that may or may not have committed, and empties
// the tally. The counters of records therefore err low, never high.
func (m *Metrics) Unknown(t *Tally) { m.failed(t, unknown) }

func (m *Metrics) failed(t *Tally, outcome string) {
	t.reset()
	if m != nil {
		m.health.failed(m.now())
		m.loop.transactions.WithLabelValues(outcome).Inc()
	}
}
