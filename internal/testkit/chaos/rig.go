package chaos

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/pkg/rules"
)

// A rig is a cluster with its topics and processors. The processors reach the
// brokers through proxies; the market and the judges connect directly.
type rig struct {
	Config
	began     time.Time
	rulebook  *rules.Rulebook
	kafka     *kafkatest.Cluster
	direct    cluster.Flags
	client    *kgo.Client
	proxies   []*proxy
	instances []*instance
	// oversized counts the records that faults have sent.
	oversized int

	market   *market
	upgraded bool
	proof    proof
}

// proof is what the faults have seen of the processors' fast paths.
type proof struct {
	counts
	// killsOwing counts the times that they were killed with chains put off.
	killsOwing int
}

const proxiedListener = "PROXIED"

// startRig starts the brokers and creates the topics.
func startRig(ctx context.Context, config Config, brokers int, properties map[string]string) (_ *rig, err error) {
	r := &rig{Config: config, began: time.Now()}
	defer func() {
		if err != nil {
			r.close()
		}
	}()
	if r.rulebook, err = rules.Load(); err != nil {
		return nil, err
	}
	r.kafka, err = kafkatest.Start(ctx, kafkatest.Config{
		Brokers: brokers, Dir: config.Dir, Properties: properties,
		Listeners: []kafkatest.Listener{{Name: proxiedListener, Protocol: "PLAINTEXT", Advertise: r.addProxy}},
	})
	if err != nil {
		return nil, err
	}
	if err := r.awaitInSync(ctx); err != nil {
		return nil, err
	}
	r.direct = cluster.Flags{Brokers: r.kafka.Addrs(), ConnectTimeout: patience}
	if r.client, err = r.direct.Connect(ctx, kgo.MetadataMinAge(250*time.Millisecond)); err != nil {
		return nil, err
	}
	if err := cluster.CreateTopics(ctx, r.client, r.direct.Topics(), cluster.TopicFlags{ReplicationFactor: int16(brokers)}); err != nil {
		return nil, err
	}
	r.logf("Apache Kafka %s is up (brokers: %d)", kafkatest.Version, brokers)
	return r, nil
}

func (r *rig) addProxy(broker string) (string, error) {
	p, err := startProxy(broker)
	if err != nil {
		return "", err
	}
	r.proxies = append(r.proxies, p)
	return p.addr(), nil
}

func (r *rig) startProcessors(count int) error {
	for i := range count {
		in, err := r.newInstance(i)
		if err == nil {
			err = r.launch(in)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) close() {
	for _, in := range r.instances {
		in.retire().Kill()
	}
	if r.client != nil {
		r.client.Close()
	}
	for _, p := range r.proxies {
		p.close()
	}
	if r.kafka != nil {
		r.kafka.Close()
	}
}

func (r *rig) logf(format string, args ...any) {
	fmt.Fprintf(r.Out, "%6.1fs  %s\n", time.Since(r.began).Seconds(), fmt.Sprintf(format, args...))
}

// compactOften has the state topic compacted every few seconds and not once a
// week, so that restores meet compaction as they would in a year's running.
func (r *rig) compactOften(ctx context.Context) error {
	responses, err := kadm.NewClient(r.client).AlterTopicConfigs(ctx, []kadm.AlterConfig{
		{Name: "segment.ms", Value: new("20000")},
		{Name: "min.compaction.lag.ms", Value: new("0")},
	}, r.direct.Topics().State)
	for _, response := range responses {
		err = cmp.Or(err, response.Err)
	}
	return err
}

func (r *rig) awaitInSync(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return r.kafka.AwaitInSync(ctx)
}

// awaitWork returns when every processor is ready and has applied a journal
// entry since the call.
func (r *rig) awaitWork(ctx context.Context) error { return r.awaitWorkOf(ctx, r.instances...) }

func (r *rig) awaitWorkOf(ctx context.Context, instances ...*instance) error {
	const applied = "strikeline_journal_entries_total"
	before := make(map[*instance]float64)
	return await(ctx, func() (complaint error) {
		for _, in := range instances {
			now, err := in.metric(ctx, applied)
			if err != nil {
				complaint = fmt.Errorf("%w; its log ends:\n%s", err, in.current().LogTail(10))
				continue
			}
			if first, seen := before[in]; !seen || now < first { // less, after a restart
				before[in] = now
			}
			if now == before[in] {
				complaint = fmt.Errorf("%s applies nothing; its log ends:\n%s", in.name, in.current().LogTail(10))
			}
			complaint = cmp.Or(in.ready(ctx), complaint)
		}
		return complaint
	})
}

// awaitIdle returns when everything that was sent has been routed and decided.
func (r *rig) awaitIdle(ctx context.Context) error {
	topics := r.direct.Topics()
	// In this order: routing adds to the journal.
	for _, names := range [][]string{{topics.Settlements, topics.Requests}, {topics.Journal}} {
		if err := r.awaitConsumed(ctx, names); err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) awaitConsumed(ctx context.Context, topics []string) error {
	opts, err := r.direct.Options()
	if err != nil {
		return err
	}
	monitor, err := lag.New(lag.Config{Client: opts, Group: r.direct.Topics().Group, Topics: topics})
	if err != nil {
		return err
	}
	defer monitor.Close()
	return await(ctx, func() error {
		// An open transaction hides the records behind it from the monitor.
		ends, err := cluster.Spans(ctx, r.client, topics...)
		if err != nil {
			return err
		}
		stable, err := cluster.StableSpans(ctx, r.client, topics...)
		if err != nil {
			return err
		}
		if !slices.Equal(ends, stable) {
			return fmt.Errorf("%v is still being written", topics)
		}
		report := monitor.Measure(ctx)
		if report.Err == nil && report.Records > 0 {
			return fmt.Errorf("%d offsets of %v are waiting", report.Records, topics)
		}
		return report.Err
	})
}

// drain lets the processors finish, and stops them.
func (r *rig) drain(ctx context.Context) error {
	if err := r.awaitIdle(ctx); err != nil {
		return err
	}
	if err := r.awaitChains(ctx); err != nil {
		return err
	}
	for _, in := range r.instances {
		if err := await(ctx, func() error { return in.ready(ctx) }); err != nil {
			return err
		}
		if process := in.retire(); !process.Stop(patience) || !process.State().Success() {
			return fmt.Errorf("%s did not stop cleanly: %s; its log ends:\n%s", in.name, process.State(), process.LogTail(10))
		}
	}
	return nil
}
