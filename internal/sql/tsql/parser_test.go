package tsql

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/tds/sqltype"
)

type sample struct{ sql, kind string }

func samples(t testing.TB) []sample {
	data, err := os.ReadFile("testdata/statements.sql")
	if err != nil {
		t.Fatal(err)
	}
	var all []sample
	for line := range strings.Lines(string(data)) {
		if sql, kind, _ := strings.Cut(strings.TrimSpace(line), " --> "); !strings.HasPrefix(sql, "--") {
			all = append(all, sample{sql, kind})
		}
	}
	return all
}

func kindOf(s Statement) string {
	if raw, ok := s.(*RawStatement); ok {
		return raw.Verb
	}
	return reflect.TypeOf(s).Elem().Name()
}

func TestStatementsEndWithoutSemicolons(t *testing.T) {
	all := samples(t)
	for _, first := range all {
		for _, second := range all {
			source := first.sql + "\n" + second.sql
			statements, err := Parse(source)
			if err != nil || len(statements) != 2 {
				t.Fatalf("%s\ngave %d statements, error %v", source, len(statements), err)
			}
			for i, want := range []sample{first, second} {
				if text, kind := statements[i].Pos().Text(source), kindOf(statements[i]); text != strings.TrimLeft(want.sql, ";") || kind != want.kind {
					t.Fatalf("%s\nstatement %d is the %s %q", source, i, kind, text)
				}
			}
		}
	}
}

// checkTree checks that each node lies within its parent, after its elder sibling, and on token edges.
func checkTree(t *testing.T, source string, root Node) {
	t.Helper()
	tokens, _ := Tokens(source)
	starts, ends := map[int]bool{}, map[int]bool{}
	for _, token := range tokens {
		starts[token.Start], ends[token.End] = true, true
	}
	Walk(root, func(parent Node) bool {
		span := parent.Pos()
		if !starts[span.Start] || !ends[span.End] || span.Start >= span.End {
			t.Fatalf("%q: %T has the span %v", source, parent, span)
		}
		next := span.Start
		Walk(parent, func(child Node) bool {
			if child == parent {
				return true
			}
			if child.Pos().Start < next || !span.Contains(child.Pos()) {
				t.Fatalf("%q: %T at %v is misplaced in %T at %v", source, child, child.Pos(), parent, span)
			}
			next = child.Pos().End
			return false
		})
		return true
	})
}

// countNodes counts by reflection, independently of Walk.
func countNodes(v reflect.Value) int {
	count := 0
	switch v.Kind() {
	case reflect.Interface:
		return countNodes(v.Elem())
	case reflect.Pointer:
		if !v.IsNil() && v.CanInterface() && v.Type() != reflect.TypeFor[*Key]() {
			if _, isNode := v.Interface().(Node); isNode {
				return 1 + countNodes(v.Elem())
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			count += countNodes(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			count += countNodes(v.Field(i))
		}
	}
	return count
}

func TestWalkReachesEveryNodeInOrder(t *testing.T) {
	sources := []string{appendix.Configure, appendix.MaximumLikelihood, appendix.Bayesian, "CREATE VIEW v (a) AS WITH c AS (SELECT 1 a) SELECT a FROM c"}
	for _, s := range samples(t) {
		sources = append(sources, s.sql)
	}
	for _, source := range sources {
		statements, err := Parse(source)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		for _, statement := range statements {
			checkTree(t, source, statement)
			walked := 0
			Walk(statement, func(Node) bool { walked++; return true })
			if want := countNodes(reflect.ValueOf(statement)); walked != want {
				t.Errorf("%s: walked %d nodes of %d", source, walked, want)
			}
		}
	}
}

func TestWholeBatchStatements(t *testing.T) {
	for source, want := range map[string]string{
		"CREATE PROC p @a int AS SELECT 1; SELECT 2":            "CREATE PROCEDURE",
		"CREATE OR ALTER FUNCTION f() RETURNS int AS BEGIN END": "CREATE FUNCTION",
		"CREATE VIEW v WITH SCHEMABINDING AS SELECT 1 a":        "CREATE VIEW",
		"sp_datatype_info_100 -9,3":                             "Exec",
	} {
		statements, err := Parse(source + ";")
		if err != nil || len(statements) != 1 || kindOf(statements[0]) != want || statements[0].Pos().Text(source) != source {
			t.Errorf("%s: got %v, %v", source, statements, err)
		}
	}
}

func bracketed(source string, e Expr) string {
	switch e := e.(type) {
	case *Binary:
		return fmt.Sprintf("(%s %s %s)", bracketed(source, e.Left), e.Op, bracketed(source, e.Right))
	case *Unary:
		return fmt.Sprintf("(%s %s)", e.Op, bracketed(source, e.Operand))
	}
	return e.Pos().Text(source)
}

func TestPrecedence(t *testing.T) {
	for source, want := range map[string]string{
		"a + b * c - d":                     "((a + (b * c)) - d)",
		"a & b + c | d":                     "(((a & b) + c) | d)",
		"100 / -10 * 2":                     "(100 / (- (10 * 2)))",
		"-a + b":                            "((- a) + b)",
		"~a * b":                            "((~ a) * b)",
		"f & 4 != 0":                        "((f & 4) <> 0)",
		"NOT a = 1 AND b !< 2 OR c !> 3":    "(((NOT (a = 1)) AND (b >= 2)) OR (c <= 3))",
		"a BETWEEN 1 AND 2 AND b IS NULL":   "(a BETWEEN 1 AND 2 AND b IS NULL)",
		"a + b COLLATE Latin1_General_BIN2": "(a + b COLLATE Latin1_General_BIN2)",
	} {
		e, err := ParseExpr(source)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		if got := bracketed(source, e); got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestLiterals(t *testing.T) {
	for source, want := range map[string]string{
		"2147483647": "int 2147483647", "2147483648": "numeric(10,0) 2147483648", "185.": "numeric(3,0) 185",
		".5": "numeric(1,1) 0.5", "0.010": "numeric(3,3) 0.010", "0.": "numeric(1,0) 0", "1e3": "float 1000", "1E": "float 1",
		"$1.5": "money 1.5000", "0xabc": "varbinary(2) 0x0ABC", "0x": "varbinary(1) 0x", "''": "varchar(1) ",
		"'it''s'": "varchar(4) it's", "n'😀'": "nvarchar(2) 😀", "'a\\\nb'": "varchar(2) ab", "null": "unknown NULL",
	} {
		e, err := ParseExpr(source)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		if v := e.(*Literal).Value; v.Type.String()+" "+v.String() != want {
			t.Errorf("%s: got %s %s, want %s", source, v.Type, v, want)
		}
	}
}

func TestParseParameters(t *testing.T) {
	parameters, err := ParseParameters("@a [int], @b float(24) OUTPUT, @c AS national char varying(5) OUT, @d varchar, @e dbo.list READONLY, @f sysname")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, p := range parameters {
		got = append(got, fmt.Sprint(p.Name, " ", p.Type, p.Output))
	}
	want := "@a int false|@b real true|@c nvarchar(5) true|@d varchar(1) false|@e unknown false|@f nvarchar(128) false"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		source       string
		number, line int32
	}{
		{"SELECT 1,\nFROM t", 156, 2},
		{"SELECT * FROM", 102, 1},
		{"SELECT 1\nSELECT (1 + \n2\n\n", 102, 3},
		{"SELECT a b c", 102, 1},
		{"SELEC * FROM t", 102, 1},
		{"SELECT a FROM t WHERE\n\na ORDER BY a", 4145, 3},
		{"SELECT a FROM t WHERE a = 1 AND b", 4145, 1},
		{"SELECT a > 1", 102, 1},
		{"SELECT (a > 1) + 1", 102, 1},
		{"SELECT a FROM t WHERE a == 1", 102, 1},
		{"SELECT '1'::int", 102, 1},
		{"SELECT a FROM t LIMIT 10", 102, 1},
		{"SELECT * FROM (SELECT 1 a)", 102, 1},
		{"SELECT * FROM a JOIN b WHERE 1 = 1", 156, 1},
		{"SELECT * FROM (SELECT a FROM t\nORDER BY a) x", 1033, 2},
		{"SELECT @a = 1, 2", 141, 1},
		{"\nSELECT 'a\nb", 105, 2},
		{"SELECT 1 /* /* */", 113, 1},
		{"SELECT 1\nWITH c AS (SELECT 1 a) SELECT a FROM c", 319, 2},
		{"SELECT 1\nCREATE VIEW v AS SELECT 1 a", 111, 2},
		{"MERGE t USING u ON 1 = 1 WHEN MATCHED THEN DELETE", 10713, 1},
		{"INSERT t VALUES (1), (1, 2)", 10709, 1},
		{"BEGIN END", 156, 1},
		{"BEGIN SELECT 1", 102, 1},
		{"SELECT 1 END", 156, 1},
		{"BEGIN TRY SELECT 1 END TRY SELECT 2", 156, 1},
		{"ELSE SELECT 1", 156, 1},
		{"SET NOCOUN ON", 195, 1},
		{"DECLARE @a varchar(8001)", 131, 1},
		{"DECLARE @a decimal(39)", 2750, 1},
		{"SELECT 1e999", 168, 1},
		{"SELECT " + strings.Repeat("9", 39), 1007, 1},
		{"SELECT " + strings.Repeat("x", 129), 103, 1},
		{"EXEC ('a' + LEFT('b', 1))", 102, 1},
		{"SELECT " + strings.Repeat("(", 100_000), 191, 1},
		{"SELECT " + strings.Repeat("- ", 100_000) + "1", 191, 1},
		{"IF " + strings.Repeat("NOT ", 100_000), 191, 1},
		{strings.Repeat("BEGIN ", 100_000), 191, 1},
		{"SELECT 1 FROM a" + strings.Repeat(" JOIN a", 100_000), 191, 1},
		{"SELECT 1" + strings.Repeat("+1", MaxOperators+1), 8631, 1},
	} {
		_, err := Parse(c.source)
		var message *sqltype.Message
		if !errors.As(err, &message) || message.Number != c.number || message.Line != c.line {
			t.Errorf("%.60q: got %#v, want error %d on line %d", c.source, err, c.number, c.line)
		}
	}
}

func longBatches(n int) map[string]string {
	return map[string]string{
		"in":         "SELECT 1 WHERE a IN (0" + strings.Repeat(", -1", n) + ")",
		"and":        "SELECT 1 WHERE a = 0" + strings.Repeat(" AND (a = 1)", n),
		"sum":        "SELECT 0" + strings.Repeat(" + 1", n),
		"values":     "INSERT t VALUES (0, 'a')" + strings.Repeat(", (1, 'b')", n),
		"union":      "SELECT 0" + strings.Repeat(" UNION ALL SELECT 1", n),
		"statements": strings.Repeat("SET @a = f((1))\n", n),
	}
}

func TestLongLists(t *testing.T) {
	const n = 50_000
	for name, source := range longBatches(n) {
		statements, err := Parse(source)
		literals := 0
		for _, statement := range statements {
			Walk(statement, func(n Node) bool {
				if _, ok := n.(*Literal); ok {
					literals++
				}
				return true
			})
		}
		if err != nil || literals < n {
			t.Errorf("%s: %d literals, error %v", name, literals, err)
		}
	}
}

// Equal throughput at both sizes shows that parsing is linear.
func BenchmarkParse(b *testing.B) {
	for _, n := range []int{5_000, 50_000} {
		for name, source := range longBatches(n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.SetBytes(int64(len(source)))
				for b.Loop() {
					if _, err := Parse(source); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range samples(f) {
		f.Add(s.sql)
	}
	f.Fuzz(func(t *testing.T, source string) {
		statements, err := Parse(source)
		var message *sqltype.Message
		if err != nil && (!errors.As(err, &message) || message.Line < 1 || int(message.Line) > LineOf(source, len(source))) {
			t.Fatalf("%q: %#v", source, err)
		}
		for _, statement := range statements {
			checkTree(t, source, statement)
			// Statements go to the back end one at a time, so each must stand alone.
			if alone, err := Parse(statement.Pos().Text(source)); err != nil || len(alone) != 1 {
				t.Fatalf("%q: %q alone gives %d statements, error %v", source, statement.Pos().Text(source), len(alone), err)
			}
		}
	})
}
