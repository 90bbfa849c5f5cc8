package main

import (
	"bytes"
	"context"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// agreement counts the records that the processor and the peers all published.
type agreement struct {
	Scale  int `json:"scale"`
	Events int `json:"events"`
	// Delistings are the events that took an idle strike away before its series expired.
	Delistings int `json:"delistings"`
	Answers    int `json:"answers"`
	Chains     int `json:"chains"`
}

// output is a topic on which contenders must agree.
type output struct {
	topic func(cluster.Topics) string
	// latestOnly is for topics where only a key's last value counts. How often a chain
	// is published depends on the commits, and an answer comes again with each roll call.
	latestOnly bool
}

var (
	eventsOutput  = output{func(t cluster.Topics) string { return t.Events }, false}
	answersOutput = output{func(t cluster.Topics) string { return t.Answers }, true}
	chainsOutput  = output{func(t cluster.Topics) string { return t.Chains }, true}
)

// checkAgreement holds the peers to the processor's bytes: every series' events in order, its last
// chain, and every answer but for its sentence. So far they have had only the feed, whose order is fixed.
func (r *race) checkAgreement(ctx context.Context) error {
	defer r.lighter.close()
	if !r.processor.isOpen() || !r.equal.isOpen() {
		return nil // Their failure is in the report.
	}
	r.announce("checking agreement")
	peers := []*lane{r.equal}
	if r.lighter.isOpen() {
		peers = append(peers, r.lighter)
	}
	agreed := agreement{Scale: r.venue.scale}
	checks, ctx := errgroup.WithContext(ctx)
	checks.Go(func() (err error) {
		agreed.Events, agreed.Delistings, err = eventsOutput.compare(ctx, r.processor, peers)
		return err
	})
	checks.Go(func() (err error) {
		agreed.Answers, _, err = answersOutput.compare(ctx, r.processor, peers)
		return err
	})
	checks.Go(func() (err error) {
		agreed.Chains, _, err = chainsOutput.compare(ctx, r.processor, peers[:1])
		return err
	})
	if err := checks.Wait(); err != nil {
		r.fail(r.venue.scale, "agreement", err)
	} else {
		r.report.Agreements = append(r.report.Agreements, agreed)
	}
	return nil
}

// compare goes by hashes, since the records of a large venue take gigabytes.
func (o output) compare(ctx context.Context, ours *lane, peers []*lane) (records, delistings int, err error) {
	seed := maphash.MakeSeed()
	hash := func(value []byte) uint64 { return maphash.Bytes(seed, value) }
	want, err := published(ctx, ours, o, "", func(value []byte) uint64 {
		if !o.latestOnly && bytes.Contains(value, []byte(`"out_of_range"`)) {
			delistings++
		}
		return hash(value)
	})
	if err != nil {
		return 0, 0, err
	}
	for _, theirs := range peers {
		got, err := published(ctx, theirs, o, "", hash)
		if err != nil {
			return 0, 0, err
		}
		if key, at, differ := firstDifference(want, got); differ {
			return 0, 0, fmt.Errorf("%s does not do the same work: for %s the processor published\n  %s\nand the peer\n  %s",
				theirs.name, key, o.quote(ctx, ours, key, at), o.quote(ctx, theirs, key, at))
		}
	}
	for _, hashes := range want {
		records += len(hashes)
	}
	return records, delistings, nil
}

// quote reads one record again.
func (o output) quote(ctx context.Context, l *lane, key string, at int) string {
	records, err := published(ctx, l, o, key, func(value []byte) string { return string(value) })
	switch {
	case err != nil:
		return err.Error()
	case at >= len(records[key]):
		return "nothing"
	default:
		return records[key][at]
	}
}

// published returns something of each record that counts, by key: for one key, or else for all.
func published[T any](ctx context.Context, l *lane, o output, only string, keep func([]byte) T) (map[string][]T, error) {
	records := map[string][]T{}
	return records, l.kafka.ReadTopics(ctx, func(record *kgo.Record) error {
		key, value := string(record.Key), record.Value
		if only != "" && key != only {
			return nil
		}
		if o.latestOnly {
			delete(records, key)
		}
		if record.Topic == l.topics.Answers {
			value, _, _ = bytes.Cut(bytes.TrimSuffix(value, []byte("}")), []byte(`,"message":`))
		}
		if value != nil {
			records[key] = append(records[key], keep(value))
		}
		return nil
	}, o.topic(l.topics))
}

func firstDifference(want, got map[string][]uint64) (key string, at int, differ bool) {
	either := maps.Clone(want)
	maps.Copy(either, got)
	for _, key := range slices.Sorted(maps.Keys(either)) {
		ours, theirs := want[key], got[key]
		for i := range max(len(ours), len(theirs)) {
			if i >= min(len(ours), len(theirs)) || ours[i] != theirs[i] {
				return key, i, true
			}
		}
	}
	return "", 0, false
}
