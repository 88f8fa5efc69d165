// Package inorder works on the pieces of a stream on all cores, and finishes them in the stream's order.
//
// Every core does all the stages, so a piece stays in one core's cache, and no core waits for a
// stage that has no core to run on.
package inorder

import (
	"cmp"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"
)

// spare is how many pieces may wait, besides two for each core, while an earlier one is slow.
const spare = 10

// Stages say what is done to each piece. A piece starts as a zero value, and is later used again.
type Stages[Piece any] struct {
	// Take fills a piece, one at a time. Any error, or io.EOF, ends the stream after that piece.
	Take func(*Piece) error
	// NewWorker returns the function that one goroutine calls on each of its pieces.
	NewWorker func() func(*Piece) error
	// Finish is given the pieces one at a time, in the order of their taking.
	Finish func(*Piece) error
}

// Run returns the error that the stages would meet first on a single core.
func (s Stages[Piece]) Run() error {
	workers := runtime.GOMAXPROCS(0)
	r := &run[Piece]{Stages: s, mostQueued: spare + 2*workers}
	r.room.L = &r.mu
	var group sync.WaitGroup
	for range workers {
		group.Go(r.work)
	}
	group.Wait()
	if errors.Is(r.takeErr, io.EOF) {
		return r.err
	}
	return cmp.Or(r.err, r.takeErr)
}

type slot[Piece any] struct {
	piece  Piece
	worked bool
	err    error // of the work
}

type run[Piece any] struct {
	Stages[Piece]
	mostQueued int

	taking  sync.Mutex
	takeErr error

	mu        sync.Mutex
	room      sync.Cond
	queue     []*slot[Piece] // taken and not yet finished, in order
	idle      []*slot[Piece]
	finishing bool
	err       error
}

func (r *run[Piece]) work() {
	var work func(*Piece) error
	for s := r.take(); s != nil; s = r.take() {
		if work == nil {
			work = r.NewWorker()
		}
		s.err = work(&s.piece)
		r.handIn(s)
	}
}

// take returns nil at the end.
func (r *run[Piece]) take() *slot[Piece] {
	r.taking.Lock()
	defer r.taking.Unlock()
	if r.takeErr != nil {
		return nil
	}
	s := r.enqueue()
	if s != nil {
		r.takeErr = r.Take(&s.piece)
	}
	return s
}

// enqueue waits for room in the queue. It returns nil after a failure.
func (r *run[Piece]) enqueue() *slot[Piece] {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.err == nil && len(r.queue) == r.mostQueued {
		r.room.Wait()
	}
	if r.err != nil {
		return nil
	}
	if len(r.idle) == 0 {
		r.idle = append(r.idle, new(slot[Piece]))
	}
	last := len(r.idle) - 1 // the likeliest to be in the cache
	s := r.idle[last]
	r.idle = r.idle[:last]
	s.worked = false
	r.queue = append(r.queue, s)
	return s
}

// handIn finishes all the pieces whose turn has come, unless another goroutine is at that.
func (r *run[Piece]) handIn(s *slot[Piece]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s.worked = true
	if r.finishing {
		return
	}
	r.finishing = true
	for r.err == nil && len(r.queue) > 0 && r.queue[0].worked {
		first := r.queue[0]
		r.mu.Unlock()
		err := first.err
		if err == nil {
			err = r.Finish(&first.piece)
		}
		r.mu.Lock()
		r.err = err
		r.queue = slices.Delete(r.queue, 0, 1)
		r.idle = append(r.idle, first)
		r.room.Signal()
	}
	r.finishing = false
}
