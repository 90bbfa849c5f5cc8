package web

import (
	"crypto/rand"
	"strconv"
	"strings"
	"sync"

	"github.com/strikeline/strikeline/pkg/events"
)

// An eventLog holds the latest events, numbered. Each stream reads it at its
// own pace, so a slow caller holds up nobody and costs no memory.
type eventLog struct {
	// run tells this log's numbers from those of another instance or an earlier start.
	run string

	mu          sync.Mutex
	ring        []events.Event
	first, next uint64        // the numbers held are first to next-1
	changed     chan struct{} // nil while nobody waits
}

func newEventLog(size int) *eventLog {
	return &eventLog{run: rand.Text()[:8], ring: make([]events.Event, size)}
}

// add takes the event over.
func (l *eventLog) add(event events.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	size := uint64(len(l.ring))
	shareWith(event, l.ring[(l.next+size-1)%size])
	l.ring[l.next%size] = event
	l.next++
	if l.next-l.first > size {
		l.first++
	}
	l.wake()
}

// shareWith drops an event's own copies of what it repeats of the one before.
// Strikes come in runs, in which those copies would be half of the log.
func shareWith(event, before events.Event) {
	shareHead := func(head *events.EventHead, before events.EventHead) {
		share(&head.Series, before.Series)
		share(&head.Product, before.Product)
	}
	switch e := event.(type) {
	case *events.StrikeAdded:
		if b, ok := before.(*events.StrikeAdded); ok {
			shareHead(&e.EventHead, b.EventHead)
			share(&e.Unit, b.Unit)
			share(&e.Reason, b.Reason)
			share(&e.Rule, b.Rule)
			share(&e.Ladder, b.Ladder)
			if e.Settlement != nil && b.Settlement != nil && *e.Settlement == *b.Settlement {
				e.Settlement = b.Settlement
			}
		}
	case *events.StrikeDelisted:
		if b, ok := before.(*events.StrikeDelisted); ok {
			shareHead(&e.EventHead, b.EventHead)
			share(&e.Unit, b.Unit)
			share(&e.Reason, b.Reason)
			share(&e.Rule, b.Rule)
		}
	}
}

func share[T comparable](field *T, with T) {
	if *field == with {
		*field = with // It is equal, but its text is elsewhere in memory.
	}
}

// markGap says that events were missed: it leaves every reader behind first.
func (l *eventLog) markGap() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.next++
	l.first = l.next
	l.wake()
}

func (l *eventLog) wake() {
	if l.changed != nil {
		close(l.changed)
		l.changed = nil
	}
}

// rewind returns the number from which a reader gets the last n wanted events.
func (l *eventLog) rewind(n int, want func(events.Event) bool) uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	at := l.next
	for n > 0 && at > l.first {
		at--
		if want(l.ring[at%uint64(len(l.ring))]) {
			n--
		}
	}
	return at
}

// nextChange returns a channel that is closed by the next event or gap.
func (l *eventLog) nextChange() <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.changed == nil {
		l.changed = make(chan struct{})
	}
	return l.changed
}

// read fills buffer with the events from number at on. It starts later if that
// one is gone, and returns the number that it started at.
func (l *eventLog) read(at uint64, buffer []events.Event) (batch []events.Event, from uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	from = max(at, l.first)
	for at = from; at < l.next && len(buffer) < cap(buffer); at++ {
		buffer = append(buffer, l.ring[at%uint64(len(l.ring))])
	}
	return buffer, from
}

// id returns the text with which a stream resumes at a number.
func (l *eventLog) id(at uint64) string { return l.run + "-" + strconv.FormatUint(at, 10) }

// resume returns the number in an id, if this log gave it out.
func (l *eventLog) resume(id string) (uint64, bool) {
	number, ours := strings.CutPrefix(id, l.run+"-")
	at, err := strconv.ParseUint(number, 10, 64)
	l.mu.Lock()
	defer l.mu.Unlock()
	return at, ours && err == nil && at <= l.next
}
