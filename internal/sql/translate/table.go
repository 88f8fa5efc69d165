package translate

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Table is a table or view. It does not change once a Session has returned it.
type Table struct {
	Schema, Name string // as T-SQL sees them
	SQL          string // its quoted name in the database
	Columns      []Column
	Keys         []Key
	View         bool
	Temporary    bool
	// Declared is set for a table that was made through T-SQL.
	Declared bool
	// Origin identifies the file that the table was loaded from, if any.
	Origin string
	// InPlace marks a table whose rows stay in its files.
	InPlace bool
	// Virtual tables, such as the system views, are not in the database. They have
	// either Columns and Rows, or a Definition: a SELECT in T-SQL.
	Virtual    bool
	Rows       [][]sqltype.Value
	Definition string
}

// Column is a column of a table or of a result.
type Column struct {
	Name     string
	Type     sqltype.Type
	NotNull  bool
	Identity *Identity
	// Numbered marks a result's column that is an identity column of its table.
	Numbered  bool
	Collation Collation
	// Read and Write convert $1 from and to a column whose own type is not Storage(Type).
	Read, Write string

	weight   string // see weighed
	collated bool   // by a COLLATE in the query that gives it
}

// Identity describes a column that numbers its rows.
type Identity struct {
	Seed, Increment int64
	Sequence        string `json:",omitempty"` // where the dialect has no identity columns
}

// Direction returns the aggregate that finds the furthest value, and the operator for "as far as".
func (i *Identity) Direction() (extreme, beyond string) {
	if i.Increment < 0 {
		return "min", "<="
	}
	return "max", ">="
}

// IdentityColumn returns the table's identity column, if it has one.
func (t *Table) IdentityColumn() (Column, bool) {
	i := slices.IndexFunc(t.Columns, isIdentity)
	if i < 0 {
		return Column{}, false
	}
	return t.Columns[i], true
}

func isIdentity(c Column) bool { return c.Identity != nil }

// Key is a primary key or a uniqueness constraint.
type Key struct {
	Primary bool
	Columns []string
}

// Column returns the index of the named column, or -1. Case counts only where
// the database has names that differ in nothing else.
func (t *Table) Column(name string) int {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.Columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
}

// Storage returns the database type that holds values of t, in expressions and
// in the tables that we create. Both dialects know these names.
func Storage(t sqltype.Type) string {
	switch k := t.Kind; {
	case k == sqltype.Unknown || k == sqltype.Int:
		return "INTEGER"
	case k == sqltype.BigInt:
		return "BIGINT"
	case k.IsInteger():
		return "SMALLINT"
	case k == sqltype.Real:
		return "REAL"
	case k == sqltype.Float:
		return "DOUBLE PRECISION"
	case k.IsDecimal():
		precision, scale := Digits(t)
		return numeric(precision, scale)
	case k.IsBinary():
		return "BYTEA"
	case k == sqltype.Date:
		return "DATE"
	case k == sqltype.Time:
		return "TIME"
	case k.IsTemporal():
		return "TIMESTAMP"
	}
	return "TEXT"
}

func numeric(precision, scale int) string { return fmt.Sprintf("NUMERIC(%d,%d)", precision, scale) }

// Digits returns the precision and scale of an exact numeric type.
func Digits(t sqltype.Type) (precision, scale int) {
	switch t.Kind {
	case sqltype.Bit:
		return 1, 0
	case sqltype.TinyInt:
		return 3, 0
	case sqltype.SmallInt:
		return 5, 0
	case sqltype.Int:
		return 10, 0
	case sqltype.BigInt:
		return 19, 0
	case sqltype.SmallMoney:
		return 10, 4
	case sqltype.Money:
		return 19, 4
	}
	return int(t.Precision), int(t.Scale)
}

// QuoteName quotes an identifier for either dialect.
func QuoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// declaration is what the database's own catalogue cannot say of a table that
// we made. It is kept as the table's comment, and so follows its transactions.
type declaration struct {
	Version int                       `json:"photozsql"`
	Columns map[string]declaredColumn `json:"columns"`
	Keys    []Key                     `json:"keys,omitempty"`
	Origin  string                    `json:"origin,omitempty"`
}

type declaredColumn struct {
	Kind      string    `json:"type"`
	Length    int32     `json:"length,omitempty"`
	Precision uint8     `json:"precision,omitempty"`
	Scale     uint8     `json:"scale,omitempty"`
	Identity  *Identity `json:"identity,omitempty"`
	Collation Collation `json:"collation,omitempty"`
}

// A declaration has the earliest version that can hold it, so that earlier releases open what they can read rightly.
const (
	firstDeclaration   = 1
	declarationVersion = 2 // adds collations
)

// Remember returns the statement that records a table's declared types.
func (d *Dialect) Remember(t *Table) string {
	declared := declaration{Version: firstDeclaration, Columns: map[string]declaredColumn{}, Keys: t.Keys, Origin: t.Origin}
	for _, c := range t.Columns {
		declared.Columns[c.Name] = declaredColumn{c.Type.Kind.String(), c.Type.Length, c.Type.Precision, c.Type.Scale, c.Identity, c.Collation}
		if c.Collation != "" {
			declared.Version = declarationVersion
		}
	}
	text, _ := json.Marshal(declared) // it holds only strings and integers
	return fmt.Sprintf("COMMENT ON %s %s IS %s", t.object(), t.SQL, d.Quote(string(text)))
}

func (t *Table) object() string {
	if t.View {
		return "VIEW"
	}
	return "TABLE"
}

// Recall restores what Remember recorded, given the table's comment. A column
// whose type has since been changed by other means keeps the database's type.
func (t *Table) Recall(comment string) error {
	var declared declaration
	if ours := json.Unmarshal([]byte(comment), &declared) == nil && declared.Version > 0; !ours {
		return nil
	}
	if declared.Version > declarationVersion {
		return sqltype.Errorf(sqltype.NumberGeneral, "Table '%s.%s' was made by a newer release of photozsql.", t.Schema, t.Name)
	}
	t.Declared = true
	t.Keys = declared.Keys
	t.Origin = declared.Origin
	for i := range t.Columns {
		column := &t.Columns[i]
		d := declared.Columns[column.Name]
		typ := sqltype.Type{Kind: kindNamed(d.Kind), Length: d.Length, Precision: d.Precision, Scale: d.Scale}
		if typ.Kind != sqltype.Unknown && column.Read == "" && Storage(typ) == Storage(column.Type) {
			column.Type = typ
			column.Identity = d.Identity
			column.Collation = d.Collation
		}
	}
	return nil
}

func kindNamed(name string) sqltype.Kind {
	for k := sqltype.Bit; k <= sqltype.UDT; k++ {
		if k.String() == name {
			return k
		}
	}
	return sqltype.Unknown
}
