//go:build cgo

package embedded

import (
	"context"
	"time"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// DuckDB heeds no interrupt during some steps of planning. A statement that outlasts its
// cancel is left to finish alone, so that the client has its answer and the server can stop.

// patience is how long an interrupted statement is waited for.
const patience = time.Second

// interruptible runs work, which calls DuckDB, and interrupts it from grace after ctx ends.
// If it fails, work has not run or has been left behind, and release is called once it has ended.
func (c *conn) interruptible(ctx context.Context, grace time.Duration, work, release func()) error {
	if err := c.awaitLeftover(ctx); err != nil {
		return err
	}
	if ctx.Done() == nil {
		work()
		return nil
	}
	stop := c.interruptAfter(ctx, grace)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer stop()
		work()
	}()
	select {
	case <-ended:
		return nil
	case <-ctx.Done():
	}
	select {
	case <-ended:
		return nil
	case <-time.After(grace + patience):
	}
	c.leftover = ended
	c.abandoned.add(c.login, 1)
	c.afterLeftover(func() {
		release()
		c.abandoned.add(c.login, -1)
	})
	return ctx.Err()
}

// afterLeftover queues work behind the statement that was left behind.
func (c *conn) afterLeftover(work func()) {
	before := c.leftover
	ended := make(chan struct{})
	c.leftover = ended
	go func() {
		defer close(ended)
		<-before
		work()
	}()
}

// busy reports whether a statement that was left behind still has the connection.
func (c *conn) busy() bool {
	select {
	case <-c.leftover:
		c.leftover = nil
	default:
	}
	return c.leftover != nil
}

func (c *conn) awaitLeftover(ctx context.Context) error {
	if !c.busy() {
		return nil
	}
	select {
	case <-c.leftover:
		c.leftover = nil
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(patience):
		return sqltype.Errorf(sqltype.NumberGeneral,
			"This session's cancelled statement is still being planned, and cannot be stopped. Try again later, or connect anew.")
	}
}

// execUnheeded runs SQL whose outcome nobody awaits.
func (c *conn) execUnheeded(sql string) {
	var result duckdb.Result
	duckdb.Query(c.handle, sql, &result)
	duckdb.DestroyResult(&result)
}
