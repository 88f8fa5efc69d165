//go:build cgo

package emulate_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var (
	expressionCount = flag.Int("expressions", 1000, "how many random expressions to compare")
	expressionSeed  = flag.Uint64("seed", 1, "of the random expressions")
)

// operands are constants, by the symbol that they stand for: a number, a count, a string, bytes, a time, or another value.
var operands = map[string][]string{
	"{n}": append(casts(map[string]string{
		"bit": "0|1", "tinyint": "3|200", "smallint": "-5|32767", "int": "NULL|-2147483648", "bigint": "2|5000000000|-9223372036854775807",
		"real": "1.25|-0.1|3e38", "float": "NULL|1e300|0", "decimal(20,4)": "-0.5|1234567890123456.7891|NULL", "decimal(38,10)": "2.5|-1e20",
		"money": "3.1|-2.505", "smallmoney": "0.5|-214748",
	}), "0", "2", "-7", "100000", "2147483647", "12.345", "-0.50", "99.9", "-2.7e0", "1e-5", "123456789e0"),
	"{k}": append(casts(map[string]string{"tinyint": "2", "bigint": "3", "int": "NULL"}), "0", "1", "2", "4", "44", "9000"),
	"{s}": append(casts(map[string]string{
		"char(3)": "'b'|'7'", "nchar(4)": "N'a,b'", "varchar(5)": "NULL", "varchar(max)": "'x,y '", "nvarchar(max)": "N'12'", "nvarchar(4000)": "N' wide'",
		"text": "'old'", "ntext": "N'old'",
	}), "' aB c '", "N'AB'", "''", "' '", "','", "'12'", "' -3 '", "'300'", "'1.5'", "'1e2'", "'true'", "'99999999999'", "N'é€'",
		"'20200229'", "'2021-03-04T05:06:07.891'", "'23:59:59.9996'", "'6F9619FF-8B86-D011-B42D-00C04FC964FF'"),
	"{b}": append(casts(map[string]string{"binary(3)": "0x41", "varbinary(max)": "0x3132", "varbinary(4)": "NULL", "image": "0x01"}),
		"0x", "0x41", "0x4100", "0xFFFFFFFE", "0x0102030405060708090A"),
	"{t}": casts(map[string]string{
		"date": "'20200229'|'00010101'|NULL", "time(3)": "'23:59:59.999'", "smalldatetime": "'19991231 23:59'", "datetime": "'20200229 12:00:00.997'|'19000102'",
		"datetime2(4)": "'2079-06-06T23:59:59.9999'|'2020-02-29T00:00:29.9990'", "datetimeoffset(2)": "'2020-02-29T01:02:03.45'",
	}),
	"{o}": casts(map[string]string{"uniqueidentifier": "'6f9619ff-8b86-d011-b42d-00c04fc964ff'"}),
}

func casts(values map[string]string) (all []string) {
	for _, typ := range slices.Sorted(maps.Keys(values)) {
		for value := range strings.SplitSeq(values[typ], "|") {
			all = append(all, "CAST("+value+" AS "+typ+")")
		}
	}
	return all
}

// productions make a symbol from others. {a} is any value, {=} the symbol itself, and {c} a condition.
var productions = map[string][]string{
	"{n}": append(conversions("bit tinyint smallint int bigint real float decimal(12,3) numeric(38,20) numeric(3,0) money smallmoney"),
		"({n} + {n})", "({n} - {n})", "({n} * {n})", "({n} / {n})", "({n} % {n})", "({n} & {k})", "({k} | {n})", "({k} ^ {k})", "(- {n})", "(~ {n})",
		"({n} + {n})", "({n} - {n})", "({n} * {n})", "({n} / {n})", "({n} + {a})", "({a} * {n})",
		"ABS({n})", "FLOOR({n})", "CEILING({n})", "SQRT({n})", "SQUARE({n})", "PI()"),
	"{k}": {"LEN({s})", "LEN({a})", "DATALENGTH({s})", "DATALENGTH({b})", "CHARINDEX({s}, {s})", "CHARINDEX(',', {s}, {k})", "IIF({c}, 1, 0)"},
	"{s}": append(conversions("char(4) varchar(2) varchar(50) varchar(max) nchar(12) nvarchar(3) nvarchar(50)"),
		"({s} + {s})", "LTRIM({s})", "RTRIM({s})", "RTRIM({a})", "LEFT({s}, {k})", "RIGHT({s}, {k})", "SUBSTRING({s}, {k}, {k})", "LEFT({n}, {k})",
		"CONCAT({s}, {a})", "CONCAT({n}, {s}, NULL)", "REPLICATE({s}, {k})", "CHAR({k})"),
	"{b}": append(conversions("binary(2) binary(10) varbinary(3) varbinary(max)"), "({b} + {b})"),
	"{t}": conversions("date time(0) time(5) smalldatetime datetime datetime2(0) datetime2(3) datetimeoffset(1)"),
	"{o}": conversions("uniqueidentifier"),
	"{c}": {
		"{n} < {n}", "{n} = {n}", "{n} >= {a}", "{s} = {s}", "{s} <> {s}", "{b} = {b}", "{b} < {b}", "{t} <= {t}", "{t} > {a}", "{o} = {o}", "{a} IS NULL",
		"{n} BETWEEN {n} AND {n}", "{n} NOT IN ({n}, {n})", "{n} IS DISTINCT FROM {n}", "NOT ({c})", "({c} AND {c})", "({c} OR {c})",
	},
}

// choices can make any value.
var choices = []string{
	"ISNULL({=}, {=})", "ISNULL({=}, {a})", "COALESCE({=}, {=})", "COALESCE(NULL, {=}, {a})", "NULLIF({=}, {=})", "IIF({c}, {=}, {=})",
	"CASE WHEN {c} THEN {=} END", "CASE {n} WHEN {n} THEN {=} WHEN {k} THEN NULL ELSE {=} END",
}

func conversions(types string) (all []string) {
	for _, typ := range strings.Fields(types) {
		all = append(all, "CAST({=} AS "+typ+")", "CAST({a} AS "+typ+")", "TRY_CAST({a} AS "+typ+")")
	}
	return all
}

var (
	nonTerminal  = regexp.MustCompile(`\{.\}`)
	valueSymbols = strings.Fields("{n} {n} {n} {k} {s} {s} {s} {b} {t} {t} {o}")
)

// generator makes expressions that the evaluator can answer. Of their operands, @k1 is to be
// written as a constant, @v1 is a variable, and @c1 is a variable that the database reads as the column c1.
type generator struct {
	*rand.Rand
	constants []string
	numbers   map[string][]int // of each symbol's constants
	values    []sqltype.Value
}

func newGenerator(t *testing.T, seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 2)), numbers: map[string][]int{}}
	for _, symbol := range slices.Sorted(maps.Keys(operands)) {
		for _, constant := range operands[symbol] {
			v, err := g.evaluate(constant)
			if err != nil {
				t.Fatal(constant, err)
			}
			g.numbers[symbol] = append(g.numbers[symbol], len(g.values))
			g.constants = append(g.constants, constant)
			g.values = append(g.values, v)
		}
	}
	return g
}

func (g *generator) evaluate(text string) (sqltype.Value, error) {
	tree, err := tsql.ParseExpr(g.withConstants(text))
	if err != nil {
		panic(fmt.Sprint(text, ": ", err))
	}
	return eval.Expr(tree, eval.Env{Variable: func(name string) (sqltype.Value, bool) {
		i, _ := strconv.Atoi(name[2:])
		return g.values[i], true
	}})
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

// expression may fail only at its top, since SQL Server does not say which of two errors comes first.
func (g *generator) expression(symbol string, depth int, mayFail bool) string {
	if symbol == "{a}" {
		symbol = pick(g, valueSymbols)
	}
	if depth <= 0 && symbol != "{c}" {
		i := pick(g, g.numbers[symbol])
		return pick(g, []string{fmt.Sprint("@k", i), fmt.Sprint("@v", i), fmt.Sprint("@c", i), fmt.Sprint("@c", i), fmt.Sprint("@c", i)})
	}
	for {
		production := pick(g, productions[symbol])
		if symbol != "{c}" && g.IntN(5) == 0 {
			production = pick(g, choices)
		}
		text := nonTerminal.ReplaceAllStringFunc(strings.ReplaceAll(production, "{=}", symbol), func(inner string) string {
			return g.expression(inner, g.IntN(max(depth, 1)), false)
		})
		if _, err := g.evaluate(text); err == nil || mayFail && !errors.Is(err, eval.ErrNeedsBackend) {
			return text
		}
	}
}

func (g *generator) next() string { return g.expression("{a}", 1+g.IntN(3), true) }

func TestRandomExpressionsCoverTheEvaluator(t *testing.T) {
	g := newGenerator(t, *expressionSeed)
	var all strings.Builder
	for range *expressionCount {
		all.WriteString(" " + g.next())
	}
	for _, name := range eval.Functions() {
		if !regexp.MustCompile(`\b` + name + `\(`).MatchString(all.String()) {
			t.Errorf("no expression calls %s", name)
		}
	}
	for kind := sqltype.Bit; kind < sqltype.XML; kind++ {
		read := false
		for i, v := range g.values {
			read = read || v.Type.Kind == kind && regexp.MustCompile(fmt.Sprintf(`@c%d\b`, i)).MatchString(all.String())
		}
		if !read {
			t.Errorf("no expression reads a column of type %s", kind)
		}
	}
}

// randomExpressions compares the database's types, values and errors with the evaluator's.
func (db database) randomExpressions(t *testing.T) {
	s := db.connect(t, nil)
	g := newGenerator(t, *expressionSeed)
	var columns []string
	var variables []*backend.Variable
	for i, v := range g.values {
		columns = append(columns, fmt.Sprintf("@v%d AS c%[1]d", i))
		variables = append(variables, &backend.Variable{Name: fmt.Sprint("@v", i), Value: v})
	}
	run(t, s, "SELECT "+strings.Join(columns, ", ")+" INTO #operands", variables...)
	query := func(text string) (sqltype.Value, error) {
		result, err := try(t, s, "SELECT "+strings.ReplaceAll(g.withConstants(text), "@c", "c")+" FROM #operands", variables...)
		if err != nil {
			return sqltype.Value{}, err
		}
		return result.Header[0].Decode(result.Rows.Row(0, nil)[0])
	}
	refused := 0
	folded := 0
	for range *expressionCount {
		text := g.next()
		got, err := query(text)
		want, wantErr := g.evaluate(text)
		// A planner that computes constants ahead may reach an error early, or drop one beside a NULL. With columns it cannot.
		early := err != nil && wantErr == nil && unreachable.MatchString(text)
		if early && errorNumber(err) != sqltype.NumberUnsupported || err == nil && got.Null && wantErr != nil {
			folded++
			text = strings.NewReplacer("@k", "@c", "@v", "@c").Replace(text)
			got, err = query(text)
			want, wantErr = g.evaluate(text)
		}
		switch {
		case outcome(got, err) == outcome(want, wantErr):
		case errorNumber(err) == sqltype.NumberUnsupported || errors.Is(wantErr, eval.ErrNeedsBackend) || needsMoreDigits(err):
			refused++
		default:
			t.Errorf("%s\ngives %.200s, want %.200s (%.150v)", g.spelled(text), outcome(got, err), outcome(want, wantErr), err)
		}
	}
	t.Logf("of %d, %d were refused as unsupported, and %d were compared again on columns alone", *expressionCount, refused, folded)
	if refused > *expressionCount/10 {
		t.Error("too few were compared")
	}
}

// needsMoreDigits recognises the documented limit of DuckDB's decimals, which has no error number of its own.
func needsMoreDigits(err error) bool {
	return err != nil && regexp.MustCompile(`multiplication of DECIMAL\(38\)|Casting value .* to type DECIMAL\(38,`).MatchString(err.Error())
}

// unreachable finds an expression that need not compute all its parts.
var unreachable = regexp.MustCompile(`ISNULL|COALESCE|IIF|CASE|NULLIF`)

var operandName = regexp.MustCompile(`@[cvk]\d+`)

func (g *generator) withConstants(text string) string {
	return operandName.ReplaceAllStringFunc(text, func(name string) string {
		if i, _ := strconv.Atoi(name[2:]); name[1] == 'k' {
			return g.constants[i]
		}
		return name
	})
}

// spelled shows the operands' values, as in column{2}.
func (g *generator) spelled(text string) string {
	return operandName.ReplaceAllStringFunc(g.withConstants(text), func(name string) string {
		i, _ := strconv.Atoi(name[2:])
		return map[byte]string{'c': "column", 'v': "variable"}[name[1]] + "{" + g.constants[i] + "}"
	})
}

// overflows are the errors for a number that does not fit, which the databases do not tell apart.
var overflows = []int32{
	sqltype.NumberIntegerOverflow, sqltype.NumberFloatOverflow, sqltype.NumberTextOverflowsInt, sqltype.NumberTextOverflowsSmallInteger,
	sqltype.NumberNoRoomForMoney, sqltype.NumberArithmeticOverflow,
}

func outcome(v sqltype.Value, err error) string {
	switch number := errorNumber(err); {
	case slices.Contains(overflows, number):
		return "an overflow"
	case err != nil:
		return fmt.Sprint("error ", number)
	case v.Type.Kind == sqltype.NChar: // as it is sent
		v.Text = fmt.Sprintf("%-*s", v.Type.Length, v.Text)
	case v.Type.Kind.IsFloat() && v.Float == 0:
		v.Float = 0 // its sign does not count
	}
	return fmt.Sprintf("the %s %q", v.Type, v)
}
