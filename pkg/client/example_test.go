package client_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
)

// Keep a live view of the chains, and see a requested strike arrive in it.
func Example() {
	brokers, stop := startMarket() // as `processor dev` does, with March corn at 590
	defer stop()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	c, err := client.New(client.Config{Brokers: brokers})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()
	view, err := c.View(ctx)
	if err != nil {
		log.Fatal(err)
	}

	series := events.SeriesID{Product: "OZC", Month: calendar.MonthOf(2022, time.March)}
	if _, err := c.Request(ctx, events.StrikeRequest{Series: series, Strike: 1200 * events.One}); err != nil {
		log.Fatal(err)
	}

	for event, err := range view.Follow(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		if added, ok := event.(*events.StrikeAdded); ok {
			chain, _ := view.Chain(added.Series)
			fmt.Printf("%s added %s by %s, and has %d strikes\n", added.Series, added.Strike, added.Reason, len(chain.Strikes))
			break
		}
	}
	// Output: OZC-2022-03 added 1200 by request, and has 90 strikes
}

// A rejection is an answer, not an error.
func ExampleClient_Request() {
	brokers, stop := startMarket()
	defer stop()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	c, err := client.New(client.Config{Brokers: brokers})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	series := events.SeriesID{Product: "OZC", Month: calendar.MonthOf(2022, time.March)}
	for _, strike := range []events.Price{1200, 600, 1203} {
		answer, err := c.Request(ctx, events.StrikeRequest{Series: series, Strike: strike * events.One})
		if err != nil {
			log.Fatal(err)
		}
		if answer.Status == events.StatusRejected {
			fmt.Println(answer.Strike, "was rejected:", answer.Code)
		} else {
			fmt.Println(answer.Strike, answer.Status)
		}
	}
	// Output:
	// 1200 added
	// 600 already_listed
	// 1203 was rejected: off_grid
}

// Read the history of one series, and stop at its end.
func ExampleClient_Events() {
	brokers, stop := startMarket()
	defer stop()
	c, err := client.New(client.Config{Brokers: brokers})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	for event, err := range c.Events(context.Background(), client.EventsOptions{FromStart: true, StopAtEnd: true}) {
		if err != nil {
			log.Fatal(err)
		}
		if listed, ok := event.(*events.SeriesListed); ok && listed.Series.String() == "OZC-2022-03" {
			fmt.Println(listed.Series, "trades until", listed.LastTradingDay)
		}
	}
	// Output: OZC-2022-03 trades until 2022-02-18
}
