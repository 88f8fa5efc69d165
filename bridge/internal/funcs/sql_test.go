package funcs_test

import (
	"cmp"
	"database/sql"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/golang-sql/sqlexp"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// The tests in this package reach the functions as users do: through go-mssqldb.

// A user is one connection.
type user struct {
	t        *testing.T
	conn     *sql.Conn
	messages []string // of the last batch
}

func connect(t *testing.T, server *servertest.Server, login string) *user {
	return &user{t: t, conn: server.As(login, "secret").Conn(t)}
}

// userOf logs in with the server's own login, which a real SQL Server would accept.
func userOf(t *testing.T, server *servertest.Server) *user { return &user{t: t, conn: server.Conn(t)} }

// on returns the same connection for a subtest.
func (u *user) on(t *testing.T) *user { return &user{t: t, conn: u.conn} }

// try runs a batch, and returns the rows of all its results.
func (u *user) try(batch string, args ...any) (table [][]any, failure error) {
	u.messages = nil
	queue := &sqlexp.ReturnMessage{}
	rows, err := u.conn.QueryContext(u.t.Context(), batch, append(args, queue)...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for more := true; more; {
		switch m := queue.Message(u.t.Context()).(type) {
		case sqlexp.MsgNotice:
			u.messages = append(u.messages, m.Message.String())
		case sqlexp.MsgError:
			failure = m.Error
		case sqlexp.MsgNextResultSet:
			more = rows.NextResultSet()
		case sqlexp.MsgNext:
			if table, err = appendRows(table, rows); err != nil {
				return nil, err
			}
		}
	}
	if failure == nil {
		failure = rows.Err()
	}
	return table, failure
}

func appendRows(table [][]any, rows *sql.Rows) ([][]any, error) {
	columns, err := rows.Columns()
	for err == nil && rows.Next() {
		row, pointers := make([]any, len(columns)), make([]any, len(columns))
		for i := range row {
			pointers[i] = &row[i]
		}
		table, err = append(table, row), rows.Scan(pointers...)
	}
	return table, err
}

func (u *user) rows(batch string, args ...any) [][]any {
	u.t.Helper()
	table, err := u.try(batch, args...)
	if err != nil {
		u.t.Fatalf("%.400s\n%v\n%s", batch, err, u.messages)
	}
	return table
}

// numbers returns rows of numbers, with NaN for NULL.
func (u *user) numbers(batch string, args ...any) (table [][]float64) {
	u.t.Helper()
	for _, row := range u.rows(batch, args...) {
		numbers := make([]float64, len(row))
		for i, cell := range row {
			switch cell := cell.(type) {
			case nil:
				numbers[i] = math.NaN()
			case bool:
				numbers[i] = map[bool]float64{true: 1}[cell]
			case int64:
				numbers[i] = float64(cell)
			case float64:
				numbers[i] = cell
			default:
				u.t.Fatalf("%.400s\ngives a %T", batch, cell)
			}
		}
		table = append(table, numbers)
	}
	return table
}

// column returns the first column.
func (u *user) column(batch string, args ...any) (column []float64) {
	u.t.Helper()
	for _, row := range u.numbers(batch, args...) {
		column = append(column, row[0])
	}
	return column
}

func (u *user) number(batch string, args ...any) float64 {
	u.t.Helper()
	column := u.column(batch, args...)
	if len(column) != 1 {
		u.t.Fatalf("%.400s\ngives %d rows", batch, len(column))
	}
	return column[0]
}

// configure makes Config calls that must succeed, and returns the last result.
func (u *user) configure(calls ...string) (result float64) {
	u.t.Helper()
	for _, call := range calls {
		if result = u.number("SELECT PhotoZSQL.Config." + call); result < 0 {
			u.t.Fatalf("%s returned %v: %s", call, result, u.messages)
		}
	}
	return result
}

// wantMessage checks that exactly one message of the last batch holds all the parts.
func (u *user) wantMessage(parts ...string) {
	u.t.Helper()
	found := 0
	for _, message := range u.messages {
		holdsAll := true
		for _, part := range parts {
			holdsAll = holdsAll && strings.Contains(message, part)
		}
		if holdsAll {
			found++
		}
	}
	if found != 1 {
		u.t.Errorf("want one message with %q, got %q", parts, u.messages)
	}
}

// wantCode checks an expression's value, and the message that explains it.
func (u *user) wantCode(expression string, code float64, cause string) {
	u.t.Helper()
	if got := u.number("SELECT " + expression); got != code {
		u.t.Errorf("%s = %v; want %v", expression, got, code)
	}
	u.wantMessage(fmt.Sprintf("returned %v for 1 row", code), cause)
}

func (u *user) wantError(batch, cause string) {
	u.t.Helper()
	if _, err := u.try(batch); err == nil || !strings.Contains(err.Error(), cause) {
		u.t.Errorf("%s\ngives %v; want an error with %q", batch, err, cause)
	}
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%s: %d numbers; want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: number %d is %v; want %v within %v", what, i, got[i], want[i], tolerance)
		}
	}
}

func floatText(v float64) string { return strconv.FormatFloat(v, 'e', -1, 64) }

// vectorOf spells a FloatArrayMax of expressions.
func vectorOf(items ...string) string {
	return fmt.Sprintf("SqlArray.FloatArrayMax.Vector_%d(%s)", len(items), strings.Join(items, ", "))
}

// floats spells a FloatArrayMax of numbers, with NULL for NaN.
func floats(values ...float64) string {
	items := make([]string, len(values))
	for i, v := range values {
		items[i] = strings.Replace(floatText(v), "NaN", "NULL", 1)
	}
	return vectorOf(items...)
}

// perBand spells a FloatArrayMax with pattern's ? replaced by each band.
func perBand(pattern string, bands ...string) string {
	items := make([]string, len(bands))
	for i, band := range bands {
		items[i] = strings.ReplaceAll(pattern, "?", band)
	}
	return vectorOf(items...)
}

const (
	sdssIDs  = "SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18)"
	smallSet = "SetupTemplateList_URL('440|450|460|470|480|490', 1.0, 0.001, 0.601, 0.02, 0, 1)"
)

var (
	ugriz = []string{"u", "g", "r", "i", "z"}
	// An invented red galaxy near z = 0.1.
	magnitudes = []float64{20.1, 18.25, 17.3, 16.9, 16.55}
	sigmas     = []float64{0.08, 0.03, 0.03, 0.03, 0.04}
)

// A galaxy is the arguments of a fit, as SQL. Those left empty are of the invented galaxy.
type galaxy struct {
	values, errors, filters string
	fluxesIn, fitFluxes     bool
	dust, softening         float64
}

// call spells the _ID form of a function, or the _URL form if the filters are text.
func (g galaxy) call(function string, more ...string) string {
	bit := map[bool]string{false: "0", true: "1"}
	args := []string{
		cmp.Or(g.values, floats(magnitudes...)), cmp.Or(g.errors, floats(sigmas...)), bit[!g.fluxesIn],
		cmp.Or(g.filters, sdssIDs), floatText(g.dust), bit[g.fitFluxes], floatText(g.softening),
	}
	suffix := "_ID("
	if strings.HasPrefix(g.filters, "'") {
		suffix = "_URL("
	}
	return "PhotoZSQL." + function + suffix + strings.Join(append(args, more...), ", ") + ")"
}

func (g galaxy) minChiSqr() string { return g.call("[Compute].PhotoZMinChiSqr") }
func (g galaxy) bayesian() string  { return g.call("[Compute].PhotoZBayesian") }
func (g galaxy) summary() string   { return g.call("[Compute].PhotoZSummary") }

func (u *user) posterior(g galaxy) []float64 {
	u.t.Helper()
	p := u.column("SELECT Probability FROM " + g.bayesian())
	total := 0.0
	for _, v := range p {
		total += v
	}
	if math.Abs(total-1) > 1e-9 {
		u.t.Fatalf("the posterior sums to %v: %s", total, u.messages)
	}
	return p
}

func (u *user) chi2(g galaxy) float64 {
	u.t.Helper()
	return u.number("SELECT Chi2 FROM " + g.summary())
}

// fetchingLibrary opens a library that may fetch from one loopback server, whose URL it returns.
func fetchingLibrary(t *testing.T, dir string, handler http.Handler) (bridge.LibraryOptions, string) {
	web := httptest.NewServer(handler)
	t.Cleanup(web.Close)
	return bridge.LibraryOptions{Dir: dir, AllowedHosts: []string{web.Listener.Addr().String()}}, web.URL
}

// start runs an embedded server, with tables from files.
func start(t *testing.T, options bridge.FunctionOptions, tables map[string]string) *servertest.Server {
	return servertest.Start(t, servertest.Embedded, servertest.Options{Functions: options, Tables: tables})
}

// builtinUser connects to a new server with the built-in library, and makes Config calls.
func builtinUser(t *testing.T, calls ...string) *user {
	t.Helper()
	u := userOf(t, start(t, bridge.FunctionOptions{}, nil))
	u.configure(calls...)
	return u
}
