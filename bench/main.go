// Command bench measures the processor on one Apache Kafka broker, side by side
// with a program that does no work (floor) and with a Kafka Streams application
// that does the same (streams), and then the engine and replay on their own.
// docs/performance.md gives the method and the figures.
//
// A venue is the rulebook at some scale, and its script is the inputs that every
// contender gets. A lane is one contender with its topics. In each round the
// lanes take turns, and only one runs at a time.
package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
)

const description = `Measures the processor against the broker's floor and against Kafka Streams. It needs Linux, a JDK 17 and Maven, and an otherwise idle machine. Run it from the repository.

Examples:
  go run ./bench
  go run ./bench --scales 1 --only latency --no-streams`

type flags struct {
	cli.Globals

	Only     []string `default:"latency,drain,start,engine,replay,sweep" enum:"latency,drain,start,engine,replay,sweep,survey" help:"What to measure, of ${enum}. Memory comes with start. The survey tries settings of Kafka Streams, and is not in the default."`
	Scales   []int    `default:"1,10,100" help:"Multiples of the real number of products."`
	Products []string `placeholder:"OZC,OZS" help:"Only these products or groups."`
	Rounds   int      `default:"5" help:"How often each figure is taken."`
	Seconds  int      `default:"4" help:"Length of a latency trial."`
	Warm     int      `default:"40" help:"Seconds of requests that warm each contender, and with them the broker."`
	Backlog  int      `default:"130" help:"Trade dates in a backlog at scale 1. A larger scale has fewer, but at least two."`
	Years    int      `default:"10" help:"Years of history to replay at scale 1. A larger scale has fewer."`
	Seed     uint64   `default:"1" help:"Seed of the simulated market."`

	Streams        bool     `default:"true" negatable:"" help:"Run the Kafka Streams peer."`
	ProcessorFlags []string `sep:"none" placeholder:"--FLAG=VALUE" help:"A further flag for processor run. Repeatable."`
	Profile        string   `placeholder:"DIR" help:"Save the processor's CPU profile of each backlog in this folder, and its heap profile at the end."`

	Broker map[string]string `placeholder:"NAME=VALUE" help:"A further setting for the broker. Repeatable."`

	JSON   string `default:".cache/bench.json" placeholder:"FILE" help:"Where to write the figures as JSON (default: ${default})."`
	Format string `default:"text" enum:"text,markdown" help:"Print the tables as text or markdown."`
}

// bench is one run.
type bench struct {
	flags
	log     zerolog.Logger
	tools   *tools
	brokers []string
	report  *report
}

func main() {
	if len(os.Args) == 1 { // To cli.Main, no argument at all is a call for help.
		os.Args = append(os.Args, "--format=text")
	}
	cli.Main("bench", description, new(flags))
}

// Validate refuses sizes that cannot be measured.
func (f *flags) Validate() error {
	if len(f.Scales) == 0 || slices.Min(f.Scales) < 1 || slices.Max(f.Scales) > maxScale {
		return fmt.Errorf("--scales takes numbers from 1 to %d", maxScale)
	}
	if min(f.Rounds, f.Seconds, f.Warm, f.Backlog, f.Years) < 1 {
		return fmt.Errorf("--rounds, --seconds, --warm, --backlog and --years must be at least 1")
	}
	return nil
}

func (f *flags) wants(measures ...string) bool {
	return slices.ContainsFunc(measures, func(measure string) bool { return slices.Contains(f.Only, measure) })
}

// Run prints what it has measured even if it could not finish.
func (f *flags) Run(ctx context.Context, env *cli.Env) error {
	dir, err := os.MkdirTemp("", "strikeline-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{flags: *f, log: env.Log, report: newReport()}
	live := f.wants("latency", "drain", "start", "survey")
	if b.tools, err = buildTools(ctx, dir, live && f.Streams, f.Profile != ""); err != nil {
		return err
	}
	began := time.Now()
	failure := b.measure(ctx, live)
	b.report.finish(time.Since(began))
	if err := b.report.print(env.Out, tabular.Format(f.Format)); err != nil {
		return err
	}
	if err := b.report.save(f.JSON); err != nil {
		return err
	}
	return failure
}

func (b *bench) measure(ctx context.Context, live bool) error {
	var venues []*venue
	for _, scale := range b.Scales {
		v, err := newVenue(b.tools, scale, b.Products)
		if err != nil {
			return err
		}
		venues = append(venues, v)
	}
	if live {
		if err := b.measureLive(ctx, venues); err != nil {
			return err
		}
	}
	for _, v := range venues {
		for _, offline := range []struct {
			name    string
			measure func(context.Context, *venue) error
		}{{"engine", b.measureEngine}, {"replay", b.measureReplay}, {"sweep", b.measureSweep}} {
			if !b.wants(offline.name) {
				continue
			}
			b.log.Info().Int("scale", v.scale).Msg(offline.name)
			if err := offline.measure(ctx, v); err != nil {
				return fmt.Errorf("%s at scale %d: %w", offline.name, v.scale, err)
			}
		}
	}
	return nil
}

func (b *bench) measureLive(ctx context.Context, venues []*venue) error {
	// A cleaning would land on whichever contender's turn it was.
	properties := map[string]string{"log.cleaner.backoff.ms": "3600000"}
	maps.Copy(properties, b.Broker)
	kafka, err := kafkatest.Start(ctx, kafkatest.Config{
		Dir:        filepath.Join(b.tools.scratch, "kafka"),
		JVMFlags:   []string{"-Xms1g", "-Xmx1g"},
		Properties: properties,
	})
	if err != nil {
		return err
	}
	defer kafka.Close()
	b.brokers = kafka.Addrs()
	for i, v := range venues {
		if err := b.race(ctx, v, i == 0); err != nil {
			return fmt.Errorf("at scale %d: %w", v.scale, err)
		}
	}
	return nil
}
