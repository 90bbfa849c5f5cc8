package loop

import (
	"time"

	"golang.org/x/time/rate"
)

// admission holds the requests topic to a rate. What it does not admit stays in the
// inbox, and beyond that in Kafka. So a flood costs little memory, is never refused,
// and leaves the loop free for settlements.
type admission struct {
	limiter *rate.Limiter
	opensAt time.Time
}

func newAdmission(perSecond int) *admission {
	// A second's worth may come at once.
	return &admission{limiter: rate.NewLimiter(rate.Limit(perSecond), max(perSecond, step))}
}

// took accounts for requests that were handled. If they overdraw the rate it
// closes until the debt is paid, and says so.
func (a *admission) took(requests int) (closed bool) {
	now := time.Now()
	a.opensAt = now.Add(a.limiter.ReserveN(now, requests).DelayFrom(now))
	return a.opensAt.After(now)
}

func (a *admission) isOpen() bool { return !time.Now().Before(a.opensAt) }
