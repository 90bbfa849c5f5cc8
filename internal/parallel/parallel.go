// Package parallel shares work among the cores, with the outcome of doing it in order.
package parallel

import (
	"cmp"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Map returns what do makes of each item, or the error of the first item that has one.
func Map[T, R any](items []T, do func(T) (R, error)) ([]R, error) {
	results, errs := make([]R, len(items)), make([]error, len(items))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, item := range items {
		group.Go(func() error {
			results[i], errs[i] = do(item)
			return errs[i]
		})
	}
	if group.Wait() != nil { // Its error is the soonest, which differs from run to run.
		return nil, cmp.Or(errs...)
	}
	return results, nil
}
