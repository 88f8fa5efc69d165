// Package servertest starts servers for tests, in process and on loopback.
package servertest

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"net"
	"net/url"
	"strings"
	"testing"

	_ "github.com/microsoft/go-mssqldb" // the driver

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/sqlserver"
)

// Server is a running server, which the test's clean-up stops.
type Server struct {
	*bridge.Server
	Addr      string // HOST:PORT
	Functions *bridge.Functions
	// Upstream is the server behind a proxy, unless that is a real SQL Server.
	Upstream *Server
	// The login and database that DB uses.
	User, Password, Database string
}

// Serve starts a server with any back end, which it closes at the end.
func Serve(tb testing.TB, options bridge.Options) *Server {
	tb.Helper()
	server, err := bridge.NewServer(options)
	if err != nil {
		tb.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	tb.Cleanup(func() {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		_ = server.Shutdown(now) // reports only that it did not wait
		if err := errors.Join(<-served, options.Backend.Close()); err != nil {
			tb.Error(err)
		}
	})
	return &Server{Server: server, Addr: listener.Addr().String(), Functions: options.Functions, User: "tester", Password: "secret"}
}

// Functions makes the photo-z functions. Unless the options say otherwise, they
// have the built-in library and fetch nothing.
func Functions(tb testing.TB, options bridge.FunctionOptions) *bridge.Functions {
	tb.Helper()
	options.Library.Dir = cmp.Or(options.Library.Dir, library.Builtin)
	options.Library.Offline = options.Library.AllowedHosts == nil
	functions, err := bridge.NewFunctions(tb.Context(), options)
	check(tb, err)
	return functions
}

// Proxy starts a server in front of the one at an address such as sqlserver://HOST:PORT.
func Proxy(tb testing.TB, upstream string, options bridge.Options) *Server {
	tb.Helper()
	var err error
	if options.Backend, err = sqlserver.Open(sqlserver.Options{URL: upstream}); err != nil {
		tb.Fatal(err)
	}
	return Serve(tb, options)
}

// As returns the same server for another login.
func (s *Server) As(user, password string) *Server {
	other := *s
	other.User, other.Password = user, password
	return &other
}

// URL returns a connection string, with parameters such as "encrypt=disable".
func (s *Server) URL(parameters ...string) string {
	query := url.Values{}
	if s.Database != "" {
		query.Set("database", s.Database)
	}
	for _, parameter := range parameters {
		key, value, _ := strings.Cut(parameter, "=")
		query.Set(key, value)
	}
	address := url.URL{Scheme: "sqlserver", User: url.UserPassword(s.User, s.Password), Host: s.Addr, RawQuery: query.Encode()}
	return address.String()
}

// DB returns a go-mssqldb pool.
func (s *Server) DB(tb testing.TB, parameters ...string) *sql.DB {
	tb.Helper()
	db, err := sql.Open("sqlserver", s.URL(parameters...))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { db.Close() })
	return db
}

// Conn returns one connection, so that statements share their session.
func (s *Server) Conn(tb testing.TB, parameters ...string) *sql.Conn {
	tb.Helper()
	conn, err := s.DB(tb, parameters...).Conn(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { conn.Close() })
	return conn
}
