package check

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	mssql "github.com/microsoft/go-mssqldb"
	"github.com/microsoft/go-mssqldb/msdsn"
)

// A connection is go-mssqldb's, to the proxy. It never reconnects, so its #temp tables show that it has lived.
type connection struct {
	db   *sql.DB
	conn *sql.Conn

	mu   sync.Mutex
	plan []string // the steps of the latest batch
}

func connect(ctx context.Context, p *proxy, target *Target) (*connection, error) {
	settings := url.Values{
		"encrypt": {"true"}, "TrustServerCertificate": {"true"}, "app name": {"photozsql check"},
		"log": {strconv.Itoa(int(msdsn.LogMessages))},
	}
	address := url.URL{Scheme: "sqlserver", User: url.UserPassword(target.user, target.password), Host: p.listener.Addr().String(), RawQuery: settings.Encode()}
	c := &connection{}
	driver := &mssql.Driver{}
	driver.SetContextLogger(c)
	connector, err := driver.OpenConnector(address.String())
	if err != nil {
		return nil, err
	}
	connector.(*mssql.Connector).Dialer = p.listener
	c.db = sql.OpenDB(connector)
	c.conn, err = c.db.Conn(ctx)
	if err != nil {
		c.db.Close()
		return nil, err
	}
	return c, nil
}

func (c *connection) close() {
	c.conn.Close()
	c.db.Close()
}

// Log implements mssql.ContextLogger, to collect what PhotoZSQL.Util.ShowPlan reports.
func (c *connection) Log(_ context.Context, _ msdsn.Log, message string) {
	if step, ok := strings.CutPrefix(message, "plan: "); ok {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.plan = append(c.plan, step)
	}
}

func (c *connection) takePlan() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	plan := c.plan
	c.plan = nil
	return plan
}

// A table is a result set, with its cells as text that loses nothing.
type table struct {
	names []string
	types []string
	rows  [][]string
}

// An answer is all that a batch gave.
type answer struct {
	tables []table
	plan   []string
}

// rows returns those of every table that begins with a column.
func (a answer) rows(firstColumn string) (rows [][]string) {
	for _, t := range a.tables {
		if strings.EqualFold(t.names[0], firstColumn) {
			rows = append(rows, t.rows...)
		}
	}
	return rows
}

// cells returns all the cells in order.
func (a answer) cells() (cells []string) {
	for _, t := range a.tables {
		cells = append(cells, slices.Concat(t.rows...)...)
	}
	return cells
}

func (c *connection) query(ctx context.Context, batch string, args ...any) (answer, error) {
	c.takePlan()
	rows, err := c.conn.QueryContext(ctx, batch, args...)
	if err != nil {
		return answer{}, err
	}
	defer rows.Close()
	var a answer
	for more := true; more; more = rows.NextResultSet() {
		t, err := readTable(rows)
		if err != nil {
			return answer{}, err
		}
		if len(t.names) > 0 {
			a.tables = append(a.tables, t)
		}
	}
	a.plan = c.takePlan()
	return a, rows.Err()
}

// exec runs each batch in turn.
func (c *connection) exec(ctx context.Context, batches ...string) error {
	for _, batch := range batches {
		if _, err := c.conn.ExecContext(ctx, batch); err != nil {
			return err
		}
	}
	return nil
}

// expect runs a batch, whose cells must be these.
func (c *connection) expect(ctx context.Context, batch string, want ...string) error {
	a, err := c.query(ctx, batch)
	if err != nil {
		return err
	}
	if got := a.cells(); !slices.Equal(got, want) {
		return fmt.Errorf("got %q, expected %q", got, want)
	}
	return nil
}

func readTable(rows *sql.Rows) (table, error) {
	columns, err := rows.ColumnTypes()
	if err != nil {
		return table{}, err
	}
	var t table
	values := make([]any, len(columns))
	pointers := make([]any, len(columns))
	for i, column := range columns {
		t.names = append(t.names, column.Name())
		t.types = append(t.types, typeText(column))
		pointers[i] = &values[i]
	}
	for rows.Next() {
		if err := rows.Scan(pointers...); err != nil {
			return table{}, err
		}
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = cellText(value, columns[i].DatabaseTypeName())
		}
		t.rows = append(t.rows, row)
	}
	return t, rows.Err()
}

func typeText(column *sql.ColumnType) string {
	name := strings.ToLower(column.DatabaseTypeName())
	if precision, scale, ok := column.DecimalSize(); ok {
		return fmt.Sprintf("%s(%d,%d)", name, precision, scale)
	}
	if length, ok := column.Length(); ok {
		return fmt.Sprintf("%s(%d)", name, length)
	}
	return name
}

func cellText(value any, typeName string) string {
	switch value := value.(type) {
	case nil:
		return "NULL"
	case time.Time:
		return value.Format(time.RFC3339Nano)
	case []byte:
		if typeName == "DECIMAL" || strings.HasSuffix(typeName, "MONEY") {
			return string(value)
		}
		return fmt.Sprintf("0x%X", value)
	}
	return fmt.Sprint(value)
}
