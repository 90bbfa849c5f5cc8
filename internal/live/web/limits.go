package web

import (
	"net/http"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// limits keep HTTP callers from taking what the processor needs. The server
// shares its process with the loop.
type limits struct {
	connections int
	headerBytes int
	bodyBytes   int64

	readTime   time.Duration // to send headers and body
	writeTime  time.Duration // to take a response, or one write of a stream
	idleTime   time.Duration
	answerTime time.Duration // for the processor to answer a strike request
	startTime  time.Duration // for the checks to pass, before a failed one is a fault
	viewTime   time.Duration // for the chains to be read at the first call, or for one to be fetched

	callRate     rate.Limit // calls under /v1 from one address
	callBurst    int
	requestRate  rate.Limit // strike requests from one firm, or from all who are none
	requestBurst int

	preopenTime  time.Duration // for new facts, before older ones will do
	historyReads int
	historyTime  time.Duration // to wait for a turn and to read

	streams    int
	streamTime time.Duration
	keptEvents int // how far a stream may fall behind
}

var defaultLimits = limits{
	connections: 1024,
	headerBytes: 32 << 10,
	bodyBytes:   4 << 10,

	readTime:   10 * time.Second,
	writeTime:  30 * time.Second,
	idleTime:   time.Minute,
	answerTime: 15 * time.Second,
	startTime:  15 * time.Second,
	viewTime:   10 * time.Second,

	callRate:     200,
	callBurst:    1000,
	requestRate:  50,
	requestBurst: 100,

	preopenTime:  3 * time.Second,
	historyReads: 2,
	historyTime:  20 * time.Second,

	streams:    64,
	streamTime: time.Hour,
	keptEvents: 1 << 14,
}

// fetchBytes bounds a fetch by each of the server's readers, which holds one while it asks for the next.
// The bytes are compressed, and their records take up to twenty times as much memory.
const fetchBytes = 64 << 10

// maxCallers bounds a table of rates.
const maxCallers = 4096

// rates limits each caller on its own, so that one busy script neither blanks
// the operators' page nor uses up the other firms' requests.
type rates[Caller comparable] struct {
	rate  rate.Limit
	burst int

	mu       sync.Mutex
	limiters map[Caller]*rate.Limiter
}

func newRates[Caller comparable](limit rate.Limit, burst int) *rates[Caller] {
	return &rates[Caller]{rate: limit, burst: burst, limiters: map[Caller]*rate.Limiter{}}
}

func (c *rates[Caller]) allow(who Caller) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	limiter, known := c.limiters[who]
	if !known {
		if len(c.limiters) == maxCallers {
			clear(c.limiters) // Forgetting costs one extra burst per caller.
		}
		limiter = rate.NewLimiter(c.rate, c.burst)
		c.limiters[who] = limiter
	}
	return limiter.Allow()
}

func addressOf(r *http.Request) netip.Addr {
	remote, _ := netip.ParseAddrPort(r.RemoteAddr) // Any that does not parse shares the zero address.
	return remote.Addr()
}
