// Follower is a program of release 1.0's time, and is built in that release's module.
// It keeps a view. Once it has had as many events as its standard input says, it
// prints the view's chains.
//
//	follower BROKERS PREFIX
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/pkg/client"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx, stop := context.WithCancel(context.Background())
	c := must(client.New(client.Config{Brokers: strings.Split(os.Args[1], ","), TopicPrefix: os.Args[2]}))
	defer c.Close()
	view := must(c.View(ctx))
	fmt.Println("following")

	var had atomic.Int64
	go func() {
		var all int64
		must(fmt.Scan(&all))
		for had.Load() < all {
			time.Sleep(10 * time.Millisecond)
		}
		stop()
	}()
	for ctx.Err() == nil {
		for event, err := range view.Follow(ctx) {
			switch {
			case errors.As(err, new(*kgo.ErrFirstReadEOF)): // Release 1.0 gives up on a connection that is cut at once.
				time.Sleep(100 * time.Millisecond)
			case !errors.Is(err, context.Canceled):
				must(event, err)
				had.Add(1)
			}
		}
	}

	for _, series := range view.Series() {
		chain, _ := view.Chain(series)
		line := fmt.Sprint(series, chain.Seq, chain.LastTradingDay)
		for _, listed := range chain.Strikes {
			line += fmt.Sprintf(" %s:%s:%s", listed.Strike, listed.EffectiveDate, listed.Reason)
		}
		fmt.Println(line)
	}
}
