package chaos

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/packed"
)

// scope is what a kind of fault takes hold of.
type scope int

const (
	oneProcessor scope = iota
	allProcessors
	oneBroker
	allBrokers
	network
	feed
)

func (s scope) hitsProcessors() bool { return s == oneProcessor || s == allProcessors }
func (s scope) hitsBrokers() bool    { return s == oneBroker || s == allBrokers }

// A kind is one way to do harm. Its inject returns when the harm has ended.
type kind struct {
	name, description string
	scope             scope
	weight            int // how often it comes in a long run
	shortest, longest time.Duration
	inject            func(context.Context, *rig, fault) error
}

// kinds returns those that this system can inject. The processors' session
// timeout is 6 s: a kill can end on either side of it, and a pause is past it.
func kinds() []*kind {
	const s = time.Second
	all := []*kind{
		{"kill", "kill -9 of a processor", oneProcessor, 10, 0, 8 * s, killProcessor},
		{"pause", "SIGSTOP of a processor, past its session timeout", oneProcessor, 6, 7 * s, 10 * s, pauseProcessor},
		{"delete", "kill -9, and the data folder deleted", oneProcessor, 4, 0, s, deleteData},
		{"corrupt", "kill -9, and a file in the data folder damaged", oneProcessor, 6, 0, s, corruptData},
		{"cut", "Replies lost, then every connection dropped, three times", network, 7, s / 10, s / 2, cutConnections},
		{"hung-disk", "A processor's calls to its disk do not return", oneProcessor, 4, s, 18 * s, hangDisk},
		{"oversized", "Four requests of 60 MB, packed into a few KB", feed, 3, 0, 0, sendOversized},
		{"kill-broker", "kill -9 of a broker", oneBroker, 5, 0, 4 * s, killBroker},
		{"roll", "Rolling restart of the processors", allProcessors, 2, 0, 0, rollProcessors},
		{"roll-brokers", "Rolling restart of the brokers", allBrokers, 1, 0, 0, rollBrokers},
	}
	if canLimitFileSize {
		all = append(all, &kind{"full-disk", "A processor's writes to disk fail", oneProcessor, 4, 3 * s, 6 * s, fillDisk})
	}
	return append(all, lastKinds...)
}

// lastKinds end every schedule, since they prove most after the upgrade.
var lastKinds = []*kind{
	{"intruder", "Another writer in the journal of a lone processor, then kill -9", allProcessors, 2, 0, 0, intrude},
	{"burst", "Ten days of the feed at once, and kill -9 of every processor", allProcessors, 1, 0, 0, sendBurst},
}

func killProcessor(ctx context.Context, r *rig, f fault) error {
	return r.killAnd(ctx, f, func(string) error { return nil })
}

func deleteData(ctx context.Context, r *rig, f fault) error { return r.killAnd(ctx, f, os.RemoveAll) }

func corruptData(ctx context.Context, r *rig, f fault) error {
	return r.killAnd(ctx, f, func(dir string) error {
		what, err := damage(dir, rand.New(rand.NewPCG(f.seed, 0)))
		r.logf("  %s: %s", f, what)
		return err
	})
}

// killAnd kills a processor and does something to its data folder while it is down.
func (r *rig) killAnd(ctx context.Context, f fault, harm func(dir string) error) error {
	victim := r.instances[f.target]
	return victim.restart(func(p *child.Process) error {
		p.Kill()
		sleep(ctx, f.lasts)
		return harm(victim.dataDir)
	})
}

// damage overwrites part of one file, cuts it short or removes it.
func damage(dir string, random *rand.Rand) (what string, err error) {
	var paths []string
	var sizes []int64
	err = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			paths, sizes = append(paths, path), append(sizes, info.Size())
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		return "", errors.Join(errors.New("no file to damage"), err)
	}
	chosen := random.IntN(len(paths))
	path, at := paths[chosen], random.Int64N(sizes[chosen])
	switch name := filepath.Base(path); random.IntN(3) {
	case 0:
		return "removed " + name, os.Remove(path)
	case 1:
		return "cut short " + name, os.Truncate(path, at)
	default:
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		for i := at; i < min(at+64, sizes[chosen]); i++ {
			data[i] ^= byte(1 + random.IntN(255))
		}
		return "overwrote part of " + name, os.WriteFile(path, data, 0o600)
	}
}

func pauseProcessor(ctx context.Context, r *rig, f fault) error {
	process := r.instances[f.target].current()
	process.Signal(syscall.SIGSTOP)
	sleep(ctx, f.lasts)
	process.Signal(syscall.SIGCONT)
	return nil
}

// fillDisk also holds for a processor that exits and is started again meanwhile.
func fillDisk(ctx context.Context, r *rig, f fault) error {
	victim := r.instances[f.target]
	if err := victim.setDiskFull(true); err != nil {
		return err
	}
	sleep(ctx, f.lasts)
	return victim.setDiskFull(false)
}

// cutConnections first lets requests through and loses their replies, which is
// how a commit comes to succeed without its sender knowing.
func cutConnections(ctx context.Context, r *rig, f fault) error {
	for range 3 {
		for _, p := range r.proxies {
			p.loseReplies()
		}
		sleep(ctx, f.lasts)
		for _, p := range r.proxies {
			p.dropConnections()
		}
		sleep(ctx, time.Second)
	}
	return nil
}

func sendOversized(ctx context.Context, r *rig, _ fault) error {
	value := bytes.Repeat([]byte("a"), 60<<20)
	batches := [][]*kgo.Record{{{Value: value}}, {{Value: value}}, {{Value: value}}, {{Value: value}}}
	r.oversized += len(batches)
	return packed.Produce(ctx, r.client.Opts(), kgo.ZstdCompression(), r.direct.Topics().Requests, batches...)
}

func killBroker(ctx context.Context, r *rig, f fault) error {
	broker := r.kafka.Brokers[f.target]
	broker.Kill()
	sleep(ctx, f.lasts)
	if err := broker.Start(ctx); err != nil {
		return err
	}
	return r.awaitInSync(ctx)
}

func rollBrokers(ctx context.Context, r *rig, _ fault) error {
	for _, broker := range r.kafka.Brokers {
		broker.Stop()
		if err := broker.Start(ctx); err != nil {
			return err
		}
		if err := r.awaitInSync(ctx); err != nil {
			return err
		}
	}
	return nil
}

// rollProcessors does not insist on a clean exit: with a broker failing in the
// same round, a processor may have nobody to say goodbye to.
func rollProcessors(ctx context.Context, r *rig, _ fault) error {
	for _, in := range r.instances {
		err := in.restart(func(p *child.Process) error {
			if !p.Stop(patience) {
				return errors.New(in.name + " ignored SIGTERM")
			}
			return nil
		})
		if err != nil {
			return err
		}
		if err := await(ctx, func() error { return in.ready(ctx) }); err != nil {
			return err
		}
	}
	return nil
}
