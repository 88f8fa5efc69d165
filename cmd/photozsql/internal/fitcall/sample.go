package fitcall

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// ParseTable reads a name such as DR12.Galaxy. It returns it without any comment, and its last part.
func ParseTable(text string) (full, last string, err error) {
	name, err := tsql.ParseExpr(text)
	table, ok := name.(*tsql.ColumnRef)
	if err != nil || !ok {
		return "", "", fmt.Errorf("%q is not a table name such as DR12.Galaxy", text)
	}
	return table.Text(text), table.Name.Last(), nil
}

var numericTypes = []string{"TINYINT", "SMALLINT", "INT", "BIGINT", "REAL", "FLOAT", "DECIMAL"}

// Sample returns the columns and a few rows of a server's table, to be bound as a file is.
func Sample(ctx context.Context, server, table string) (*catalog.Reader, error) {
	table, _, err := ParseTable(table)
	if err != nil {
		return nil, err
	}
	config, err := client.ParseAddress(server)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(mssql.NewConnectorConfig(config))
	defer db.Close()
	columns, rows, err := firstRows(ctx, db, table)
	if err != nil {
		return nil, fmt.Errorf("reading the columns of %s from %s: %w", table, config.Host, err)
	}
	return catalog.FromRows(table, columns, rows)
}

func firstRows(ctx context.Context, db *sql.DB, table string) (columns []catalog.Column, all [][]catalog.Value, err error) {
	rows, err := db.QueryContext(ctx, "SELECT TOP 200 * FROM "+table)
	if err != nil {
		return nil, nil, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, nil, err
	}
	cells := make([]sql.NullString, len(types))
	targets := make([]any, len(types))
	for i, t := range types {
		column := catalog.Column{Name: t.Name()}
		if slices.Contains(numericTypes, t.DatabaseTypeName()) {
			column.Type = catalog.Float
		}
		columns = append(columns, column)
		targets[i] = &cells[i]
	}
	for err == nil && rows.Next() {
		err = rows.Scan(targets...)
		row := make([]catalog.Value, len(cells))
		for i, cell := range cells {
			number, _ := strconv.ParseFloat(cell.String, 64) // only that of a numeric column is read
			row[i] = catalog.Value{Null: !cell.Valid || math.IsNaN(number), Float: number, Text: cell.String}
		}
		all = append(all, row)
	}
	return columns, all, errors.Join(err, rows.Err())
}
