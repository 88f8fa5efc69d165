package eval

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var testEnv = Env{Variable: func(name string) (sqltype.Value, bool) {
	v, found := map[string]sqltype.Value{
		"@i": sqltype.NewInt(7),
		"@n": sqltype.NewNull(intType),
		"@s": {Type: sqltype.Sized(sqltype.VarChar, 5), Text: "a,b"},
	}[name]
	return v, found
}}

func outcome(source string, env Env) string {
	e, err := tsql.ParseExpr(source)
	if err != nil {
		return err.Error()
	}
	v, err := Expr(e, env)
	if message, failed := errors.AsType[*sqltype.Message](err); failed {
		return fmt.Sprint("error ", message.Number)
	}
	if errors.Is(err, ErrNeedsBackend) {
		return "back end"
	}
	return fmt.Sprint(v.Type, " ", v)
}

func cases(t testing.TB) map[string]string {
	data, err := os.ReadFile("testdata/expressions.txt")
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]string{}
	for line := range strings.Lines(string(data)) {
		if source, want, _ := strings.Cut(strings.TrimSpace(line), " --> "); line[0] != '#' {
			all[source] = want
		}
	}
	return all
}

func TestExpressions(t *testing.T) {
	for source, want := range cases(t) {
		if got := outcome(source, testEnv); got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestCallSuppliesOtherFunctions(t *testing.T) {
	env := Env{Call: func(call *tsql.Call) (sqltype.Value, error) { return sqltype.NewInt(int32(len(call.Args))), nil }}
	if got := outcome("ABS(-1) + a.f(x, y)", env); got != "int 3" {
		t.Errorf("got %s", got)
	}
}

func TestLongestChain(t *testing.T) {
	if got, want := outcome("0"+strings.Repeat("+1", tsql.MaxOperators), Env{}), fmt.Sprint("int ", tsql.MaxOperators); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := outcome(strings.Repeat("1 = 0 OR ", tsql.MaxOperators)+"1 = 1", Env{}); got != "bit 1" {
		t.Errorf("got %s", got)
	}
}

func TestBigIntOverflowIsExact(t *testing.T) {
	edges := []int64{math.MinInt64, math.MinInt64 + 1, -1 << 32, -3037000500, -1, 0, 1, 2, 3037000499, 1 << 31, math.MaxInt64}
	exact := map[string]func(z, a, b *big.Int) *big.Int{"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo}
	for op, apply := range exact {
		for _, a := range edges {
			for _, b := range edges {
				if op == "/" && b == 0 {
					continue
				}
				want := apply(new(big.Int), big.NewInt(a), big.NewInt(b))
				got, err := integerResult(op, a, b, sqltype.Type{Kind: sqltype.BigInt})
				if (err == nil) != want.IsInt64() || err == nil && got.Int != want.Int64() {
					t.Errorf("%d %s %d: got %v, %v", a, op, b, got, err)
				}
			}
		}
	}
}

// FuzzExpr checks that an expression's value has the type that it is given without being evaluated.
func FuzzExpr(f *testing.F) {
	for source := range cases(f) {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		e, err := tsql.ParseExpr(source)
		if err != nil {
			return
		}
		v, valueErr := Expr(e, testEnv)
		static, typeErr := (&evaluator{env: testEnv}).typeOf(e)
		if valueErr == nil && typeErr == nil && static != v.Type {
			t.Errorf("%s has the type %s, but its value is a %s", source, static, v.Type)
		}
	})
}
