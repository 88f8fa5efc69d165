package quota

import (
	"context"
	"time"
)

// Core is one goroutine's claim to a processor. Call Hold before each small piece
// of work, and Release before waiting for anything else. A nil Core never waits.
type Core struct {
	statement *Statement
	granted   chan struct{}
	watchdog  *time.Timer
	sliceEnds time.Time // zero when the goroutine has no core

	// Guarded by the scheduler.
	since time.Time // zero unless it holds a core
	stuck bool      // the core has gone to another, but still counts against the login
}

// NewCore returns a claim for one of the statement's goroutines.
func (st *Statement) NewCore() *Core {
	if st == nil {
		return nil
	}
	return &Core{statement: st, granted: make(chan struct{}, 1)}
}

// Hold returns once it is the goroutine's turn to work, or with ctx's error.
func (c *Core) Hold(ctx context.Context) error {
	if err := ctx.Err(); err != nil || c == nil || time.Until(c.sliceEnds) > 0 {
		return err
	}
	s := c.statement.server.cores
	s.mu.Lock()
	s.takeBack(c)
	s.enqueue(c)
	s.dispatch()
	s.mu.Unlock()
	select {
	case <-c.granted:
		c.sliceEnds = time.Now().Add(timeSlice)
		return nil
	case <-ctx.Done():
		c.Release()
		return ctx.Err()
	}
}

// Release gives up the core, or the place in the queue for one.
func (c *Core) Release() {
	if c == nil {
		return
	}
	s := c.statement.server.cores
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.since.IsZero() {
		s.withdraw(c)
	}
	s.takeBack(c)
	select {
	case <-c.granted: // just as the wait was cancelled
	default:
	}
	c.sliceEnds = time.Time{}
	s.dispatch()
}

func (s *scheduler) grant(c *Core) {
	s.busy++
	c.statement.share.held++
	c.since = time.Now()
	if c.watchdog == nil {
		c.watchdog = time.AfterFunc(stuckAfter, func() { s.passOver(c) })
	} else {
		c.watchdog.Reset(stuckAfter)
	}
	c.granted <- struct{}{}
}

func (s *scheduler) takeBack(c *Core) {
	if c.since.IsZero() {
		return
	}
	c.watchdog.Stop()
	if !c.stuck {
		s.busy--
	}
	c.statement.share.held--
	s.charge(c.statement, time.Since(c.since))
	c.since = time.Time{}
	c.stuck = false
}

// passOver lets others go on while a goroutine is stuck with a core.
func (s *scheduler) passOver(c *Core) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.since.IsZero() || c.stuck || time.Since(c.since) < stuckAfter {
		return
	}
	c.stuck = true
	s.busy--
	s.dispatch()
}
