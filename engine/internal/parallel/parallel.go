// Package parallel spreads numbered pieces of work over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns how many goroutines For uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do for pieces 0 to n-1 on at most the given number of goroutines.
// Calls with the same worker number never overlap. It stops at the first error,
// or when ctx ends.
func For(ctx context.Context, workers, n int, do func(worker, piece int) error) error {
	var next atomic.Int64
	work := func(worker int) error {
		for {
			piece := int(next.Add(1) - 1)
			if piece >= n {
				return nil
			}
			err := ctx.Err()
			if err == nil {
				err = do(worker, piece)
			}
			if err != nil {
				next.Store(int64(n))
				return err
			}
		}
	}
	workers = min(workers, n)
	if workers <= 1 {
		return work(0)
	}
	var group errgroup.Group
	for worker := range workers {
		group.Go(func() error { return work(worker) })
	}
	return group.Wait()
}
