package servertest

import (
	"context"
	"database/sql"
	"strings"
	"testing"
)

// Querier is a *sql.DB, a *sql.Conn or a *sql.Tx.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Rows returns the rows of all a batch's results, each as text with | between its cells.
func Rows(ctx context.Context, q Querier, batch string, args ...any) ([]string, error) {
	rows, err := q.QueryContext(ctx, batch, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var lines []string
	for more := true; more; more = rows.NextResultSet() {
		for rows.Next() {
			line, err := ScanLine(rows)
			if err != nil {
				return lines, err
			}
			lines = append(lines, line)
		}
		if err := rows.Err(); err != nil {
			return lines, err
		}
	}
	return lines, rows.Err()
}

// ScanLine returns the current row as text, with | between its cells.
func ScanLine(rows *sql.Rows) (string, error) {
	names, err := rows.Columns()
	if err != nil {
		return "", err
	}
	cells, pointers := make([]sql.NullString, len(names)), make([]any, len(names))
	for i := range cells {
		pointers[i] = &cells[i]
	}
	err = rows.Scan(pointers...)
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = cell.String; !cell.Valid {
			texts[i] = "NULL"
		}
	}
	return strings.Join(texts, "|"), err
}

// Text is Rows with a line to a row, for a batch that must succeed.
func Text(tb testing.TB, q Querier, batch string, args ...any) string {
	tb.Helper()
	lines, err := Rows(tb.Context(), q, batch, args...)
	if err != nil {
		tb.Fatalf("%.300s: %v", batch, err)
	}
	return strings.Join(lines, "\n")
}
