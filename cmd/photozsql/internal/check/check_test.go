package check

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	password = "Hunter2-xyzzy"
	patience = 5 * time.Minute
)

// A fault stands between an upstream server and its database.
type fault struct {
	exec func(context.Context, backend.Session, backend.Statement, backend.Sink) error
	load func(backend.RowSource) backend.RowSource
}

type faultyBackend struct {
	backend.Backend
	fault
}

func (b faultyBackend) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	if client.Password != password {
		return nil, sqltype.Errorf(sqltype.NumberLoginFailed, "Login failed for user '%s' with '%s'.\x1b[2J", client.User, client.Password)
	}
	session, err := b.Backend.Connect(ctx, client)
	return faultySession{session, b.fault}, err
}

type faultySession struct {
	backend.Session
	fault
}

func (s faultySession) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	if s.exec == nil {
		return s.Session.Exec(ctx, statement, sink)
	}
	return s.exec(ctx, s.Session, statement, sink)
}

func (s faultySession) BulkLoad(ctx context.Context, table string, columns []tds.Column, rows backend.RowSource) (int64, error) {
	if s.load != nil {
		rows = s.load(rows)
	}
	return s.Session.BulkLoad(ctx, table, columns, rows)
}

// rewrite makes the server run another statement than it was sent.
func rewrite(pattern, replacement string) fault {
	matcher := regexp.MustCompile("(?s)" + pattern)
	return fault{exec: func(ctx context.Context, s backend.Session, statement backend.Statement, sink backend.Sink) error {
		statement.SQL = matcher.ReplaceAllString(statement.SQL, replacement)
		return s.Exec(ctx, statement, sink)
	}}
}

// deaf finishes every statement, and gives a version of its own.
func deaf(version string) fault {
	named := rewrite("@@VERSION", "'"+version+"'")
	return fault{exec: func(ctx context.Context, s backend.Session, statement backend.Statement, sink backend.Sink) error {
		return named.exec(context.WithoutCancel(ctx), s, statement, sink)
	}}
}

var diesOnCancel = fault{exec: func(ctx context.Context, s backend.Session, statement backend.Statement, sink backend.Sink) error {
	err := s.Exec(ctx, statement, sink)
	if ctx.Err() != nil { // as a pooler that hands over another session
		_ = s.Exec(context.WithoutCancel(ctx), backend.Statement{SQL: "DROP TABLE #galaxy"}, &backend.Result{})
	}
	return err
}}

var losesARow = fault{load: func(rows backend.RowSource) backend.RowSource {
	_, _ = rows()
	return rows
}}

// upstream starts a server that refuses every write but to #temp tables, and returns its address.
func upstream(t *testing.T, f fault) string {
	servertest.NeedEmbedded(t)
	database, err := embedded.Open(embedded.Options{ReadOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	certificate, file := servertest.Certificate(t)
	server := servertest.Serve(t, bridge.Options{Backend: faultyBackend{database, f}, Certificate: certificate})
	return server.As("ada", password).URL("certificate=" + file)
}

// runChecks runs the essential checks and those named, or all.
func runChecks(t *testing.T, address string, timeout time.Duration, names ...string) (string, error) {
	t.Helper()
	target, err := Open(SQLServer, address)
	if err != nil {
		t.Fatal(err)
	}
	defer target.Close()
	checks := slices.DeleteFunc(checksFor(SQLServer), func(c check) bool {
		return len(names) > 0 && !c.essential && !slices.Contains(names, c.name)
	})
	var out strings.Builder
	err = run(t.Context(), target, checks, timeout, &out)
	if strings.Contains(out.String(), password) || strings.Contains(out.String(), "\x1b") {
		t.Errorf("the report holds the password, or an escape:\n%q", &out)
	}
	return out.String(), err
}

func rowsWith(report string, s status) (names []string) {
	for _, match := range regexp.MustCompile(`(?m)^\| (.*?) +\| `+string(s)+` +\|`).FindAllStringSubmatch(report, -1) {
		names = append(names, match[1])
	}
	return names
}

func expectFailure(t *testing.T, report string, err error, name, detail string) {
	t.Helper()
	checks := checksFor(SQLServer)
	remedy := checks[slices.IndexFunc(checks, func(c check) bool { return c.name == name })].remedy
	if !errors.Is(err, ErrFailed) || !slices.Equal(rowsWith(report, failed), []string{name}) || !strings.Contains(report, detail) || !strings.Contains(report, remedy) {
		t.Errorf("error %v; want only %q to fail, with %q and its remedy:\n%s", err, name, detail, report)
	}
}

func TestASoundServerPasses(t *testing.T) {
	report, err := runChecks(t, upstream(t, fault{}), patience)
	if err != nil {
		t.Fatalf("%v\n%s", err, report)
	}
	for _, c := range slices.Concat(loginChecks(SQLServer), paperChecks(), planChecks(), typeChecks(), poolChecks(), cancelChecks()) {
		if !slices.Contains(rowsWith(report, passed), c.name) {
			t.Errorf("%q did not pass:\n%s", c.name, report)
		}
	}
}

func TestEachFaultFailsItsRow(t *testing.T) {
	shifted := rewrite(`\.dered_g AS _pz_a`, ".dered_g + 0.2 AS _pz_a")
	for _, c := range []struct {
		row    string
		fault  fault
		detail string
	}{
		{"#temp tables", rewrite("CREATE TABLE #", "CREATE TABLE "), "read-only"},
		{"paper: best redshifts", shifted, "but the engine gives"},
		{"paper: best redshifts", rewrite("TOP 100", "TOP 99"), "99 rows"},
		{"paper: posterior", shifted, "not in the engine's posterior"},
		{"plan: bound parameters", rewrite("AND @p2", "AND @p2 + 1"), "11 rows"},
		{"plan: staged filter", shifted, "but the engine gives"},
		{"plan: staged posterior", losesARow, "1009 rows"},
		{"plan: TOP over an aggregate", rewrite(`FROM \(SELECT g\.`, "FROM (SELECT TOP 1 g."), "the mean redshift"},
		{"plan: staged in parts", rewrite(`> 0\.1`, "<= 0.1"), "does not meet the condition"},
		{"plan: write and roll back", rewrite("^ROLLBACK", "COMMIT"), "400 rows"},
		{"plan: lookup", losesARow, "NULL"},
		{"plan: clean-up", rewrite(".*DROP TABLE.*", "PRINT ''"), "left behind"},
		{"types: streamed", rewrite("★", "?"), "even with no call, the nvarchar(32)"},
		{"types: staged", rewrite(`(\[t\]\.\[c4\]) AS`, "CAST($1 AS float) AS"), "the bigint"},
		{"types: staged", rewrite(`(\[t\]\.\[c1\]) AS`, "CAST($1 AS int) AS"), "tinyint came back as int"},
		{"types: variables", rewrite("= c13", "= LEFT(c13, 4000)"), "the nvarchar(max)"},
		{"stored arrays", losesARow, "NULL"},
		{"collations", rewrite("DISTINCT w.exact", "DISTINCT LOWER(w.exact)"), `got \["1"]`},
		{"scope of sp_executesql", rewrite(`(\(n, z\) SELECT TOP 1 @p1)(, CAST)`, "$1 + 1$2"), `"21" "22"`},
		{"SNAPSHOT isolation", losesARow, "NULL"},
		{"reset by a pool", rewrite(`OBJECT_ID\(.*\)`, "7"), "a #temp table is left"},
		{"reset by a pool", rewrite(`^SELECT @@TRANCOUNT$`, "SELECT 1"), "a transaction is left"},
		{"cancel: a fit", diesOnCancel, "after the cancel"},
		{"cancel: work on the server", deaf("Other"), "in spite of the cancel"},
	} {
		t.Run(c.row, func(t *testing.T) {
			t.Parallel()
			report, err := runChecks(t, upstream(t, c.fault), patience, c.row)
			expectFailure(t, report, err, c.row, c.detail)
		})
	}
}

func TestChecksGoOnAfterAFailure(t *testing.T) {
	report, err := runChecks(t, upstream(t, losesARow), patience, "plan: lookup", "types: streamed")
	expectFailure(t, report, err, "plan: lookup", "6 ok, 1 FAILED.")
}

func TestAKnownLimitIsReported(t *testing.T) {
	t.Parallel()
	const row = "cancel: work on the server"
	report, err := runChecks(t, upstream(t, deaf("Babelfish for PostgreSQL")), patience, row)
	if err != nil || !slices.Equal(rowsWith(report, limited), []string{row}) {
		t.Errorf("%v\n%s", err, report)
	}
}

func TestAnotherPlanFails(t *testing.T) {
	target, err := Open(SQLServer, upstream(t, fault{}))
	if err != nil {
		t.Fatal(err)
	}
	checks := append(loginChecks(SQLServer), paperChecks()[0])
	for kind, query := range map[planKind]string{constant: streamedQuery, streamed: stagedQuery, staged: streamedQuery, lookedUp: stagedQuery} {
		checks = append(checks, check{name: kind.name, run: func(s *session, ctx context.Context) (string, error) {
			_, err := s.planned(ctx, kind, query)
			return "", err
		}})
	}
	var out bytes.Buffer
	if err := run(t.Context(), target, checks, patience, &out); err == nil || strings.Count(out.String(), "the query was not") != 4 {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestFailuresToLogIn(t *testing.T) {
	address := upstream(t, fault{})
	bare, _, _ := strings.Cut(address, "?")

	report, err := runChecks(t, bare, patience)
	expectFailure(t, report, err, "TLS", "x509")

	report, err = runChecks(t, strings.Replace(address, password, password+"1", 1), patience)
	expectFailure(t, report, err, "login", "error 18456: login error: Login failed for user '***' with '***'.")

	report, err = runChecks(t, strings.Replace(address, "ada:"+password, password+":ada", 1), patience)
	expectFailure(t, report, err, "login", "not run")

	report, err = runChecks(t, bare+"?TrustServerCertificate=true", patience, "TLS")
	if err != nil || !slices.Equal(rowsWith(report, warning), []string{"TLS"}) {
		t.Errorf("%v\n%s", err, report)
	}
}

func TestAClosedPort(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener.Close()
	report, err := runChecks(t, "sqlserver://ada:"+password+"@"+listener.Addr().String(), patience)
	expectFailure(t, report, err, "network", "refused")
}

func TestASilentServer(t *testing.T) {
	silent := tdstest.Listen(t, func(p *tdstest.Peer) { _, _ = io.Copy(io.Discard, p.Raw) })
	report, err := runChecks(t, "sqlserver://ada:"+password+"@"+silent, time.Second)
	if !errors.Is(err, ErrTimeout) || !strings.Contains(report, "no answer in 1s") {
		t.Errorf("%v\n%s", err, report)
	}
}

func TestOthersCannotUseTheProxy(t *testing.T) {
	target, err := Open(SQLServer, upstream(t, fault{}))
	if err != nil {
		t.Fatal(err)
	}
	p, err := startProxy(t.Context(), target, patience)
	if err != nil {
		t.Fatal(err)
	}
	stranger, err := net.Dial("tcp", p.listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer stranger.Close()
	_ = stranger.SetDeadline(time.Now().Add(time.Minute))
	if _, err := stranger.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the proxy did not hang up: %v", err)
	}
	if err := p.stop(); err != nil {
		t.Error(err)
	}
}
