package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Options say which server to use.
type Options struct {
	// URL is postgres://HOST:PORT/DATABASE, with libpq's parameters but no login.
	// With no database in it, each client's login names one.
	URL string
	// ReadOnly lets clients write only to #temp tables, whatever their privileges.
	ReadOnly bool
	// SpatialTable names the table or view that fGetNearbyObjEq and its kin search. It may be empty.
	SpatialTable string
}

// Server is a backend.Backend.
type Server struct {
	config       *pgconn.Config
	readOnly     bool
	warnings     []string
	spatialTable *tsql.Name
}

// Open checks the options. It does not connect, since it has no login of its own.
func Open(options Options) (*Server, error) {
	address, err := url.Parse(options.URL)
	if err != nil || address.Scheme != "postgres" && address.Scheme != "postgresql" {
		return nil, errors.New("the PostgreSQL address must be a URL such as postgres://HOST:5432/DATABASE")
	}
	query := address.Query()
	if address.User != nil || query.Has("user") || query.Has("password") {
		return nil, errors.New("the PostgreSQL address must not hold a login: each client's own is passed on")
	}
	s := &Server{readOnly: options.ReadOnly}
	s.spatialTable, err = emulate.ParseSpatialTable(options.SpatialTable)
	if err != nil {
		return nil, err
	}
	s.secure(cmp.Or(query.Get("host"), address.Hostname(), os.Getenv("PGHOST")), query)
	address.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	s.config, err = pgconn.ParseConfig(address.String())
	if err != nil {
		return nil, err
	}
	return s, nil
}

// secure replaces the defaults of libpq that would weaken the server behind a proxy.
func (s *Server) secure(host string, query url.Values) {
	ip := net.ParseIP(host)
	local := host == "" || host == "localhost" || strings.HasPrefix(host, "/") || ip != nil && ip.IsLoopback()
	switch mode := cmp.Or(query.Get("sslmode"), os.Getenv("PGSSLMODE")); {
	case local:
	case mode == "":
		query.Set("sslmode", "verify-full")
	case mode != "verify-full":
		s.warnings = append(s.warnings, "sslmode="+mode+" does not check that the PostgreSQL server is the one named")
	}
	// A server that trusts this machine would otherwise let every client in, under any name.
	if !query.Has("require_auth") {
		query.Set("require_auth", "password,md5,scram-sha-256")
	} else if methods := query.Get("require_auth"); methods == "" || strings.Contains(strings.ReplaceAll(methods, "!none", ""), "none") {
		s.warnings = append(s.warnings, "where PostgreSQL asks for no password, any client can log in under any name")
	}
}

// Warnings lists what the options give up in security. Show them to the administrator.
func (s *Server) Warnings() []string { return s.warnings }

// ChecksLogins implements backend.Authenticator.
func (*Server) ChecksLogins() bool { return true }

// Close implements backend.Backend. The sessions hold all the connections.
func (*Server) Close() error { return nil }

// sessionSetup turns off JIT compilation, which takes seconds over long
// expressions and cannot be cancelled.
const sessionSetup = `SET client_encoding = 'UTF8'; SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET jit = off;
	SET default_transaction_isolation = 'read committed';
	SELECT current_database(), COALESCE(current_schema(), ''), current_setting('server_version')`

// Connect implements backend.Backend.
func (s *Server) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	config, err := s.configFor(client)
	if err != nil {
		return nil, err
	}
	pg, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, loginError(client.User, err)
	}
	results, err := pg.Exec(ctx, sessionSetup).ReadAll()
	if err != nil {
		pg.Close(ctx)
		return nil, loginError(client.User, err)
	}
	facts := results[len(results)-1].Rows[0]
	return emulate.NewSession(&conn{pg: pg}, client, emulate.Options{
		Dialect: translate.PostgreSQL, Product: "PostgreSQL " + string(facts[2]),
		Database: string(facts[0]), DefaultSchema: string(facts[1]), Savepoints: true, ReadOnly: s.readOnly,
		SpatialTable: s.spatialTable,
	}), nil
}

func (s *Server) configFor(client backend.Client) (*pgconn.Config, error) {
	// A NUL would end a field of the start-up message, and begin another.
	if client.User == "" || strings.Contains(client.User+client.Password+client.Database+client.App, "\x00") {
		return nil, loginError(client.User, errors.New("PostgreSQL needs a user name and a password, as plain text"))
	}
	config := s.config.Copy()
	config.User = client.User
	config.Password = client.Password
	config.RuntimeParams["application_name"] = strings.TrimSpace("photozsql " + client.App)
	switch asked := client.Database; {
	case asked == "" || strings.EqualFold(asked, "master") || strings.EqualFold(asked, config.Database):
	case config.Database == "":
		config.Database = asked
	default:
		return nil, sqltype.Errorf(sqltype.NumberCannotOpenDatabase,
			"Cannot open database \"%s\" requested by the login. This server reaches only \"%s\".", asked, config.Database)
	}
	return config, nil
}

func loginError(user string, err error) *sqltype.Message {
	const (
		unknownDatabase = "3D000"
		noPrivilege     = "42501"
	)
	reason := err.Error()
	var refusal *pgconn.PgError
	var failure *pgconn.ConnectError
	switch {
	case errors.As(err, &refusal) && (refusal.Code == unknownDatabase || refusal.Code == noPrivilege):
		return sqltype.Errorf(sqltype.NumberCannotOpenDatabase,
			"Cannot open the database requested by the login. PostgreSQL: %s", refusal.Message)
	case refusal != nil:
		reason = "PostgreSQL: " + refusal.Message
	case strings.Contains(reason, "require_auth"):
		reason = "PostgreSQL did not ask for a password, so it cannot tell the proxy's clients apart. " +
			"Set a password method in pg_hba.conf, or add require_auth=none to the proxy's --postgres address."
	case errors.As(err, &failure):
		return sqltype.Errorf(sqltype.NumberGeneral, "Cannot reach the PostgreSQL server: %v", failure.Unwrap())
	}
	return &sqltype.Message{Number: sqltype.NumberLoginFailed, State: 1, Class: 14, Text: fmt.Sprintf("Login failed for user '%s'. %s", user, reason)}
}
