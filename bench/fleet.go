package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
)

// fleet is several instances of the processor in one group.
type fleet []*program

func (f fleet) work(g goal) error { return f.each(func(p *program) error { return p.work(g) }) }
func (f fleet) rest() error       { return f.each((*program).rest) }
func (f fleet) quit() error       { return f.each((*program).quit) }

func (f fleet) usage() (sum usage, err error) {
	err = f.each(func(p *program) error {
		used, err := p.usage()
		sum = usage{sum.cpuSeconds + used.cpuSeconds, sum.peakMegabytes + used.peakMegabytes}
		return err
	})
	return sum, err
}

func (f fleet) each(do func(*program) error) (err error) {
	for _, p := range f {
		err = errors.Join(err, do(p))
	}
	return err
}

// openShared starts a fleet, waits until its instances have shared the books, and lists the market.
func (l *lane) openShared(ctx context.Context, instances int, day backlog) error {
	if err := l.work(forLatency); err != nil {
		return err
	}
	for began := time.Now(); time.Since(began) < patience; time.Sleep(100 * time.Millisecond) {
		groups, err := kadm.NewClient(l.client).DescribeGroups(ctx, l.topics.Group)
		if err != nil {
			return err
		}
		if isShared(groups[l.topics.Group], l.topics.Journal, instances) {
			return l.play(ctx, day)
		}
	}
	return fmt.Errorf("%d instances did not share the journal within %s", instances, patience)
}

func isShared(group kadm.DescribedGroup, journal string, instances int) bool {
	holders, held := 0, 0
	for _, member := range group.Members {
		if assigned, ok := member.Assigned.AsConsumer(); ok {
			for _, topic := range assigned.Topics {
				if topic.Topic == journal && len(topic.Partitions) > 0 {
					holders, held = holders+1, held+len(topic.Partitions)
				}
			}
		}
	}
	return group.State == "Stable" && holders == instances && held == journalPartitions
}
