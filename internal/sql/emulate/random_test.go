//go:build cgo

package emulate_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var expressionCount = flag.Int("expressions", 300, "how many random expressions to compare")

// The productions of a grammar in which {n} is a number and {s} a string. The first of each are leaves.
var productions = map[string][]string{
	"{n}": {
		"@i|@j|@big|@tiny|@d|@e|@r|@f|@m|@none|3|2.50|1e1", "({n} + {n})", "({n} - {n})", "({n} * {n})", "({n} / {n})", "({n} % {n})", "(-{n})",
		"CAST({n} AS int)", "CAST({n} AS decimal(12,3))", "CAST({n} AS real)", "CAST({n} AS bit)", "ABS({n})", "FLOOR({n})", "SIGN({n})", "ROUND({n}, 1)",
		"ISNULL({n}, {n})", "COALESCE({n}, {n})", "NULLIF({n}, {n})", "IIF({n} < {n}, {n}, {n})", "IIF({s} = {s}, 1, 0)", "LEN({s})", "CHARINDEX({s}, {s})",
	},
	"{s}": {
		"@s|@t|@c|@blank|'B'|N'ab'", "({s} + {s})", "CAST({n} AS varchar(50))", "CAST({s} AS char(4))", "UPPER({s})", "LTRIM({s})", "RTRIM({s})",
		"LEFT({s}, @j)", "RIGHT({s}, 2)", "SUBSTRING({s}, @i, 9)", "REPLACE({s}, 'b', {s})", "CONCAT({s}, {n})", "ISNULL({s}, {s})", "STR({n}, 9, 2)",
	},
}

const operandRow = `SELECT -7 AS i, 2 AS j, CAST(5000000000 AS bigint) AS big, CAST(200 AS tinyint) AS tiny, 12.345 AS d, CAST(-0.5 AS decimal(20,4)) AS e,
	CAST(1.25 AS real) AS r, -2.7e0 AS f, CAST(3.1 AS money) AS m, CAST(NULL AS int) AS none,
	' aB c ' AS s, N'AB' AS t, CAST('b' AS char(3)) AS c, '' AS blank`

var nonTerminal = regexp.MustCompile(`\{.\}`)

func generate(random *rand.Rand, symbol string, depth int) string {
	choices := productions[symbol]
	if depth == 0 {
		leaves := strings.Split(choices[0], "|")
		return leaves[random.IntN(len(leaves))]
	}
	return nonTerminal.ReplaceAllStringFunc(choices[1+random.IntN(len(choices)-1)], func(inner string) string {
		return generate(random, inner, random.IntN(depth))
	})
}

// randomExpressions compares what the database makes of columns with what the batch
// interpreter, which shares only the type rules, makes of variables with the same values.
func (db database) randomExpressions(t *testing.T) {
	s := db.connect(t, nil)
	operands := run(t, s, operandRow+" INTO #operands SELECT * FROM #operands")
	values := map[string]sqltype.Value{}
	for i, cell := range operands.Rows.Row(0, nil) {
		values["@"+operands.Header[i].Name], _ = operands.Header[i].Decode(cell)
	}
	env := eval.Env{Variable: func(name string) (sqltype.Value, bool) { v, ok := values[name]; return v, ok }}
	random, compared := rand.New(rand.NewPCG(1, 2)), 0
	for i := range *expressionCount {
		text := generate(random, []string{"{n}", "{s}"}[i%2], 3)
		tree, err := tsql.ParseExpr(text)
		if err != nil {
			t.Fatal(text, err)
		}
		want, wantErr := eval.Expr(tree, env)
		if errors.Is(wantErr, eval.ErrNeedsBackend) {
			continue
		}
		compared++
		result, err := try(t, s, "SELECT "+strings.ReplaceAll(text, "@", "")+" FROM #operands")
		if err != nil || wantErr != nil {
			if (err == nil) != (wantErr == nil) || errorNumber(err) == sqltype.NumberGeneral {
				t.Errorf("%s: error %v, want %v", text, err, wantErr)
			}
			continue
		}
		if got, _ := result.Header[0].Decode(result.Rows.Row(0, nil)[0]); !same(got, want) {
			t.Errorf("%s is the %s %q, want the %s %q", text, got.Type, got, want.Type, want)
		}
	}
	if compared < *expressionCount/2 {
		t.Errorf("only %d expressions were compared", compared)
	}
}

// same leaves out the declared length of a string, and a float's last bit.
func same(a, b sqltype.Value) bool {
	a.Type.Length, b.Type.Length = 0, 0
	if a.Type.Kind.IsFloat() && a.Type == b.Type && a.Null == b.Null {
		return math.Abs(a.Float-b.Float) <= 1e-15*math.Abs(b.Float)
	}
	return a.Type == b.Type && a.String() == b.String()
}
