package main

import (
	"context"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func TestCheckOnPostgres(t *testing.T) {
	pg := pgtest.Start(t)
	report, _ := mustRun(t, "check", "--timeout", "5m", "--postgres", pg.LoginURL(pgtest.User))
	mustContain(t, report, "PostgreSQL 1", "\n21 ok, 1 skipped.\n")

	expectFailure := func(address string, parts ...string) {
		t.Helper()
		report, _, err := runCommand(t, "check", "--postgres", address)
		if err == nil || strings.Contains(report, pgtest.Password) {
			t.Errorf("error %v:\n%s", err, report)
		}
		mustContain(t, report, parts...)
	}
	expectFailure(pg.LoginURL("nobody"), "- login: ", "pg_hba.conf")
	expectFailure("postgres://"+net.JoinHostPort(pg.Host, pg.Port)+"/sky?sslmode=verify-full&user=tester&password="+pgtest.Password, "- TLS: ", "sslrootcert")
	expectFailure(strings.Replace(pg.LoginURL(pgtest.User), "/"+pgtest.Database, "/"+pgtest.Password, 1), "- login: ", `database "***"`)
	pg.Exec(t, pgtest.Superuser, "REVOKE TEMPORARY ON DATABASE sky FROM PUBLIC, tester")
	expectFailure(pg.LoginURL(pgtest.User), "- #temp tables: GRANT TEMPORARY")
}

// A tattler refuses every login, and quotes it.
type tattler struct{}

func (tattler) Close() error { return nil }

func (tattler) Connect(_ context.Context, client backend.Client) (backend.Session, error) {
	return nil, sqltype.Errorf(sqltype.NumberLoginFailed, "Login failed for %s with %q.", client.User, client.Password)
}

// Every address here is refused, or leads to the test's own servers.
func TestCheckShowsNoPassword(t *testing.T) {
	server := servertest.Serve(t, bridge.Options{Backend: tattler{}})
	hangsUp := tdstest.Listen(t, func(p *tdstest.Peer) { p.Raw.Close() })
	hosts := map[string]string{"sqlserver": server.Addr, "postgres": hangsUp}
	_, port, _ := net.SplitHostPort(server.Addr)
	expectHidden := func(args ...string) {
		t.Helper()
		stdout, stderr, err := runCommand(t, append([]string{"check"}, args...)...)
		all := fmt.Sprint(stdout, stderr, err)
		if strings.Contains(strings.ToLower(all), "xyzzy") || strings.Contains(all, port) || err == nil && !strings.Contains(stdout, "USAGE") {
			t.Errorf("check %q:\n%s", args, all)
		}
	}
	for flag, scheme := range map[string]string{"--upstream": "sqlserver", "--postgres": "postgres"} {
		for _, password := range []string{
			"Xyzzy", "a#Xyzzy", "a/Xyzzy", "a?Xyzzy", "a%Xyzzy", "Xyzzy Xyzzy", "Xyzzy%22%5CXyzzy", "Xyzzy%FFXyzzy", "a;Xyzzy", "a&Xyzzy", "a&Xyzzy=1", "Xyzzy:Xyzzy", "Xyzzy\nXyzzy",
		} {
			for _, form := range []string{
				"S://ada:P@H", "S://P:ada@H", "S://adaP@H", "S://ada;P@H", "S://ada:P", "S://H@ada:P", "S:/ada:P@H", "S:ada:P@H", "ada:P@H", "mssql://ada:P@H", "P://ada:a@H",
				"S://ada:a@H/P", "S://H?user=ada&password=P", "S://ada:a@H?passwrd=P", "S://ada:a@H?encrypt=P&sslmode=P", "S://ada:a@H?passwordP",
				"S://ada:P@H?certificate=P.pem&sslrootcert=P&sslmode=verify-full", "server=H;user id=ada;password=P", "host=H password=P",
			} {
				address := strings.NewReplacer("S:", scheme+":", "P", password, "H", hosts[scheme]).Replace(form)
				expectHidden(flag, address)
				if scheme == "sqlserver" { // which gets as far as the login
					expectHidden(flag, address+"?TrustServerCertificate=true")
				}
			}
		}
		address := scheme + "://ada:Xyzzy@" + server.Addr
		expectHidden(flag, scheme+"://127.0.0.1:"+port+"#Xyzzy@"+server.Addr)
		expectHidden(address)
		expectHidden(flag + address)
		expectHidden("-" + flag + "=" + address)
		expectHidden(flag, address, "Xyzzy")
		expectHidden("--timeout", address)
		expectHidden("-h", address)
		expectHidden("help", address)
	}
	t.Setenv("PHOTOZSQL_UPSTREAM", "sqlserver://ada:Xyzzy@"+server.Addr)
	expectHidden("--help")
	expectHidden()
}
