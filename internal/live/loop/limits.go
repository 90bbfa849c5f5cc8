package loop

import "time"

const (
	// longestFill keeps consumers from waiting long for a transaction's first records.
	longestFill = 400 * time.Millisecond
	// largestOutbox ends a transaction that is not sent in parts.
	largestOutbox = 4 * fullOutbox
	// pendingPerRecord, times the batch size, ends one that has many bytes still to
	// come. They are encoded only at the commit, so the outbox does not show them.
	pendingPerRecord = 1300
	// A transaction gains from its length by writing each series once. Past a third of the
	// batch size it ends when those bytes are only so many for each record, to save memory.
	amortizedPerRecord = 400
	// sparePerRecord, times the batch size, bounds what one adds of that which was put off.
	sparePerRecord = 150

	mostHalvings = 10
)

// limits say how large a transaction may be. They outlive a session: a transaction
// that timed out on a slow link, or in one long step, must not meet the same end again.
type limits struct {
	batchSize int
	timeout   time.Duration
	halvings  int
}

func (l *limits) records() int { return max(l.batchSize>>l.halvings, 1) }

func (l *limits) spare() int { return l.records() * sparePerRecord }

// allowParts is false after a slow transaction, as the first part starts the timeout.
func (l *limits) allowParts() bool { return l.halvings == 0 }

func (l *limits) areReached(tx *Transaction) bool {
	pending := 0
	for _, d := range tx.decided {
		pending += d.decider.Pending()
	}
	return tx.polled >= l.records() || pending/pendingPerRecord >= l.records() || tx.size >= largestOutbox ||
		tx.polled > max(l.records()/3, step) && pending/amortizedPerRecord < tx.polled ||
		tx.polled > 0 && time.Since(tx.Began) >= min(longestFill, l.timeout/10)
}

// learn halves the limits after a slow transaction, and doubles them after a quick one that reached them.
func (l *limits) learn(took time.Duration, fullAndCommitted bool) {
	switch {
	case took > l.timeout/2:
		l.halvings = min(l.halvings+1, mostHalvings)
	case took < l.timeout/5 && fullAndCommitted:
		l.halvings = max(l.halvings-1, 0)
	}
}
