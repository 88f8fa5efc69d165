package servertest

import (
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// Mode says what stands behind a server.
type Mode string

const (
	// Embedded is the embedded database.
	Embedded Mode = "embedded"
	// Proxied is a proxy in front of an embedded server that intercepts nothing,
	// or in front of the SQL Server in PHOTOZSQL_TEST_SQLSERVER.
	Proxied Mode = "proxied"
	// Postgres is a private PostgreSQL server. Each leaves it out, since one takes seconds to make.
	Postgres Mode = "postgres"
)

// Options sets up a server. The zero value has no tables, and the built-in library.
type Options struct {
	Tables    map[string]string // file by table name
	Functions bridge.FunctionOptions
	Server    bridge.Options // its Backend and Functions are filled in
}

// Each runs a subtest on a new server of each mode.
func Each(t *testing.T, options Options, test func(*testing.T, *Server)) {
	for _, mode := range []Mode{Embedded, Proxied} {
		t.Run(string(mode), func(t *testing.T) { test(t, Start(t, mode, options)) })
	}
}

// Start starts a server with the photo-z functions.
func Start(tb testing.TB, mode Mode, options Options) *Server {
	tb.Helper()
	if mode == Postgres {
		return OnPostgres(tb, pgtest.Start(tb), options)
	}
	options.Server.Functions = Functions(tb, options.Functions)
	if mode == Embedded {
		options.Server.Backend = Database(tb, options.Tables)
		return Serve(tb, options.Server)
	}
	if address := os.Getenv("PHOTOZSQL_TEST_SQLSERVER"); address != "" {
		return proxyToRealServer(tb, address, options)
	}
	certificate, file := Certificate(tb)
	upstream := Serve(tb, bridge.Options{Backend: Database(tb, options.Tables), Certificate: certificate})
	proxy := Proxy(tb, upstream.URL("certificate="+file), options.Server)
	proxy.Upstream = upstream
	return proxy
}

// NeedEmbedded ends a test in a build that lacks the embedded back end.
func NeedEmbedded(tb testing.TB) {
	tb.Helper()
	if !hasCgo {
		testenv.Missing(tb, "the embedded back end needs cgo")
	}
}

// Database opens an embedded back end, for Serve.
func Database(tb testing.TB, tables map[string]string) backend.Backend {
	tb.Helper()
	NeedEmbedded(tb)
	var options embedded.Options
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		options.Tables = append(options.Tables, embedded.TableFile{Name: name, Path: tables[name]})
	}
	database, err := embedded.Open(options)
	if err != nil {
		tb.Fatal(err)
	}
	return database
}
