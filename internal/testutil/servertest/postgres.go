package servertest

import (
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/filetable"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/postgres"
)

// OnPostgres starts a server in front of a PostgreSQL server, and loads any tables into that.
func OnPostgres(tb testing.TB, pg *pgtest.Server, options Options) *Server {
	tb.Helper()
	database, err := postgres.Open(postgres.Options{URL: pg.URL()})
	if err != nil {
		tb.Fatal(err)
	}
	session, err := database.Connect(tb.Context(), backend.Client{User: pgtest.User, Password: pgtest.Password})
	if err != nil {
		tb.Fatal(err)
	}
	defer session.Close()
	for name, path := range options.Tables {
		table, err := filetable.Find(name, []string{path}, catalog.Options{}, true)
		if err == nil {
			_, err = table.Create(tb.Context(), session.(*emulate.Session), nil)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	options.Server.Backend, options.Server.Functions = database, Functions(tb, options.Functions)
	return Serve(tb, options.Server).As(pgtest.User, pgtest.Password)
}
