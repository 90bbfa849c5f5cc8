// Command bench measures the processor on one Apache Kafka broker, side by side
// with a program that does no work (floor), with a Kafka Streams application that
// does the same (streams) and with release 1.0. It then measures the engine and
// replay on their own. docs/performance.md gives the method and the figures.
//
// A venue is the rulebook at some scale, and its author writes the inputs that every
// contender gets. A lane is one contender with its topics. race.go has the order of
// the stages, and each stage has a file of its own.
package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
)

const description = `Measures the processor against the broker's floor, Kafka Streams and release 1.0. It needs Linux, a JDK 17, Maven, the repository's history and an otherwise idle machine. Run it from the repository.

Examples:
  go run ./bench
  go run ./bench --scales 10 --only drain --no-streams --no-release1 --profile .cache/profiles
  go run ./bench --scales 1 --only latency,busy --no-streams`

// raced are the measures that run the processor on a broker.
var raced = []string{"drain", "memory", "latency", "busy", "floor", "start"}

type flags struct {
	cli.Globals

	Only      []string `default:"drain,memory,latency,busy,replay" enum:"drain,memory,latency,busy,replay,floor,start,engine,sweep,survey" help:"What to measure, of ${enum}. The floor is run with and without waiting for its commits, and the survey tunes Kafka Streams (default: ${default})."`
	Scales    []int    `default:"1,10,100" help:"Multiples of the real number of products."`
	Products  []string `placeholder:"OZC,OZS" help:"Only these products or groups."`
	Rounds    int      `default:"3" help:"How often each figure is taken. Memory is taken less often at 10 times and above."`
	Requests  int      `default:"1000" help:"Requests for each contender in a round of a latency trial."`
	Warm      int      `default:"1500" help:"Requests that warm each contender, and with them the broker."`
	Instances int      `default:"3" help:"Also measure latency with this many instances. 1 leaves that out."`
	Backlog   int      `default:"200" help:"Trade dates in a backlog at scale 1. A larger scale has fewer, but at least two."`
	Years     int      `default:"10" help:"Years of history to replay at scale 1. A larger scale has fewer."`
	Seed      uint64   `default:"1" help:"Seed of the simulated market."`

	Streams        bool     `default:"true" negatable:"" help:"Run the Kafka Streams peers."`
	Release1       bool     `name:"release1" default:"true" negatable:"" help:"Give release 1.0 the backlogs too."`
	ProcessorFlags []string `sep:"none" placeholder:"--FLAG=VALUE" help:"A further flag for processor run. Repeatable."`
	Profile        string   `placeholder:"DIR" help:"Save the processor's CPU profile, and its heap profile at the end, for each trial of drain, memory, busy and floor."`

	Broker map[string]string `placeholder:"NAME=VALUE" help:"A further setting for the broker. Repeatable."`

	JSON   string `default:".cache/bench.json" placeholder:"FILE" help:"Where to write the figures as JSON (default: ${default})."`
	Format string `default:"text" enum:"text,markdown" help:"Print the tables as text or markdown."`
}

// bench is one run.
type bench struct {
	flags
	log     zerolog.Logger
	tools   *tools
	venues  []*venue
	brokers []string
	report  *report
	began   time.Time
	// entered counts the lanes, which gives each its own topics.
	entered int
	failing sync.Mutex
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
	if min(f.Rounds, f.Requests, f.Warm, f.Backlog, f.Years) < 1 {
		return errors.New("--rounds, --requests, --warm, --backlog and --years must be at least 1")
	}
	if f.Instances < 1 || f.Instances > journalPartitions {
		return fmt.Errorf("--instances takes a number from 1 to %d", journalPartitions)
	}
	if f.wants("survey") && !f.Streams {
		return errors.New("the survey is of Kafka Streams, so it cannot go with --no-streams")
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
	b := &bench{flags: *f, log: env.Log, report: newReport(), began: time.Now()}
	if b.tools, err = buildTools(ctx, dir, f); err != nil {
		return err
	}
	for _, scale := range f.Scales {
		v, err := newVenue(b.tools, scale, f.Products)
		if err != nil {
			return err
		}
		b.venues = append(b.venues, v)
	}
	if f.wants(raced...) || f.wants("survey") {
		b.measureLive(ctx)
	}
	b.atEachScale(ctx, b.measureEngine, "engine")
	b.atEachScale(ctx, b.measureReplay, "replay")
	b.atEachScale(ctx, b.measureSweep, "sweep")
	if err := errors.Join(b.save(), b.report.print(env.Out, tabular.Format(f.Format)), ctx.Err()); err != nil {
		return err
	}
	if failures := b.report.Failures; len(failures) > 0 {
		return fmt.Errorf("part of the run failed, first %s", failures[0])
	}
	return nil
}

func (b *bench) measureLive(ctx context.Context) {
	// A cleaning would land on whichever contender's turn it was.
	properties := map[string]string{"log.cleaner.backoff.ms": "3600000"}
	maps.Copy(properties, b.Broker)
	kafka, err := kafkatest.Start(ctx, kafkatest.Config{
		Dir:        filepath.Join(b.tools.scratch, "kafka"),
		JVMFlags:   []string{"-Xms1g", "-Xmx1g"},
		Properties: properties,
	})
	if err != nil {
		b.fail(b.Scales[0], "the broker", err)
		return
	}
	defer kafka.Close()
	b.brokers = kafka.Addrs()
	b.atEachScale(ctx, b.survey, "survey")
	b.atEachScale(ctx, b.race, raced...)
}

// atEachScale takes measures if any is wanted. It goes on after a failure, and saves the report as it grows.
func (b *bench) atEachScale(ctx context.Context, take func(context.Context, *venue) error, names ...string) {
	wanted := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !b.wants(name) })
	for _, v := range b.venues {
		if len(wanted) == 0 || ctx.Err() != nil {
			return
		}
		b.log.Info().Int("scale", v.scale).Strs("measures", wanted).Msg("measuring")
		if err := errors.Join(take(ctx, v), b.save()); err != nil {
			b.fail(v.scale, strings.Join(wanted, ", "), err)
		}
	}
}

func (b *bench) fail(scale int, what string, err error) {
	b.log.Error().Int("scale", scale).Err(err).Msg(what)
	b.failing.Lock()
	defer b.failing.Unlock()
	b.report.Failures = append(b.report.Failures, fmt.Sprintf("at %d×, %s: %v", scale, what, err))
}

func (b *bench) save() error {
	b.report.Seconds = math.Round(time.Since(b.began).Seconds())
	b.report.judge()
	return b.report.save(b.JSON)
}
