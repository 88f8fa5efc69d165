// Package client runs T-SQL scripts against any TDS server with go-mssqldb, and
// prints their results.
package client

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/golang-sql/sqlexp"
	mssql "github.com/microsoft/go-mssqldb"
	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// ErrFailed ends a script after a batch in which the server reported an error.
var ErrFailed = errors.New("the server reported an error")

// Client is one connection, so that a script's batches share their session.
type Client struct {
	db     *sql.DB
	conn   *sql.Conn
	dialer *watchingDialer
}

// ParseAddress reads an address such as sqlserver://USER:PASSWORD@HOST:PORT.
func ParseAddress(address string) (msdsn.Config, error) {
	if !strings.Contains(address, "=") && !strings.Contains(address, "://") {
		address = "sqlserver://" + address
	}
	if scheme, _, isURL := strings.Cut(address, "://"); isURL && scheme != "sqlserver" {
		return msdsn.Config{}, errors.New("the server's address must look like sqlserver://USER:PASSWORD@HOST:PORT")
	}
	if err := CheckCredentials(address); err != nil {
		return msdsn.Config{}, err
	}
	config, err := msdsn.Parse(address)
	if err != nil {
		return msdsn.Config{}, err
	}
	if config.User == "" { // without one the driver tries an integrated login
		config.User = "photozsql"
	}
	return config, nil
}

// Open connects to an address that ParseAddress takes.
func Open(ctx context.Context, address string) (*Client, error) {
	config, err := ParseAddress(address)
	if err != nil {
		return nil, err
	}
	dialer := &watchingDialer{Dialer: net.Dialer{KeepAlive: config.KeepAlive}}
	connector := mssql.NewConnectorConfig(config)
	connector.Dialer = dialer
	db := sql.OpenDB(connector)
	conn, err := db.Conn(ctx)
	if err != nil {
		db.Close()
		return nil, fmt.Errorf("connecting to %s: %w", config.Host, err)
	}
	return &Client{db, conn, dialer}, nil
}

// Close ends the connection.
func (c *Client) Close() error {
	connErr := c.conn.Close()
	poolErr := c.db.Close()
	return errors.Join(connErr, poolErr)
}

// Run runs the batches of a script, which GO lines separate. Results go to
// results, and what the server says to messages.
func (c *Client) Run(ctx context.Context, script string, results Printer, messages io.Writer) error {
	batches, err := tsql.SplitScript(script)
	if err != nil {
		return err
	}
	for _, b := range batches {
		for range b.Repeats {
			if err := c.run(ctx, b, results, messages); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Client) run(ctx context.Context, b tsql.Batch, results Printer, messages io.Writer) error {
	queue := &sqlexp.ReturnMessage{}
	listening, stop := context.WithCancel(ctx)
	defer stop()
	// Asking for the next result brings out the driver's error.
	unwatch := c.dialer.watch(func() { _ = sqlexp.ReturnMessageEnqueue(listening, queue, sqlexp.MsgNextResultSet{}) })
	defer unwatch()
	// The driver would call a lone word as a procedure, which COMMIT is not.
	rows, err := c.conn.QueryContext(ctx, b.SQL+" ", queue)
	if err != nil {
		return err
	}
	defer rows.Close()
	defer stop() // before the rows are closed, which waits for the driver
	in := newInbox(listening, queue)
	var failure error
	afterRows := false
	show := func(message sqlexp.RawMessage) (shown bool) {
		switch m := message.(type) {
		case sqlexp.MsgNotice:
			fmt.Fprintln(messages, noticeText(m.Message))
		case sqlexp.MsgError:
			failure = report(messages, m.Error, b.Line)
		case sqlexp.MsgRowsAffected:
			if !afterRows {
				fmt.Fprintf(messages, "(%s affected)\n", countRows(m.Count))
			}
		default:
			return false
		}
		return true
	}
	holdBack := func(sqlexp.RawMessage) bool { return false } // until the table is whole
	for more := true; more && ctx.Err() == nil; {
		switch message := in.next(ctx); message.(type) {
		case sqlexp.MsgNext:
			afterRows = true
			in.during(func() { err = printRows(rows, results) }, holdBack)
			if err != nil {
				return err
			}
		case sqlexp.MsgNextResultSet:
			afterRows = false
			in.during(func() { more = rows.NextResultSet() }, show)
		default:
			show(message)
		}
	}
	if err := rows.Err(); err != nil && !errors.Is(failure, ErrFailed) {
		return fmt.Errorf("reading the server's reply: %w", err)
	}
	return errors.Join(ctx.Err(), failure)
}

func noticeText(notice fmt.Stringer) string {
	if e, ok := notice.(mssql.Error); ok {
		return e.Message
	}
	return notice.String()
}

// report prints a SQL error with its line in the script. Any other it returns.
func report(messages io.Writer, err error, firstLine int) error {
	e, ok := errors.AsType[mssql.Error](err)
	if !ok {
		return err
	}
	place := fmt.Sprintf("Line %d", firstLine+max(int(e.LineNo), 1)-1)
	if e.ProcName != "" {
		place = fmt.Sprintf("Procedure %s, Line %d", e.ProcName, e.LineNo)
	}
	fmt.Fprintf(messages, "Msg %d, Level %d, State %d, %s\n%s\n", e.Number, e.Class, e.State, place, e.Message)
	return ErrFailed
}

func printRows(rows *sql.Rows, results Printer) error {
	types, err := rows.ColumnTypes()
	if err != nil || len(types) == 0 {
		return err
	}
	names := make([]string, len(types))
	values := make([]any, len(types))
	pointers := make([]any, len(types))
	for i, t := range types {
		names[i] = t.Name()
		pointers[i] = &values[i]
	}
	results.Begin(names)
	formatter := newRowFormatter(types)
	for rows.Next() {
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		if err := results.Row(formatter.format(values)); err != nil {
			return err
		}
	}
	return results.End()
}

func countRows(n int64) string {
	if n == 1 {
		return "1 row"
	}
	return fmt.Sprintf("%d rows", n)
}
