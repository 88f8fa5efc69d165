//go:build cgo

package embedded

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// conn is an emulate.Conn.
type conn struct {
	handle        duckdb.Connection
	inTransaction bool
	// leftover is closed once a statement that was left behind has ended, with all that is queued behind it.
	leftover chan struct{}
	// abandoned counts that statement against login.
	abandoned *abandoned
	login     string
}

// readGrace is how long a cancelled query in a transaction may take to reach its
// next rows, where it can be left without harm. An interrupt ends the transaction.
const readGrace = 400 * time.Millisecond

// interruptAfter interrupts the connection's work from grace after ctx ends, until stop is called.
func (c *conn) interruptAfter(ctx context.Context, grace time.Duration) (stop func()) {
	stopped := make(chan struct{})
	gone := make(chan struct{})
	unregister := context.AfterFunc(ctx, func() {
		defer close(gone)
		// It repeats because a query that has yet to start clears the interrupt.
		for wait := grace; ; wait = 5 * time.Millisecond {
			select {
			case <-stopped:
				return
			case <-time.After(wait):
				duckdb.Interrupt(c.handle)
			}
		}
	})
	return func() {
		close(stopped)
		if !unregister() {
			<-gone
		}
	}
}

// failure turns DuckDB's message into an error.
func failure(ctx context.Context, text string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return messageOf(text)
}

func (c *conn) Exec(ctx context.Context, sql string) (int64, error) {
	var result duckdb.Result
	var state duckdb.State
	release := func() { duckdb.DestroyResult(&result) }
	if err := c.interruptible(ctx, 0, func() { state = duckdb.Query(c.handle, sql, &result) }, release); err != nil {
		return 0, err
	}
	defer release()
	if state == duckdb.StateError {
		return 0, failure(ctx, duckdb.ResultError(&result))
	}
	return int64(duckdb.RowsChanged(&result)), nil
}

func (c *conn) Query(ctx context.Context, sql string, columns []tds.Column, row func(tds.Row) error) error {
	grace := time.Duration(0)
	if c.inTransaction {
		grace = readGrace
	}
	var statement duckdb.PreparedStatement
	var result duckdb.Result
	var problem string
	start := func() {
		if duckdb.Prepare(c.handle, sql, &statement) == duckdb.StateError {
			problem = duckdb.PrepareError(statement)
			return
		}
		//nolint:staticcheck // The C interface has no other way to stream.
		if duckdb.ExecutePreparedStreaming(statement, &result) == duckdb.StateError {
			problem = duckdb.ResultError(&result)
		}
	}
	release := func() {
		duckdb.DestroyResult(&result)
		duckdb.DestroyPrepare(&statement)
	}
	// DuckDB's threads go on filling an unread result's buffer until the connection's next statement.
	discard := func() {
		release()
		c.execUnheeded("SELECT 1")
	}
	if err := c.interruptible(ctx, grace, start, discard); err != nil {
		return err
	}
	if problem != "" {
		release()
		return failure(ctx, problem)
	}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	defer c.interruptAfter(ctx, grace)()
	err := stream(ctx, &result, columns, row)
	if err != nil {
		abandon()
		discard()
		return err
	}
	release()
	return nil
}

func stream(ctx context.Context, result *duckdb.Result, columns []tds.Column, row func(tds.Row) error) error {
	reader, err := newChunkReader(result, columns)
	if err != nil {
		return err
	}
	for ctx.Err() == nil {
		chunk := duckdb.FetchChunk(*result)
		if chunk.Ptr == nil {
			if text := duckdb.ResultError(result); text != "" {
				return failure(ctx, text)
			}
			return nil
		}
		err := reader.read(chunk, row)
		duckdb.DestroyDataChunk(&chunk)
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// strings runs a query of ours whose columns are all text. NULL is read as empty.
func (c *conn) strings(ctx context.Context, width int, sql string) (rows [][]string, err error) {
	columns := make([]tds.Column, width)
	for i := range columns {
		columns[i] = tds.NewColumn("", sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max})
	}
	// These are quick, and an interrupt would cost the client its transaction.
	err = c.Query(context.WithoutCancel(ctx), sql, columns, func(row tds.Row) error {
		texts := make([]string, width)
		for i, cell := range row {
			v, err := columns[i].Decode(cell)
			if err != nil {
				return err
			}
			texts[i] = v.Text
		}
		rows = append(rows, texts)
		return nil
	})
	return rows, err
}

type planNode struct {
	Children []planNode `json:"children"`
	Info     struct {
		Rows string `json:"Estimated Cardinality"`
	} `json:"extra_info"`
}

// Estimate reads the topmost estimate in the plan. Not every operator has one.
func (c *conn) Estimate(ctx context.Context, sql string) (float64, error) {
	rows, err := c.strings(ctx, 2, "EXPLAIN (FORMAT json) "+sql)
	if err != nil {
		return 0, err
	}
	var nodes []planNode
	if err := json.Unmarshal([]byte(rows[0][1]), &nodes); err != nil {
		return 0, sqltype.Errorf(sqltype.NumberGeneral, "DuckDB's plan cannot be read: %v", err)
	}
	for ; len(nodes) > 0; nodes = nodes[0].Children {
		if estimate, _ := strconv.ParseFloat(nodes[0].Info.Rows, 64); estimate > 0 {
			return estimate, nil
		}
	}
	return 1, nil
}

// Analyze has nothing to do: DuckDB gathers statistics as rows arrive.
func (c *conn) Analyze(context.Context, *translate.Table) error { return nil }

// Begin starts a transaction under snapshot isolation, which is all that DuckDB has.
func (c *conn) Begin(ctx context.Context, _ string) error {
	_, err := c.Exec(ctx, "BEGIN")
	c.inTransaction = err == nil
	return err
}

func (c *conn) Commit(ctx context.Context) error {
	c.inTransaction = false
	// COMMIT of an aborted transaction would roll back and report success.
	if _, err := c.Exec(ctx, "SELECT 1"); err != nil {
		_, _ = c.Exec(ctx, "ROLLBACK")
		return err
	}
	_, err := c.Exec(ctx, "COMMIT")
	return err
}

func (c *conn) Rollback(ctx context.Context) error {
	c.inTransaction = false
	if c.busy() {
		c.afterLeftover(func() { c.execUnheeded("ROLLBACK") })
		return nil
	}
	_, err := c.Exec(ctx, "ROLLBACK")
	return err
}

func (c *conn) Close() error {
	disconnect := func() { duckdb.Disconnect(&c.handle) }
	if c.busy() {
		c.afterLeftover(disconnect)
	} else {
		disconnect()
	}
	return nil
}
