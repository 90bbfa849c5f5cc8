package topicread

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
)

// The tests of internal/live/cluster and pkg/client read through this package
// too, and they also run on Apache Kafka.

const topic = "prices"

type rig struct {
	*testing.T
	ctx     context.Context
	options []kgo.Opt
	client  *kgo.Client
	broker  *kfake.Cluster
}

func newRig(t *testing.T) rig { return newRigOf(t, 1) }

func newRigOf(t *testing.T, brokers int) rig {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	r := rig{T: t, ctx: ctx}
	broker, err := kfake.NewCluster(kfake.NumBrokers(brokers), kfake.SeedTopics(1, topic))
	r.must(err)
	t.Cleanup(broker.Close)
	r.broker = broker
	r.options = []kgo.Opt{kgo.SeedBrokers(broker.ListenAddrs()...)}
	r.client, err = kgo.NewClient(append(r.options, kgo.TransactionalID("writer"), kgo.TransactionTimeout(5*time.Minute), kgo.DefaultProduceTopic(topic))...)
	r.must(err)
	t.Cleanup(r.client.Close)
	return r
}

func (r rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// write adds the values to the open transaction.
func (r rig) write(values ...string) {
	for _, value := range values {
		r.must(r.client.ProduceSync(r.ctx, kgo.StringRecord(value)).FirstErr())
	}
}

func (r rig) transact(end kgo.TransactionEndTry, values ...string) {
	r.must(r.client.BeginTransaction())
	r.write(values...)
	r.must(r.client.EndTransaction(r.ctx, end))
}

func (r rig) locate(at Edge) *Bookmark {
	mark, err := Locate(r.ctx, r.client, topic, at)
	r.must(err)
	return mark
}

// expect reads until the records end, or until it has as many as limit.
func (r rig) expect(records iter.Seq2[*kgo.Record, error], limit int, want string) {
	r.Helper()
	var values []string
	for record, err := range records {
		r.must(err)
		if values = append(values, string(record.Value)); len(values) == limit {
			break
		}
	}
	if got := strings.Join(values, " "); got != want {
		r.Errorf("read %q, want %q", got, want)
	}
}

func TestABookmarkCarriesOnWhereItsReaderStopped(t *testing.T) {
	r := newRig(t)
	r.transact(kgo.TryCommit, "a", "b")
	r.must(r.client.BeginTransaction())
	r.write("aborted")
	end := r.locate(HighWatermark)
	r.must(r.client.EndTransaction(r.ctx, kgo.TryAbort))
	r.transact(kgo.TryCommit, "c", "d")

	mark := r.locate(LogStart)
	r.expect(FollowTo(r.ctx, r.options, mark, end), 1, "a")
	r.expect(FollowTo(r.ctx, r.options, mark, end), 9, "b")
	r.expect(FollowTo(r.ctx, r.options, mark, end), 9, "")
	r.expect(Follow(r.ctx, r.options, mark), 2, "c d")
}

func TestAReaderGoesOnAfterAQuietSpell(t *testing.T) {
	r := newRig(t)
	reader, err := NewReader(r.options, r.locate(LogStart))
	r.must(err)
	defer reader.Close()
	if _, err := reader.PollWithin(r.ctx, time.Millisecond); !errors.Is(err, ErrQuiet) {
		t.Fatalf("got %v, want ErrQuiet", err)
	}
	r.transact(kgo.TryCommit, "a")
	records, err := reader.PollWithin(r.ctx, time.Minute)
	r.must(err)
	var got string
	for record := range records {
		got += string(record.Value)
	}
	if got != "a" {
		t.Errorf("read %q, want a", got)
	}
}

func TestReadingGivesUpOnAHangingTransaction(t *testing.T) {
	r := newRig(t)
	r.must(r.client.BeginTransaction())
	r.write("a")
	spans, err := Spans(r.ctx, r.client, HighWatermark, topic)
	r.must(err)
	err = readWithin(r.ctx, 200*time.Millisecond, r.options, spans, func(*kgo.Record) error { return errors.New("read an uncommitted record") })
	if want := "prices partition 0 (at offset 0 of 1); a broker is down, or a transaction is hanging"; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// A reader that is already waiting gets no word of these from its fetches.
func TestAWaitingReaderNoticesThatItsTopicChanged(t *testing.T) {
	remove := func(r rig) {
		_, err := kadm.NewClient(r.client).DeleteTopic(r.ctx, topic)
		r.must(err)
	}
	for want, change := range map[string]func(rig){
		"prices went from 1 to 2 partitions": func(r rig) {
			_, err := kadm.NewClient(r.client).CreatePartitions(r.ctx, 1, topic)
			r.must(err)
		},
		"prices was deleted": remove,
		"prices was deleted and created again": func(r rig) {
			remove(r)
			_, err := kadm.NewClient(r.client).CreateTopic(r.ctx, 1, 1, nil, topic)
			r.must(err)
		},
	} {
		t.Run(want, func(t *testing.T) {
			r := newRig(t)
			reader, err := NewReader(r.options, r.locate(LogStart))
			r.must(err)
			defer reader.Close()
			change(r)
			reader.verifyAt = time.Now().Add(50 * time.Millisecond)
			if _, err = reader.poll(r.ctx); !errors.As(err, new(GapError)) || err.Error() != want {
				t.Errorf("got %v, want a gap", err)
			}
		})
	}
}

func TestAReaderRidesOutConnectionsThatAreCutAtOnce(t *testing.T) {
	r := newRigOf(t, 2)
	r.must(r.broker.MoveTopicPartition(topic, 0, 0))
	r.transact(kgo.TryCommit, "a")
	var cuts atomic.Int32
	cutting := kgo.Dialer(func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil && address == r.broker.ListenAddrs()[1] && cuts.Add(-1) >= 0 {
			return cutConn{conn}, nil
		}
		return conn, err
	})
	for record, err := range Follow(r.ctx, []kgo.Opt{kgo.SeedBrokers(r.broker.ListenAddrs()[0]), cutting}, r.locate(LogStart)) {
		if r.must(err); string(record.Value) == "b" {
			break
		}
		// The client asks a new leader where the last one's records ended.
		cuts.Store(3)
		r.must(r.broker.MoveTopicPartition(topic, 0, 1))
		r.transact(kgo.TryCommit, "b")
	}
}

// cutConn is what a proxy gives while the broker behind it is down.
type cutConn struct{ net.Conn }

func (cutConn) Read([]byte) (int, error) { return 0, io.EOF }
