package processortest

import (
	"errors"
	"maps"
	"runtime/pprof"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/pkg/state"
)

// patience is generous, as test machines are often overloaded.
const patience = 2 * time.Minute

// Await returns once done reports true, and fails the test if it never does.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		if t.Failed() {
			t.Fatalf("gave up waiting for %s", what)
		} else if time.Now().After(deadline) {
			GiveUp(t, what)
		}
	}
}

// GiveUp fails the test with the stacks of all goroutines, since a stall leaves nothing in a log.
func GiveUp(t testing.TB, what string) {
	t.Helper()
	var stacks strings.Builder
	_ = pprof.Lookup("goroutine").WriteTo(&stacks, 1) // A builder cannot fail.
	t.Fatalf("gave up waiting for %s\n%s", what, &stacks)
}

// Drain returns once the processors have committed all that the inputs so far cause.
func Drain(t testing.TB, kafka cluster.Flags) {
	t.Helper()
	client, err := kafka.Connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	names := kafka.Topics()
	for _, topic := range []string{names.Settlements, names.Requests} {
		awaitOffsets(t, client, names.Group, topic, lastOffsets(t, kafka, topic))
	}
	// A processor may add entries of its own as it decides others, such as a change of the rules.
	var decided map[int32]int64
	Await(t, "the journal to stop growing", func() bool {
		last := lastOffsets(t, kafka, names.Journal)
		if maps.Equal(last, decided) {
			return true
		}
		awaitOffsets(t, client, names.Group, names.Journal, last)
		decided = last
		return false
	})
	Await(t, "the chains that a backlog put off", func() bool { return !owesChains(t, client, names.State) })
}

// lastOffsets returns the offset of each partition's last committed record.
func lastOffsets(t testing.TB, kafka cluster.Flags, topic string) map[int32]int64 {
	t.Helper()
	last := make(map[int32]int64)
	err := kafka.ReadTopics(t.Context(), func(record *kgo.Record) error {
		last[record.Partition] = record.Offset
		return nil
	}, topic)
	if err != nil {
		t.Fatal(err)
	}
	return last
}

// awaitOffsets returns once the group has committed past each of the offsets.
func awaitOffsets(t testing.TB, client *kgo.Client, group, topic string, last map[int32]int64) {
	t.Helper()
	Await(t, "the processors to finish "+topic, func() bool {
		offsets, err := kadm.NewClient(client).FetchOffsets(t.Context(), group)
		if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
			t.Log(err)
		}
		for partition, offset := range last {
			if committed, ok := offsets.Lookup(topic, partition); !ok || committed.At <= offset {
				return false
			}
		}
		return true
	})
}

// owesChains reads no further than any transaction that a test has left open.
func owesChains(t testing.TB, client *kgo.Client, topic string) bool {
	t.Helper()
	owing := make(map[int32]bool)
	spans, err := cluster.StableSpans(t.Context(), client, topic)
	if err == nil {
		err = cluster.Read(t.Context(), client.Opts(), spans, func(record *kgo.Record) error {
			if progress, err := state.ReadProgress(state.Records{string(record.Key): record.Value}); err == nil && progress.Next > 0 {
				owing[record.Partition] = progress.ChainsBehind
			}
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return slices.Contains(slices.Collect(maps.Values(owing)), true)
}

// Values returns the committed values of a topic, in order, by key. A tombstone is empty.
func Values(t testing.TB, kafka cluster.Flags, topic string) map[string][]string {
	t.Helper()
	values := make(map[string][]string)
	err := kafka.ReadTopics(t.Context(), func(record *kgo.Record) error {
		values[string(record.Key)] = append(values[string(record.Key)], string(record.Value))
		return nil
	}, topic)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// Same fails the test at the first difference between two sets of values.
func Same(t testing.TB, what string, got, want map[string][]string) {
	t.Helper()
	for key, values := range want {
		for i, value := range values {
			if i == len(got[key]) {
				t.Fatalf("%s of %s: number %d is missing:\n%s", what, key, i+1, value)
			}
			if got[key][i] != value {
				t.Fatalf("%s of %s: number %d is\n%s\nand should be\n%s", what, key, i+1, got[key][i], value)
			}
		}
	}
	for key, values := range got {
		if n := len(want[key]); len(values) > n {
			t.Fatalf("%s of %s: number %d is one too many:\n%s", what, key, n+1, values[n])
		}
	}
}
