package loop

import (
	"cmp"
	"errors"
	"time"
)

// Tuning holds the settings that trade one good against another. Commands embed
// it in their kong grammar. A zero stands for the default.
type Tuning struct {
	RequestRate        int           `group:"Tuning" default:"1000" placeholder:"N" help:"Most records a second to take from the requests topic. The rest wait there, so a flood cannot hold up settlements (default: ${default})."`
	BatchSize          int           `group:"Tuning" default:"30000" placeholder:"N" help:"Most records in one transaction. Only a backlog reaches it (default: ${default})."`
	SessionTimeout     time.Duration `group:"Tuning" default:"6s" placeholder:"DURATION" help:"How long a silent instance keeps its books before others take them over (default: ${default})."`
	TransactionTimeout time.Duration `group:"Tuning" default:"5s" placeholder:"DURATION" help:"How long a dead instance's open transaction may hold up consumers (default: ${default})."`
}

// Validate reports settings that cannot work.
func (t Tuning) Validate() error {
	t = t.withDefaults()
	if t.RequestRate < 0 || t.BatchSize < 0 {
		return errors.New("--request-rate and --batch-size cannot be negative")
	}
	if t.SessionTimeout < 500*time.Millisecond || t.TransactionTimeout < 500*time.Millisecond {
		return errors.New("--session-timeout and --transaction-timeout must be at least 500ms")
	}
	return nil
}

func (t Tuning) withDefaults() Tuning {
	return Tuning{
		RequestRate:        cmp.Or(t.RequestRate, 1000),
		BatchSize:          cmp.Or(t.BatchSize, 30_000),
		SessionTimeout:     cmp.Or(t.SessionTimeout, 6*time.Second),
		TransactionTimeout: cmp.Or(t.TransactionTimeout, 5*time.Second),
	}
}

// heartbeat is also how long the others take to notice that an instance has left.
func (t Tuning) heartbeat() time.Duration { return min(t.SessionTimeout/12, 100*time.Millisecond) }
