// Package views holds the views and inline table functions of the proxy. A
// database cannot run our functions, so it cannot hold a view that calls them.
// Here a view is only text: each use of it becomes a derived table.
package views

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const schema = "dbo"

// Catalog is the views of one server. It is safe for concurrent use.
type Catalog struct {
	databases []string

	mu     sync.RWMutex
	byName map[string]*View // in lower case
}

// NewCatalog returns an empty catalogue, whose views are in the schema dbo under each of the database names.
func NewCatalog(databases []string) *Catalog {
	return &Catalog{databases: databases, byName: map[string]*View{}}
}

// List returns the views in the order of their names.
func (c *Catalog) List() []*View {
	c.mu.RLock()
	defer c.mu.RUnlock()
	var list []*View
	for _, name := range slices.Sorted(maps.Keys(c.byName)) {
		list = append(list, c.byName[name])
	}
	return list
}

// Script returns a batch that restores the views. Each is dynamic SQL, because a CREATE must begin its batch.
func (c *Catalog) Script() string {
	var script strings.Builder
	for _, v := range c.List() {
		script.WriteString("EXEC (" + tsql.QuoteString("CREATE OR ALTER "+c.Definition(v)) + ");\n")
	}
	return script.String()
}

// Definition returns what follows CREATE in the statement that makes v.
func (c *Catalog) Definition(v *View) string {
	return string(v.Kind) + " " + c.databases[0] + "." + schema + "." + tsql.QuoteName(v.Name) + v.afterName
}

// Holds reports whether there is a view of that name.
func (c *Catalog) Holds(name string) bool { return c.named(name) != nil }

// MayChange reports whether sql could create, alter or drop a view that it names.
func MayChange(sql string) bool { return tsql.HasWord(sql, string(KindView), string(KindFunction)) }

// IsOurSchema reports whether the names are those under which views are held.
func (c *Catalog) IsOurSchema(database, name string) bool {
	return (name == "" || strings.EqualFold(name, schema)) &&
		slices.ContainsFunc(c.databases, func(ours string) bool { return strings.EqualFold(ours, database) })
}

func (c *Catalog) isOurs(parts []tsql.Ident) bool {
	return len(parts) == 3 && c.IsOurSchema(parts[0].Name, parts[1].Name)
}

func (c *Catalog) named(name string) *View {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.byName[strings.ToLower(name)]
}

// find returns nil for any other name, since an upstream may have a database of our name too.
func (c *Catalog) find(parts []tsql.Ident) *View {
	if !c.isOurs(parts) {
		return nil
	}
	return c.named(parts[2].Name)
}

// Apply makes a change, whole or not at all. It first gives check a query that
// uses a new view, as Expand would then rewrite it.
func (c *Catalog) Apply(change *Change, check func(sql string) error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	next := &Catalog{databases: c.databases, byName: maps.Clone(c.byName)}
	for _, name := range change.Names {
		if err := change.allowedOn(name, next.named(name)); err != nil {
			return err
		}
		delete(next.byName, strings.ToLower(name))
	}
	if v := change.view; v != nil {
		next.byName[strings.ToLower(v.Name)] = v
		sql, err := next.Expand(next.sampleUse(v))
		if err != nil {
			return err
		}
		if err := check(sql); err != nil {
			return err
		}
	}
	c.byName = next.byName
	return nil
}

func (c *Catalog) sampleUse(v *View) string {
	sql := "SELECT * FROM " + c.databases[0] + "." + schema + "." + tsql.QuoteName(v.Name)
	if v.Kind == KindFunction {
		sql += "(" + strings.Join(slices.Repeat([]string{"NULL"}, len(v.parameters)), ", ") + ")"
	}
	return sql
}

func (c *Change) allowedOn(name string, existing *View) error {
	kind := strings.ToLower(string(c.Kind))
	switch {
	case existing == nil && c.Action == Alter:
		return sqltype.Errorf(sqltype.NumberInvalidObject, "Invalid object name '%s': the proxy holds no such %s.", name, kind)
	case existing == nil && c.Action == Drop:
		return sqltype.Errorf(sqltype.NumberCannotDrop, "Cannot drop the %s '%s', because the proxy holds none of that name.", kind, name)
	case existing != nil && c.Action == Create:
		return sqltype.Errorf(sqltype.NumberObjectExists, "There is already an object named '%s' in the proxy. Use CREATE OR ALTER.", name)
	case existing != nil && existing.Kind != c.Kind:
		return sqltype.Errorf(sqltype.NumberWrongDropKind, "Cannot use %s %s with '%s', because it is a %s.",
			c.Action, c.Kind, name, strings.ToLower(string(existing.Kind)))
	}
	return nil
}

func unsupported(format string, args ...any) error {
	return sqltype.Errorf(sqltype.NumberUnsupported, format, args...)
}
