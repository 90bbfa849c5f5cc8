// This program subscribes to strikes, or asks for one, with pkg/client.
//
//	go run ./examples/clients/go subscribe
//	go run ./examples/clients/go request OZC-2022-03 1200
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
)

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string) error {
	brokers := strings.Split(cmp.Or(os.Getenv("STRIKELINE_BROKERS"), "localhost:9092"), ",")
	c, err := client.New(client.Config{Brokers: brokers, TopicPrefix: os.Getenv("STRIKELINE_TOPIC_PREFIX")})
	if err != nil {
		return err
	}
	defer c.Close()
	switch {
	case len(args) == 1 && args[0] == "subscribe":
		return subscribe(ctx, c)
	case len(args) == 3 && args[0] == "request":
		series, badSeries := events.ParseSeriesID(args[1])
		strike, badStrike := events.ParsePrice(args[2])
		if err := errors.Join(badSeries, badStrike); err != nil {
			return err
		}
		return request(ctx, c, series, strike)
	}
	return errors.New("usage: subscribe | request SERIES STRIKE")
}

func subscribe(ctx context.Context, c *client.Client) error {
	view, err := c.View(ctx)
	if err != nil {
		return err
	}
	for _, series := range view.Series() { // what is listed now
		chain, _ := view.Chain(series)
		for _, listed := range chain.Strikes {
			fmt.Println(series, listed.Strike, listed.EffectiveDate)
		}
	}
	for event, err := range view.Follow(ctx) { // and all that comes after
		if err != nil {
			return err
		}
		if added, ok := event.(*events.StrikeAdded); ok {
			fmt.Println(added.Series, added.Strike, added.EffectiveDate)
		}
	}
	return nil
}

func request(ctx context.Context, c *client.Client, series events.SeriesID, strike events.Price) error {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	answer, err := c.Request(ctx, events.StrikeRequest{Series: series, Strike: strike})
	if err != nil {
		return err
	}
	fmt.Println(answer.Status, answer.Message)
	return nil
}
