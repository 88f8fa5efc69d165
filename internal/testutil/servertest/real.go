package servertest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"io"
	"strings"
	"testing"

	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/sqlserver"
	"github.com/photozsql/photozsql/tds"
)

// proxyToRealServer gives the test a database of its own, so the address needs a login that may create one.
func proxyToRealServer(tb testing.TB, address string, options Options) *Server {
	config, err := msdsn.Parse(address)
	check(tb, err)
	db, err := sql.Open("sqlserver", address)
	check(tb, err)
	db.SetMaxIdleConns(0)
	name := "photozsql_test_" + strings.ToLower(rand.Text()[:10])
	_, err = db.ExecContext(tb.Context(), "CREATE DATABASE "+name)
	check(tb, err)
	tb.Cleanup(func() {
		defer db.Close()
		if _, err := db.ExecContext(context.Background(), "DROP DATABASE "+name); err != nil {
			tb.Logf("%s is left behind: %v", name, err)
		}
	})
	proxy := Proxy(tb, address, options.Server)
	proxy.User, proxy.Password, proxy.Database = config.User, config.Password, name
	if len(options.Tables) > 0 {
		upstream, err := sqlserver.Open(sqlserver.Options{URL: address})
		check(tb, err)
		files := Database(tb, options.Tables)
		defer files.Close()
		from, to := Session(tb, files, "sa", "", ""), Session(tb, upstream, config.User, config.Password, name)
		defer from.Close()
		defer to.Close()
		for table := range options.Tables {
			copyTable(tb, table, from, to)
		}
	}
	return proxy
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Session logs in to a back end directly. The caller closes it.
func Session(tb testing.TB, to backend.Backend, user, password, database string) backend.Session {
	tb.Helper()
	const odbcDefaults = 0x03 // OptionFlags2, which turns the ANSI settings on
	login := &tds.Login{
		Version: tds.Version74, PacketSize: tds.DefaultPacketSize, Options: [24]byte{12: 0xE0, 13: odbcDefaults},
		User: user, Password: tds.NewPassword(password), Database: database,
	}
	client := backend.Client{User: user, Password: password, Database: database, Login: login, Notify: func(backend.Change) {}}
	session, err := to.Connect(tb.Context(), client)
	check(tb, err)
	return session
}

func copyTable(tb testing.TB, table string, from, to backend.Session) {
	var source, ignored backend.Result
	check(tb, from.Exec(tb.Context(), backend.Statement{SQL: "SELECT * FROM " + table}, &source))
	if schema, _, ok := strings.Cut(table, "."); ok {
		create := "IF SCHEMA_ID(" + tsql.QuoteString(schema) + ") IS NULL EXEC(" + tsql.QuoteString("CREATE SCHEMA "+schema) + ")"
		check(tb, to.Exec(tb.Context(), backend.Statement{SQL: create}, &ignored))
	}
	var columns []string
	for _, column := range source.Header {
		columns = append(columns, tsql.QuoteName(column.Name)+" "+column.Type().String()+" NULL")
	}
	check(tb, to.Exec(tb.Context(), backend.Statement{SQL: "CREATE TABLE " + table + " (" + strings.Join(columns, ", ") + ")"}, &ignored))
	next := 0
	_, err := to.BulkLoad(tb.Context(), table, source.Header, func() (tds.Row, error) {
		if next++; next > source.Rows.Len() {
			return nil, io.EOF
		}
		return source.Rows.Row(next-1, nil), nil
	})
	check(tb, err)
}
