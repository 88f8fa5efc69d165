//go:build cgo

package emulate_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func try(t testing.TB, s backend.Session, sql string, variables ...*backend.Variable) (*backend.Result, error) {
	result := &backend.Result{}
	return result, s.Exec(t.Context(), backend.Statement{SQL: sql, Line: 1, Variables: variables, Assigns: true}, result)
}

func run(t testing.TB, s backend.Session, sql string, variables ...*backend.Variable) *backend.Result {
	t.Helper()
	result, err := try(t, s, sql, variables...)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return result
}

func expect(t *testing.T, s backend.Session, sql, want string) {
	t.Helper()
	if got := rowsOf(t, run(t, s, sql)); got != want {
		t.Errorf("%s\ngives %s\nwant  %s", sql, got, want)
	}
}

func (db database) variables(t *testing.T) {
	s := db.connect(t, nil)
	const letters = " FROM (VALUES (2, 'b'), (1, 'a'), (3, 'c')) t(n, c)"
	for sql, want := range map[string]string{
		"SELECT @n = 7.9, @s = 'cut off at ten'":                                  "7 cut off at",
		"SELECT @n = n, @s = c" + letters + " ORDER BY n DESC":                    "1 a",
		"SELECT @n = n" + letters + " WHERE n > 5":                                "10 x",
		"SELECT @n = (SELECT n" + letters + " WHERE n > 5)":                       "NULL x",
		"SELECT @n += n, @s = @s + ',' + UPPER(c)" + letters + " ORDER BY n":      "16 x,A,B,C",
		"SELECT @n = @n + COUNT(*), @s = @n" + letters:                            "13 13",
		"SELECT @n = @n * 2" + letters + " WHERE n < @n":                          "80 x",
		"SELECT TOP (@n - 9) @n = DATEDIFF(day, n, @n)" + letters + " ORDER BY c": "9 x",
	} {
		n := &backend.Variable{Name: "@N", Value: sqltype.NewInt(10)}
		text := &backend.Variable{Name: "@s", Value: sqltype.Value{Type: sqltype.Sized(sqltype.VarChar, 10), Text: "x"}}
		if result := run(t, s, sql, n, text); result.Header != nil {
			t.Errorf("%s sends a result", sql)
		}
		if got := n.Value.String() + " " + text.Value.String(); got != want {
			t.Errorf("%s\ngives %s, want %s", sql, got, want)
		}
	}
}

func (db database) errorLines(t *testing.T) {
	s := db.connect(t, nil)
	for sql, want := range map[string]int32{"SELECT 1 / 0": 10, "\nSELECT nope": 11, "SELECT 1,\n\nFROM": 12} {
		var message *sqltype.Message
		if err := s.Exec(t.Context(), backend.Statement{SQL: sql, Line: 10}, &backend.Result{}); !errors.As(err, &message) || message.Line != want {
			t.Errorf("%q: %#v, want line %d", sql, err, want)
		}
	}
}

func (db database) notifications(t *testing.T) {
	var heard []backend.ChangeKind
	s := db.connect(t, func(c backend.Change) { heard = append(heard, c.Kind) })
	run(t, s, "BEGIN TRAN BEGIN TRAN COMMIT COMMIT USE master SET IMPLICIT_TRANSACTIONS, XACT_ABORT ON SELECT 0 AS a INTO #t")
	if _, err := try(t, s, "SELECT 1 / a FROM #t"); errorNumber(err) != 8134 {
		t.Errorf("error %v", err)
	}
	want := []backend.ChangeKind{
		backend.DatabaseChanged, backend.TransactionBegan, backend.TransactionCommitted,
		backend.DatabaseChanged, backend.TransactionBegan, backend.TransactionRolledBack,
	}
	if !slices.Equal(heard, want) {
		t.Errorf("heard %v, want %v", heard, want)
	}
}

func (db database) twoSessions(t *testing.T) {
	a, b := db.connect(t, nil), db.connect(t, nil)
	run(t, a, "SELECT 1 AS n INTO #own SELECT 1 AS n INTO common")
	run(t, b, "SELECT 2 AS n INTO #own BEGIN TRAN")
	expect(t, b, "SELECT * FROM #own, common", "2|1")
	run(t, a, "DROP TABLE common SELECT 'text' AS s INTO common")
	expect(t, b, "SELECT * FROM common", "text")
	run(t, b, "INSERT common VALUES ('more')")
	expect(t, a, "SELECT COUNT(*), MAX(n) FROM common, #own", "1|1")
	if err := b.Close(); err != nil {
		t.Fatal(err)
	}
	expect(t, a, "SELECT COUNT(*) FROM common", "1")
}

// stopper calls stop at its first row.
type stopper struct {
	backend.Result
	stop func() error
}

func (s *stopper) Row(tds.Row) error { return s.stop() }

// cancelOnceRunning cancels a statement when the database has begun to run it, which shows as a tick that watcher did not take.
func cancelOnceRunning(t *testing.T, s, watcher backend.Session, sql string) error {
	tick := func() float64 { return numbers(t, watcher, "SELECT n FROM tick")[0][0] }
	next := tick() + 1
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- s.Exec(ctx, backend.Statement{SQL: sql}, &backend.Result{}) }()
	for ; tick() == next; next++ {
		select {
		case err := <-ended:
			return err
		case <-time.After(time.Millisecond):
		}
	}
	cancel()
	return <-ended
}

// stopping checks that queries that would run for hours stop, and cost a transaction nothing.
func (db database) stopping(t *testing.T) {
	const endless = " FROM GENERATE_SERIES(1, 30000) a, GENERATE_SERIES(1, 30000) b, GENERATE_SERIES(1, 30000) c"
	db = db.withTicks(t)
	s := db.connect(t, nil)
	run(t, s, "CREATE TABLE #work (n int) BEGIN TRAN INSERT #work VALUES (1)")

	full := sqltype.Errorf(50000, "the sink's own")
	if err := s.Exec(t.Context(), backend.Statement{SQL: "SELECT a.value" + endless}, &stopper{stop: func() error { return full }}); !errors.Is(err, full) {
		t.Errorf("error %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := s.Exec(ctx, backend.Statement{SQL: "SELECT a.value" + endless}, &stopper{stop: func() error { cancel(); return nil }}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	expect(t, s, "COMMIT SELECT COUNT(*) FROM #work", "1")

	watcher := db.connect(t, nil)
	for _, sql := range []string{
		"SELECT MAX(a.value + b.value + c.value + n)" + endless + ", tick",
		"INSERT #work SELECT c.value" + endless + ", tick WHERE a.value + b.value + c.value + 0 * n = 9",
	} {
		if err := cancelOnceRunning(t, s, watcher, sql); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error %v", sql, err)
		}
	}
	expect(t, s, "SELECT COUNT(*) FROM #work", "1")
}

func (db database) showPlan(t *testing.T) {
	s := db.connect(t, nil)
	result := run(t, s, "SELECT value INTO #many FROM GENERATE_SERIES(1, 2500) SET SHOWPLAN_ALL ON SELECT 1 / (value - 1) FROM #many")
	row := result.Rows.Row(0, nil)
	i := slices.IndexFunc(result.Header, func(c tds.Column) bool { return c.Name == "EstimateRows" })
	if estimate, err := result.Header[i].Float(row[i]); err != nil || estimate != 2500 {
		t.Errorf("estimate %v, %v", estimate, err)
	}
}

func (db database) textStaysText(t *testing.T) {
	s := db.connect(t, nil)
	for i, text := range []string{`'); DROP TABLE t; --`, `\'`, `a"b]c`, "$1 $$ %s ?", "tab\tline\nend\r", `\N`, "<<tsql 1 x tsql>>", "銀河 🌌"} {
		table, column := tsql.QuoteName(fmt.Sprint(i)+text), tsql.QuoteName(text)
		v := &backend.Variable{Name: "@v", Value: sqltype.NewString(text)}
		result := run(t, s, strings.NewReplacer("T!", table, "C!", column).Replace(
			"SELECT @v AS C! INTO T! INSERT T! VALUES ("+v.Value.Literal()+") SELECT DISTINCT * FROM T! WHERE C! = @v"), v)
		if got := rowsOf(t, result); got != text || result.Header[0].Name != text {
			t.Errorf("%q comes back as %q in column %q", text, got, result.Header[0].Name)
		}
	}
}
