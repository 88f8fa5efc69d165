package emulate

import (
	"context"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// ParseSpatialTable reads the name for Options.SpatialTable. Empty text gives nil.
func ParseSpatialTable(text string) (*tsql.Name, error) {
	if text == "" {
		return nil, nil
	}
	name, err := parseName(text)
	if err != nil || isTemporary(name) || strings.HasPrefix(name.Last(), "@") {
		return nil, fmt.Errorf("the spatial table must be the name of a table or view, such as DR12.Galaxy, not %q", text)
	}
	return name, nil
}

// CheckSpatialTable reports whether the spatial table exists yet, and fails if it does but cannot be searched.
func (s *Session) CheckSpatialTable(ctx context.Context) (exists bool, err error) {
	r := &request{Session: s, ctx: ctx}
	table, err := r.lookUp(s.options.SpatialTable)
	if table == nil || err != nil {
		return false, err
	}
	return true, table.CheckSpatial()
}

// SpatialTable implements translate.Session. The functions are in dbo, and in the table's own schema.
func (r *request) SpatialTable(function *tsql.Name) (*translate.Table, error) {
	name := r.options.SpatialTable
	if name == nil {
		return nil, nothingToSearch(function, "its administrator has named no spatial table")
	}
	table, err := r.Find(name)
	if err != nil {
		return nil, err
	}
	if table == nil || table.Virtual {
		return nil, nothingToSearch(function, "its spatial table, '"+translate.Dotted(name)+"', does not exist")
	}
	schema, ok := r.schemaOf(function)
	if ok && (schema == "" || strings.EqualFold(schema, "dbo") || strings.EqualFold(schema, table.Schema)) {
		return table, nil
	}
	return nil, nil
}

func nothingToSearch(function *tsql.Name, cause string) error {
	return sqltype.Errorf(sqltype.NumberInvalidObject, "'%s' has nothing to search on this server: %s.", translate.Dotted(function), cause)
}
