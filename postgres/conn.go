package postgres

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// conn is an emulate.Conn. It gives pgconn no context that can end, because
// pgconn would answer by closing the connection; cancelAfter does the stopping.
type conn struct {
	pg *pgconn.PgConn
	// findsTables is set once the statement that finds a table has been prepared.
	findsTables bool
}

const (
	// cancelInterval separates cancel requests. One that arrives before its query has started is lost.
	cancelInterval = 250 * time.Millisecond
	// cancelTimeout is how long the server may ignore them before the connection is cut.
	cancelTimeout = 10 * time.Second
	// drainTime lets a result that is no longer wanted end by itself, which is cheaper than a cancel request.
	drainTime = 5 * time.Millisecond
)

// cancelAfter cancels the connection's work from grace after ctx ends, until stop is
// called. When stop returns, no request is under way that could hit a later query.
func (c *conn) cancelAfter(ctx context.Context, grace time.Duration) (stop func()) {
	stopped := make(chan struct{})
	gone := make(chan struct{})
	unregister := context.AfterFunc(ctx, func() {
		defer close(gone)
		patience, cancel := context.WithTimeout(context.Background(), cancelTimeout)
		defer cancel()
		for wait := grace; ; wait = cancelInterval {
			select {
			case <-stopped:
				return
			case <-patience.Done():
				c.pg.Conn().Close()
				return
			case <-time.After(wait):
				_ = c.pg.CancelRequest(patience) // a failure shows as the query going on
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

func (c *conn) Exec(ctx context.Context, sql string) (int64, error) {
	tag, err := c.exec(ctx, sql)
	return tag.RowsAffected(), err
}

func (c *conn) exec(ctx context.Context, sql string) (pgconn.CommandTag, error) {
	defer c.cancelAfter(ctx, drainTime)()
	results, err := c.pg.Exec(context.Background(), sql).ReadAll()
	if err != nil || len(results) == 0 {
		return pgconn.CommandTag{}, c.failure(ctx, err)
	}
	return results[len(results)-1].CommandTag, nil
}

func (c *conn) Query(ctx context.Context, sql string, columns []tds.Column, row func(tds.Row) error) error {
	running, abandon := context.WithCancel(ctx)
	defer abandon()
	defer c.cancelAfter(running, drainTime)()
	encoder := newRowEncoder(columns)
	result := c.pg.ExecParams(context.Background(), sql, nil, nil, nil, encoder.formats())
	var stopErr error
	for stopErr == nil && result.NextRow() {
		var cells tds.Row
		cells, stopErr = encoder.encode(result.Values())
		if stopErr == nil {
			stopErr = row(cells)
		}
		if stopErr == nil {
			stopErr = ctx.Err()
		}
	}
	if stopErr != nil {
		abandon()
	}
	_, err := result.Close()
	if stopErr != nil && !c.pg.IsClosed() {
		return stopErr
	}
	return c.failure(ctx, err)
}

// texts runs a query of ours and returns its rows as text. NULL is read as empty.
func (c *conn) texts(ctx context.Context, run func() *pgconn.ResultReader) (rows [][]string, err error) {
	// These queries are quick unless they wait for a lock, and a cancel may abort the client's transaction.
	defer c.cancelAfter(ctx, 2*cancelInterval)()
	result := run().Read()
	for _, cells := range result.Rows {
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = string(cell)
		}
		rows = append(rows, row)
	}
	return rows, c.failure(ctx, result.Err)
}

func (c *conn) query(ctx context.Context, sql string) ([][]string, error) {
	return c.texts(ctx, func() *pgconn.ResultReader { return c.pg.ExecParams(context.Background(), sql, nil, nil, nil, nil) })
}

func (c *conn) Estimate(ctx context.Context, sql string) (float64, error) {
	rows, err := c.query(ctx, "EXPLAIN (FORMAT JSON) "+sql)
	if err != nil {
		return 0, err
	}
	var plans []struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	if err := json.Unmarshal([]byte(rows[0][0]), &plans); err != nil || len(plans) == 0 {
		return 0, sqltype.Errorf(sqltype.NumberGeneral, "PostgreSQL's plan cannot be read.")
	}
	return plans[0].Plan.Rows, nil
}

// Analyze is needed because autovacuum cannot see temporary tables.
func (c *conn) Analyze(ctx context.Context, table *translate.Table) error {
	// A sample of 3000 rows is enough to choose a join, at a tenth of the usual cost.
	_, err := c.exec(ctx, "SET default_statistics_target = 10; ANALYZE "+table.SQL+"; RESET default_statistics_target")
	return err
}

func (c *conn) Begin(ctx context.Context, isolation string) error {
	if isolation == "SNAPSHOT" {
		isolation = "REPEATABLE READ"
	}
	_, err := c.exec(ctx, "BEGIN ISOLATION LEVEL "+isolation)
	return err
}

func (c *conn) Commit(ctx context.Context) error {
	tag, err := c.exec(ctx, "COMMIT")
	switch {
	case err != nil && c.pg.IsClosed():
		return fatal("The connection to PostgreSQL was lost during COMMIT. The changes were made either whole or not at all: check which.")
	case err == nil && tag.String() != "COMMIT":
		return sqltype.Errorf(sqltype.NumberUncommittableTransaction,
			"The transaction could not be committed, and PostgreSQL has rolled it back.")
	}
	return err
}

func (c *conn) Rollback(ctx context.Context) error {
	_, err := c.exec(ctx, "ROLLBACK")
	return err
}

func (c *conn) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	return c.pg.Close(ctx)
}
