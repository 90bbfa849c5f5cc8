package loop

import (
	"context"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// completionWindow is how long after a commit the brokers may still be completing it.
	completionWindow = 100 * time.Millisecond
	// usualCompletion is when the loop asks, if it has not needed to know before.
	usualCompletion = 5 * time.Millisecond
	completionPoll  = 250 * time.Microsecond
)

// watchCompletion returns a function that waits until the brokers have written the
// markers of the commit just made. Kafka 4 holds a write that comes sooner for 20 ms
// at a time, by when more input is waiting, and so the next transaction comes too soon
// as well. Asking is quicker.
//
// Only latency depends on this, so it gives up on any error.
func (s *session) watchCompletion() (await func()) {
	deadline := time.Now().Add(completionWindow)
	await = sync.OnceFunc(func() {
		ctx, cancel := context.WithDeadline(s.ctx, deadline)
		defer cancel()
		describe := kmsg.DescribeTransactionsRequest{TransactionalIDs: []string{s.transactionalID()}}
		for ctx.Err() == nil {
			described, err := describe.RequestWith(ctx, s.admin)
			if err != nil || len(described.TransactionStates) != 1 || described.TransactionStates[0].State != "PrepareCommit" {
				return
			}
			time.Sleep(completionPoll)
		}
	})
	time.AfterFunc(usualCompletion, await)
	return await
}
