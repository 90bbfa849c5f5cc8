package loop

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
)

// fetchWait is also how long a partition that is resumed may wait for its first fetch.
const fetchWait = 100 * time.Millisecond

func (s *session) options(ctx context.Context) []kgo.Opt {
	balancers := s.topology.Balancers
	if balancers == nil {
		balancers = []kgo.GroupBalancer{kgo.CooperativeStickyBalancer()}
	}
	return append(slices.Concat(s.admin.Opts(), topicread.Bounded()),
		kgo.WithContext(ctx),
		kgo.ClientID(s.clientID()),
		kgo.WithLogger(kafkaLogger{s.Log}),
		s.Metrics.KafkaHooks(),

		kgo.ConsumerGroup(s.topology.Group),
		kgo.Balancers(balancers...),
		kgo.SessionTimeout(s.Tuning.SessionTimeout),
		kgo.HeartbeatInterval(s.Tuning.heartbeat()),
		// An instance that heartbeats but hangs in the loop is dropped after this long.
		kgo.RebalanceTimeout(s.Tuning.SessionTimeout+2*s.Tuning.TransactionTimeout),
		// Partitions are never taken away while their entries are being decided.
		kgo.BlockRebalanceOnPoll(),
		kgo.OnPartitionsAssigned(s.tenures.onAssigned),
		kgo.OnOffsetsFetched(s.tenures.noteResets),
		kgo.AdjustFetchOffsetsFn(s.tenures.beforeFetching),
		kgo.OnPartitionsRevoked(s.tenures.onRevoked),
		kgo.OnPartitionsLost(s.tenures.onLost),

		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		// The client must never jump over deleted records by itself. Without
		// AtStart it would, whatever its documentation says, begin at the end.
		kgo.ConsumeResetOffset(kgo.NoResetOffset().AtStart()),
		kgo.FetchMaxWait(fetchWait),
		// These count compressed bytes, which take twenty times the memory once
		// read. The lower one keeps a backlog in one partition from filling a fetch.
		kgo.FetchMaxBytes(512<<10),
		kgo.FetchMaxPartitionBytes(128<<10),

		kgo.TransactionalID(s.transactionalID()),
		kgo.TransactionTimeout(s.Tuning.TransactionTimeout),
		kgo.RecordPartitioner(partitioner{s.topology}),
		// A small transaction's records leave together, in one request to each broker.
		kgo.ManualFlushing(),
		kgo.MaxBufferedRecords(math.MaxInt32),
		// The defaults, 10 ms and 20 ms, would be floors under latency.
		kgo.ProducerLinger(0),
		kgo.ConcurrentTransactionsBackoff(time.Millisecond),
	)
}

// checkFetches returns the first error that the client does not cure by itself.
func (s *session) checkFetches(fetches kgo.Fetches) error {
	for _, failure := range fetches.Errors() {
		err := failure.Err
		loss, truncated := errors.AsType[*kgo.ErrDataLoss](err)
		switch {
		case errors.Is(err, context.Canceled), errors.Is(err, topicread.ErrPutOff):
		case truncated:
			s.Metrics.InputLost(loss.ConsumedTo - loss.ResetTo)
			s.Log.Error().Err(err).Msg("the brokers lost records, and new ones at those offsets may be dropped as repeats")
		case errors.Is(err, kerr.InconsistentGroupProtocol):
			s.Log.Error().Err(err).Msg("the group has a member that this instance may not run beside, such as one of an older release; stop that member")
		case errors.As(err, new(*kgo.ErrGroupSession)) && !isFatal(err):
			s.Log.Warn().Err(cluster.ExplainCoordinator(err)).Msg("joining the group again")
		case failure.Topic == "":
			return err
		case kerr.IsRetriable(err) && !errors.Is(err, kerr.UnknownTopicID):
			s.Log.Warn().Err(err).Str("topic", failure.Topic).Int32("partition", failure.Partition).Msg("fetching again")
		default:
			return fmt.Errorf("read %s partition %d: %w", failure.Topic, failure.Partition, err)
		}
	}
	return nil
}

// kafkaLogger passes franz-go's warnings on, as debug lines: it retries most of
// what it warns of, and the loop logs the rest.
type kafkaLogger struct{ log zerolog.Logger }

func (l kafkaLogger) Level() kgo.LogLevel {
	if l.log.GetLevel() <= zerolog.DebugLevel {
		return kgo.LogLevelWarn
	}
	return kgo.LogLevelNone
}

func (l kafkaLogger) Log(_ kgo.LogLevel, message string, fields ...any) {
	l.log.Debug().Str("from", "franz-go").Fields(fields).Msg(message)
}
