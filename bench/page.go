package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/strikeline/strikeline/pkg/events"
)

// pagePatience allows for the first calls, which read the whole chains topic.
const pagePatience = 2 * time.Minute

// openPage makes the calls of a browser that shows a series, as often as internal/live/web/page
// does, until it is closed. It returns once every call has succeeded.
func openPage(ctx context.Context, addr string, series events.SeriesID) (closePage func(), err error) {
	pauses := map[string]time.Duration{
		"/v1/events?recent=1000":               2 * time.Second,
		"/v1/status":                           time.Second,
		"/v1/lag":                              time.Second,
		"/v1/products":                         2 * time.Second,
		"/v1/series?product=" + series.Product: 2 * time.Second,
		"/v1/series/" + series.String() + "/strikes": time.Second,
		"/v1/series/" + series.String() + "/history": 2 * time.Second,
		"/v1/preopen":  2 * time.Second,
		"/v1/rejects":  2 * time.Second,
		"/v1/refusals": 2 * time.Second,
	}
	ctx, cancel := context.WithCancel(ctx)
	var panels sync.WaitGroup
	loaded := make(chan error, len(pauses))
	for path, pause := range pauses {
		panels.Go(func() { poll(ctx, addr, path, pause, loaded) })
	}
	for range pauses {
		if err = <-loaded; err != nil {
			break
		}
	}
	return func() { cancel(); panels.Wait() }, err
}

// poll reports once: its first success, or why it has had none. Like the page, it goes on after a failure.
func poll(ctx context.Context, addr, path string, pause time.Duration, loaded chan<- error) {
	var first sync.Once
	report := func(err error) { first.Do(func() { loaded <- err }) }
	for began := time.Now(); ; {
		body, err := open(ctx, addr, path)
		if err == nil || time.Since(began) > pagePatience {
			report(err)
		}
		if err == nil {
			_, _ = io.Copy(io.Discard, body) // The stream ends only with the page.
			body.Close()
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			report(ctx.Err())
			return
		}
	}
}

func open(ctx context.Context, addr, path string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+addr+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		defer response.Body.Close()
		reason, _ := io.ReadAll(response.Body) // The status says enough without it.
		return nil, fmt.Errorf("GET %s: %s: %s", path, response.Status, reason)
	}
	return response.Body, nil
}
