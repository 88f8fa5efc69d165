//go:build cgo

package emulate_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var runEveryNesting = flag.Bool("every-nesting", false, "run every nested form, not just one of each kind")

const nestingDepth = 30

// nestedTypes are the columns of #nested, by name.
var nestedTypes = map[string]string{
	"i": "int", "y": "tinyint", "k": "bit", "f": "float", "r": "real", "d": "decimal(9,2)", "m": "money", "s": "varchar(9)", "c": "nchar(300)",
	"x": "nvarchar(max)", "b": "varbinary(8)", "t": "datetime", "u": "datetime2(2)", "a": "date", "g": "uniqueidentifier",
}

// A nesting is an expression with one hole, ?, which is filled with the type of a column. In it, ~ is that column.
type nesting struct{ kind, form, column string }

// nestings lists every argument of every function, every operator and every conversion, for every type.
func nestings() (all []nesting) {
	forms := []string{
		"(-?)", "IIF(? IN (~, ~, 1), ~, NULL)", "IIF(~ IN (?, ~), ~, NULL)", "IIF(? BETWEEN ~ AND ~, ~, NULL)", "IIF(~ BETWEEN ? AND ~, ~, NULL)",
		"IIF(? LIKE ~, ~, NULL)", "IIF(~ LIKE ?, ~, NULL)", "IIF(? LIKE '1%', ~, NULL)", "IIF(? IS DISTINCT FROM ~, ~, NULL)", "IIF(~ = ~, ?, ~)",
		"CASE ? WHEN ~ THEN ~ WHEN 2 THEN NULL END", "CASE ~ WHEN ? THEN ~ END", "CASE ~ WHEN ~ THEN ? END",
	}
	for _, op := range "+-*/%&|^" {
		forms = append(forms, fmt.Sprintf("(? %c ~)", op), fmt.Sprintf("(~ %c ?)", op))
	}
	columns := slices.Sorted(maps.Keys(nestedTypes))
	for _, to := range columns {
		for _, format := range []string{"CAST(? AS %s)", "TRY_CAST(? AS %s)", "CONVERT(%s, ?, 1)", "CONVERT(%s, ?, 126)"} {
			forms = append(forms, fmt.Sprintf(format, nestedTypes[to]))
		}
	}
	add := func(kind, form string) {
		for _, column := range strings.Split("s i f d x t y k r m c b u a g", " ") {
			all = append(all, nesting{kind, form, column})
		}
	}
	for _, form := range forms {
		add(form, form)
	}
	for _, f := range translate.Signatures() {
		for count := min(f.Most, f.Fewest+2); count >= f.Fewest; count-- {
			for hole := range count {
				for _, other := range []string{"~", "1"} {
					args := slices.Repeat([]string{other}, count)
					args[hole] = "?"
					if f.DatePart {
						args = append([]string{"week"}, args...)
					}
					add(fmt.Sprint(f.Name, " ", hole), f.Name+"("+strings.Join(args, ", ")+")")
				}
			}
		}
	}
	return all
}

// nest fills the hole with the form itself, turned into the hole's type. The innermost hole has the column core.
func (n nesting) nest(depth int) string {
	form := strings.ReplaceAll(n.form, "~", n.column)
	text := "IIF(core = 1, " + n.column + ", NULL)"
	for range depth {
		text = "IIF(" + strings.Replace(form, "?", text, 1) + " IS NULL, NULL, " + n.column + ")"
	}
	return text
}

// nestedTable is a translate.Session that has only #nested.
type nestedTable struct {
	translate.Session
	table translate.Table
}

func (n *nestedTable) Find(*tsql.Name) (*translate.Table, error) { return &n.table, nil }

func (*nestedTable) Function(string, []sqltype.Value) (sqltype.Value, bool, error) {
	return sqltype.Value{}, false, nil
}

// copies counts the innermost column in the translation of an expression.
func (n *nestedTable) copies(t *testing.T, dialect *translate.Dialect, expression string) (int, error) {
	source := "SELECT " + expression + " FROM #nested"
	statements, err := tsql.Parse(source)
	if err != nil {
		t.Fatal(source, err)
	}
	translated, err := dialect.Translate(statements[0], source, n)
	if err != nil {
		return 0, err
	}
	return strings.Count(translated.SQL, `"core"`), nil
}

func createNested(t *testing.T, s backend.Session) *nestedTable {
	definition := "core int DEFAULT 1"
	for name, typ := range nestedTypes {
		value := map[string]string{"b": "0x31", "g": "NEWID()", "u": "'20200102'", "a": "'20200102'"}[name]
		if value == "" {
			value = "1"
		}
		definition += ", " + name + " " + typ + " DEFAULT " + value
	}
	run(t, s, "CREATE TABLE #nested ("+definition+") INSERT #nested DEFAULT VALUES")
	session := &nestedTable{table: translate.Table{SQL: "nested"}}
	for _, column := range run(t, s, "SELECT * FROM #nested").Header {
		session.table.Columns = append(session.table.Columns, translate.Column{Name: column.Name, Type: column.Type()})
	}
	return session
}

// finishes runs a query. One that doubled at each level would not end; errors in its values do not matter.
func finishes(t *testing.T, s backend.Session, what, sql string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	err := s.Exec(ctx, backend.Statement{SQL: sql, Line: 1}, new(backend.Result))
	switch errorNumber(err) {
	case sqltype.NumberGeneral, sqltype.NumberStatementTooComplex, sqltype.NumberUnsupported, sqltype.NumberOutOfMemory:
		t.Errorf("%s: %v", what, err)
	}
	if ctx.Err() != nil {
		t.Fatalf("%s does not end", what)
	}
}

// nestingIsLinear counts copies in the translation of every form, and runs one of
// each kind, to catch the copies that the database makes by itself.
func (db database) nestingIsLinear(t *testing.T) {
	const mostCopies = 64
	dialect := map[string]*translate.Dialect{"embedded": translate.DuckDB, "postgres": translate.PostgreSQL}[db.name]
	s := db.connect(t, nil)
	table := createNested(t, s)
	ran := map[string]bool{}
	for _, n := range nestings() {
		if _, err := table.copies(t, dialect, n.nest(1)); err != nil {
			continue // not for this type
		}
		what := n.form + " of " + nestedTypes[n.column]
		full := !ran[n.kind] || *runEveryNesting
		ran[n.kind] = true
		depth := 8 // enough for one doubling to pass mostCopies
		if full {
			depth = nestingDepth
		}
		if copies, err := table.copies(t, dialect, n.nest(depth)); err != nil || copies > mostCopies {
			t.Errorf("%s: %d copies, %v", what, copies, err)
		} else if full {
			finishes(t, s, what, "SELECT "+n.nest(depth)+" FROM #nested")
		}
	}
	for _, f := range translate.Signatures() {
		constantOnly := slices.Contains([]string{"RAND", "CHECKSUM", "PATINDEX"}, f.Name)
		if f.Most > 0 && !constantOnly && !ran[f.Name+" 0"] {
			t.Errorf("%s was not nested", f.Name)
		}
	}
}

// nestingAcrossQueries covers what the database puts together from several queries.
func (db database) nestingAcrossQueries(t *testing.T) {
	s := db.connect(t, nil)
	createNested(t, s)
	for _, form := range []string{"NULLIF(i, 0)", "7 / i", "CAST(i AS tinyint) + 0", "IIF(i IN (0, 1, 2), 1, 0)", "i * i"} {
		query := "SELECT i FROM #nested"
		for range nestingDepth {
			query = "SELECT " + form + " AS i FROM (" + query + ") t"
		}
		finishes(t, s, form+" in derived tables", "SELECT i FROM ("+query+") t WHERE i > 0")
	}
	applied := "#nested t0"
	for i := range nestingDepth {
		applied += fmt.Sprintf(" CROSS APPLY (SELECT t%d.i * t%[1]d.i AS i) t%d", i, i+1)
	}
	finishes(t, s, "CROSS APPLY", fmt.Sprintf("SELECT 1 FROM %s WHERE t%d.i > 0", applied, nestingDepth))
	const one = "(SELECT MAX(i) FROM #nested)"
	expect(t, s, "SELECT "+strings.Repeat("NULLIF(", nestingDepth)+one+strings.Repeat(", 0)", nestingDepth), "1")
	// These cannot be given a name, and are refused at once.
	for _, form := range []string{"(SELECT MAX(value) FROM GENERATE_SERIES(?, 1))", "(SELECT TOP 1 ? AS v FROM #nested ORDER BY v)"} {
		text := "1"
		for range 12 {
			text = strings.Replace(form, "?", text, 1)
		}
		if _, err := try(t, s, "SELECT "+text); errorNumber(err) != sqltype.NumberStatementTooComplex {
			t.Errorf("%s: %v", form, err)
		}
	}
}

func TestEvaluatorNestsLinearly(t *testing.T) {
	env := eval.Env{Variable: func(string) (sqltype.Value, bool) { return sqltype.NewInt(1), true }}
	for _, n := range nestings() {
		if n.column != "i" {
			continue
		}
		n.column = "@i"
		tree, err := tsql.ParseExpr(strings.Replace(n.nest(nestingDepth), "core", "@i", 1))
		if err != nil {
			t.Fatal(err)
		}
		reads := 0
		counting := eval.Env{Variable: func(name string) (sqltype.Value, bool) { reads++; return env.Variable(name) }}
		if _, _ = eval.Expr(tree, counting); reads > 20*nestingDepth*nestingDepth {
			t.Errorf("%s reads its variable %d times", n.form, reads)
		}
	}
}
