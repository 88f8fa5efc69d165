package emulate

import (
	"context"
	"crypto/rand"

	"github.com/photozsql/photozsql/internal/sql/translate"
)

// Link makes a table, and its schema, that DuckDB reads in place with the given query of its own.
// The origin is translate.OriginFile or OriginParts. A table of that name is never replaced.
func (s *Session) Link(ctx context.Context, tableName, origin, query string, columns []translate.Column) error {
	r := &request{Session: s, ctx: ctx}
	name, err := importedName(tableName)
	if err != nil {
		return err
	}
	existing, err := r.lookUp(name)
	if err != nil {
		return err
	} else if existing != nil {
		return ErrOtherOrigin
	}
	return r.write(nil, true, func() error {
		view, err := r.placeWithSchema(name)
		if err != nil {
			return err
		}
		view.View = true
		view.Columns = columns
		view.Origin = origin
		return r.setUp(&translate.Statement{Setup: []string{"CREATE VIEW " + view.SQL + " AS " + query, r.options.Dialect.Remember(view)}})
	})
}

// writeTo is write for a statement that changes a table, which must first be copied in if it is read in place.
func (r *request) writeTo(table *translate.Table, defines bool, run func() error) error {
	return r.write([]*translate.Table{table}, defines || table.InPlace, func() error {
		if !table.InPlace {
			return run()
		}
		copying := r.options.Dialect.CopyIn(table, r.conn.Qualify(table.Schema, rand.Text()))
		if err := r.setUp(&translate.Statement{Setup: copying}); err != nil {
			return err
		}
		return run()
	})
}
