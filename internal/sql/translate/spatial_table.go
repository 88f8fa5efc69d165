package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// identifierNames are tried in order for a table that has neither objID nor a primary key of one column.
var identifierNames = []string{"id", "object_id", "objectId", "source_id"}

// spatialColumns are the indexes of the columns that the spatial functions need.
type spatialColumns struct{ id, ra, dec int }

// CheckSpatial says why the spatial functions cannot search the table, if they cannot.
func (t *Table) CheckSpatial() error {
	_, err := t.spatialColumns()
	return err
}

func (t *Table) spatialColumns() (spatialColumns, error) {
	found := spatialColumns{id: t.identifier(), ra: t.Column("ra"), dec: t.Column("dec")}
	isAngle := func(i int) bool { return i >= 0 && t.Columns[i].Type.Kind.IsNumber() }
	var lack string
	switch {
	case !isAngle(found.ra):
		lack = "no numeric column ra"
	case !isAngle(found.dec):
		lack = "no numeric column dec"
	case found.id < 0:
		lack = "no primary key of one column, and no column objID, " + strings.Join(identifierNames, ", ")
	default:
		return found, nil
	}
	return found, sqltype.Errorf(sqltype.NumberInvalidColumn,
		"The spatial functions cannot search '%s.%s', which has %s. A view can give its columns the names objID, ra and dec.", t.Schema, t.Name, lack)
}

func (t *Table) identifier() int {
	names := []string{"objID"}
	for _, key := range t.Keys {
		if key.Primary && len(key.Columns) == 1 {
			names = append(names, key.Columns[0])
		}
	}
	for _, name := range slices.Concat(names, identifierNames) {
		if i := t.Column(name); i >= 0 {
			return i
		}
	}
	return -1
}

// skyObjects is the spatial table, as one search reads it.
type skyObjects struct {
	sql     string
	id      expr
	ra, dec string // as floats
	// storedDec is dec with no cast that would keep an index from serving.
	storedDec string
	// columns are those that all of SkyServer's searches give.
	columns []output
}

func (b *binder) skyObjects(table *Table) skyObjects {
	at := must(table.spatialColumns())
	alias := b.alias()
	stored := tableOutputs(table, alias+".")
	objects := skyObjects{
		sql: table.SQL + " AS " + alias,
		id:  stored[at.id].expr,
		ra:  b.implicit(stored[at.ra].expr, typeFloat).sql,
		dec: b.implicit(stored[at.dec].expr, typeFloat).sql,
	}
	objects.storedDec = objects.dec
	if stored[at.dec].typ.Kind == sqltype.Real {
		objects.storedDec = stored[at.dec].sql
	}
	if table.InPlace && stored[at.dec].typ.Kind.IsFloat() { // NaN and infinity lie outside any strip
		objects.storedDec = alias + "." + QuoteName(table.Columns[at.dec].Name)
	}
	// A column that the table lacks is NULL, and one that is not an integer keeps its type.
	copied := func(name string, i int, t sqltype.Type) output {
		switch {
		case i < 0:
			return output{name, b.null(t)}
		case stored[i].typ.Kind.IsInteger():
			return output{name, b.implicit(stored[i].expr, t)}
		}
		return output{name, stored[i].expr}
	}
	objects.columns = []output{copied("objID", at.id, typeBigInt)}
	for _, name := range []string{"run", "camcol", "field", "rerun", "type"} {
		objects.columns = append(objects.columns, copied(name, table.Column(name), typeInt))
	}
	objects.columns = append(objects.columns,
		output{"cx", typed(typeFloat, "(cos(radians($2)) * cos(radians($1)))", objects.ra, objects.dec)},
		output{"cy", typed(typeFloat, "(cos(radians($2)) * sin(radians($1)))", objects.ra, objects.dec)},
		output{"cz", typed(typeFloat, "sin(radians($1))", objects.dec)},
		copied("htmID", table.Column("htmID"), typeBigInt))
	return objects
}
