package translate

import (
	"errors"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// What translations mean is tested on real databases, in package emulate. Here
// are the forms that speed depends on, which results cannot show.

// oneTable is a session with the table t and the variable @v.
type oneTable struct{}

func (oneTable) Find(name *tsql.Name) (*Table, error) {
	if name.Last() != "t" {
		return nil, nil
	}
	return &Table{Name: "t", SQL: "t", Columns: []Column{
		{Name: "id", Type: typeBigInt, NotNull: true}, {Name: "n", Type: typeInt}, {Name: "f", Type: typeFloat},
		{Name: "s", Type: varchar(9)}, {Name: "d", Type: typeDateTime},
	}}, nil
}

func (oneTable) Place(name *tsql.Name) (*Table, error) {
	return &Table{Name: name.Last(), SQL: QuoteName(name.Last())}, nil
}

func (oneTable) SpatialTable(*tsql.Name) (*Table, error) { return nil, nil }

func (oneTable) InsertsIdentity(*Table) bool { return false }

func (oneTable) Variable(name string) (sqltype.Value, bool) { return sqltype.NewInt(5), name == "@v" }

func (oneTable) Function(string, []sqltype.Value) (sqltype.Value, bool, error) {
	return sqltype.Value{}, false, nil
}

var fastForms = []struct {
	dialect    *Dialect
	tsql, want string
}{
	{DuckDB, "SELECT ROW_NUMBER() OVER (ORDER BY (SELECT NULL)) FROM t", "ROW_NUMBER() OVER () AS"},
	{DuckDB, "SELECT 1 FROM t a JOIN t b ON (a.n = b.n OR (b.n IS NULL AND a.n IS NULL))", `ON (_t1."n" IS NOT DISTINCT FROM _t2."n")`},
	{PostgreSQL, "SELECT 1 FROM t a JOIN t b ON (a.n = b.id OR (a.n IS NULL AND b.id IS NULL))", `ON ARRAY[CAST(_t1."n" AS BIGINT)] = ARRAY[_t2."id"]`},
	{PostgreSQL, "DELETE t WHERE (n = 1 OR (n IS NULL AND 1 IS NULL)) AND (f = f OR (f IS NULL AND f IS NULL))", `WHERE ARRAY[_t1."n"] = ARRAY[1] AND ARRAY[`},
	{DuckDB, "SELECT TOP 1000000 n FROM t", "LIMIT (SELECT 1000000)"},
	{DuckDB, "SELECT f / 2 FROM t", `(_t1."f" / CAST('2' AS DOUBLE PRECISION))`},
	{PostgreSQL, "SELECT 1 FROM t WHERE id = @v AND n < CAST(7 AS bigint)", `WHERE _t1."id" = 5 AND _t1."n" < CAST('7' AS BIGINT)`},
	{PostgreSQL, "SELECT TOP (@v) n FROM t WITH (NOLOCK) ORDER BY id DESC", `ORDER BY _t1."id" DESC LIMIT 5`},
	{PostgreSQL, "UPDATE t SET n += 1 WHERE id = 1", `UPDATE t AS _t1 SET "n" = (_t1."n" + 1) WHERE _t1."id" = 1`},
}

func TestFastForms(t *testing.T) {
	for _, c := range fastForms {
		statements, err := tsql.Parse(c.tsql)
		if err != nil {
			t.Fatal(err)
		}
		got, err := c.dialect.Translate(statements[0], c.tsql, oneTable{})
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(got.SQL, c.want) {
			t.Errorf("%s\nbecomes %s\nwithout %s", c.tsql, got.SQL, c.want)
		}
	}
}

func TestRecall(t *testing.T) {
	const comment = `{"photozsql":1,"columns":{"a":{"type":"varchar","length":3},"b":{"type":"tinyint"}}}`
	table := &Table{Columns: []Column{{Name: "a", Type: typeText}, {Name: "b", Type: typeFloat}}}
	if err := table.Recall(comment); err != nil || table.Columns[0].Type != varchar(3) || table.Columns[1].Type != typeFloat {
		t.Errorf("%+v, %v", table.Columns, err)
	}
	if err := table.Recall(`{"photozsql":3}`); err == nil {
		t.Error("a newer declaration was accepted")
	}
	if other := new(Table); other.Recall("Someone's own comment") != nil || other.Declared {
		t.Error("another comment was taken for a declaration")
	}
}

// FuzzTranslate checks that whatever parses is translated or refused, and never panics.
func FuzzTranslate(f *testing.F) {
	for _, c := range fastForms {
		f.Add(c.tsql)
	}
	f.Add("WITH c AS (SELECT 1 i UNION ALL SELECT i + 1 FROM c) SELECT TOP 5 PERCENT WITH TIES * INTO u FROM c, t ORDER BY 1")
	f.Add("SELECT DISTINCT s, MAX(STR(f, 5, 2)), LAG(SUM(n)) OVER (ORDER BY s) FROM t WHERE s LIKE '[^a-c]%' GROUP BY ROLLUP(s) HAVING COUNT(*) > 1")
	f.Add("SELECT @v += DATEDIFF(day, d, CONVERT(date, s, 103)) FROM t OUTER APPLY (VALUES (n / 1.5), (NULL)) x(y) EXCEPT SELECT 0x1")
	f.Add("INSERT t (s, n) OUTPUT inserted.* VALUES (DEFAULT, IIF(1 IN (SELECT n FROM t), COLUMNPROPERTY(1, 'a', 'b'), -2))")
	f.Add("DELETE TOP (1) a FROM t a JOIN STRING_SPLIT('a', ',') b ON a.s = b.value COLLATE Latin1_General_BIN")
	f.Add("CREATE TABLE u (a int IDENTITY PRIMARY KEY, b char(2) DEFAULT 'x' UNIQUE) ALTER TABLE t ADD c bit NOT NULL DROP TABLE t")
	f.Fuzz(func(t *testing.T, source string) {
		statements, _ := tsql.Parse(source)
		for _, statement := range statements {
			for _, dialect := range []*Dialect{DuckDB, PostgreSQL} {
				if _, err := dialect.Translate(statement, source, oneTable{}); err != nil && !errors.As(err, new(*sqltype.Message)) {
					t.Errorf("%v is not a SQL error", err)
				}
			}
		}
	})
}
