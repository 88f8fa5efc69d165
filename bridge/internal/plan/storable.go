package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A query's result can hold more than a table in SQL Server's tempdb can.

const (
	maxTableColumns = 1024
	// rowVersionType is the user type of a rowversion column, of which a table may have one.
	rowVersionType = 80
)

func (st *staging) checkWidth(items int) error {
	numbering := 2 // _pz_row and _pz_bytes
	if st.parent != nil {
		numbering++
	}
	if !st.run.onSQLServer || items+numbering <= maxTableColumns {
		return nil
	}
	return unsupported("The query needs %d columns staged in a #temp table, and SQL Server's tables have at most %d. "+
		"Select fewer columns, or compute the results with a key into a #temp table and join that.", items+numbering, maxTableColumns)
}

// describeInput returns the columns of _pz_in, given the clauses that define it, if their types matter.
func (st *staging) describeInput(from string, used []tsql.Node) ([]tds.Column, error) {
	if st.run.calls.Quota() == nil && !st.mayBeUnstorable() {
		return nil, nil
	}
	described, err := st.run.fetch("describe", st.query.standalone("SELECT TOP 0 _pz_in.* FROM "+from, used))
	if err != nil {
		return nil, err
	}
	return described.Header, nil
}

func (st *staging) mayBeUnstorable() bool { return st.run.onSQLServer && len(st.kept) > 0 }

// storableColumns returns the select list that copies _pz_in.
func (st *staging) storableColumns(columns []tds.Column) string {
	if !st.mayBeUnstorable() || !slices.ContainsFunc(columns, func(c tds.Column) bool { return storedAs(&c) != "" }) {
		return "_pz_in.*"
	}
	items := make([]string, len(columns))
	for i := range columns {
		column := &columns[i]
		items[i] = "_pz_in." + column.Name
		if t := storedAs(column); t != "" {
			items[i] = fmt.Sprintf("CAST(%s AS %s) AS %s", items[i], t, column.Name)
		}
		st.userTypes[column.Name] = userTypeOf(column)
	}
	return strings.Join(items, ", ")
}

// storedAs returns the type in which a column must be staged, or "" if its own will do.
func storedAs(column *tds.Column) string {
	switch kind := column.Type().Kind; {
	case column.UserType == rowVersionType && kind.IsBinary():
		return "binary(8)"
	case kind == sqltype.XML: // tempdb lacks its schema collection
		return "xml"
	case userTypeOf(column) != "":
		return "varbinary(max)"
	}
	return ""
}

// userTypeOf names a column's CLR type, unless that is a system type, which tempdb has too.
func userTypeOf(column *tds.Column) string {
	schema, name := column.CLRType()
	if name == "" || schema == "sys" {
		return ""
	}
	return tsql.QuoteName(schema) + "." + tsql.QuoteName(name)
}

// restored returns a staged column in its own type.
func (st *staging) restored(table, column string) string {
	if t := st.userTypes[column]; t != "" {
		return fmt.Sprintf("CAST(%s.%s AS %s)", table, column, t)
	}
	return table + "." + column
}
