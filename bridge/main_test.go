package bridge_test

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// same is a call of our functions that gives back an int.
func same(n string) string {
	return "SqlArray.IntArrayMax.Item_1(SqlArray.IntArrayMax.Vector_1(" + n + "), 0)"
}

// configure sets up a few built-in templates, on a grid whose first redshift is given.
func configure(from string) string {
	return "SELECT PhotoZSQL.Config.SetupTemplateList_ID(SqlArray.IntArrayMax.Vector_3(511, 700, 1100), 1.0, " + from + ", 1.0, 0.05, 0, 3)"
}

// fit is the redshift of a galaxy whose colour depends on an int.
func fit(n string) string {
	return `PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(SqlArray.FloatArrayMax.Vector_4(19.0 + (` + n + ` % 10) / 5.0, 18.0, 17.5, 17.2),
		SqlArray.FloatArrayMax.Vector_4(0.02, 0.02, 0.02, 0.02), 1, SqlArray.IntArrayMax.Vector_4(15, 16, 17, 18), 0.0, 0, 0.01)`
}

// intercepted makes a batch ours, and sends nothing to the database.
var intercepted = "IF 1 = 0 SELECT " + same("1") + "; "

const endless = "GENERATE_SERIES(1, 2000000000)"

func withFunctions(t testing.TB) bridge.Options {
	return bridge.Options{Functions: servertest.Functions(t, bridge.FunctionOptions{})}
}

// plainServer is an embedded server that intercepts nothing.
func plainServer(tb testing.TB, options bridge.Options) *servertest.Server {
	options.Backend = servertest.Database(tb, nil)
	return servertest.Serve(tb, options)
}

// eachMode is servertest.Each for tests that use what only the embedded database has, or TDS with no TLS.
func eachMode(t *testing.T, options bridge.Options, test func(*testing.T, *servertest.Server)) {
	t.Setenv("PHOTOZSQL_TEST_SQLSERVER", "")
	servertest.Each(t, servertest.Options{Server: options}, test)
}

// via returns the same server as seen through a tap.
func via(s *servertest.Server, tap *tdstest.Tap) *servertest.Server {
	tapped := *s
	tapped.Addr = tap.Addr
	return &tapped
}

func wantText(t testing.TB, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %.1000s\nwant %.1000s", got, want)
	}
}

func wantPart(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in: %.1000s", part, got)
		}
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want %q", parts)
		return
	}
	wantPart(t, err.Error(), parts...)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > tdstest.Patience {
			t.Fatalf("still not so: %s", what)
		}
	}
}

// spy counts what a back end is doing, and obeys the words panic and gate in a statement.
type spy struct {
	backend.Backend
	sessions, running atomic.Int32
	gate              chan struct{}
}

type spySession struct {
	backend.Session
	spy *spy
}

func (s *spy) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	session, err := s.Backend.Connect(ctx, client)
	if err != nil {
		return nil, err
	}
	s.sessions.Add(1)
	return spySession{session, s}, nil
}

func (s spySession) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	if strings.Contains(statement.SQL, "panic") {
		panic("as asked")
	}
	s.spy.running.Add(1)
	defer s.spy.running.Add(-1)
	if strings.Contains(statement.SQL, "gate") {
		<-s.spy.gate
	}
	return s.Session.Exec(ctx, statement, sink)
}

func (s spySession) Close() error {
	defer s.spy.sessions.Add(-1)
	return s.Session.Close()
}

// eachSpied is eachMode with a view of the database.
func eachSpied(t *testing.T, options bridge.Options, test func(*testing.T, *servertest.Server, *spy)) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied} {
		t.Run(string(mode), func(t *testing.T) {
			database, options := &spy{Backend: servertest.Database(t, nil), gate: make(chan struct{})}, options
			options.Functions, options.Backend = withFunctions(t).Functions, database
			if mode == servertest.Embedded {
				test(t, servertest.Serve(t, options), database)
			} else {
				test(t, servertest.Proxy(t, tdstest.PlainURL(servertest.Serve(t, bridge.Options{Backend: database}).Addr), options), database)
			}
		})
	}
}

// syncText collects a log.
type syncText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *syncText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *syncText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}
