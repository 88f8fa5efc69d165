//go:build cgo

package emulate_test

import (
	"database/sql"
	"errors"
	"path/filepath"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/postgres"
)

// database is a fresh, empty back end.
type database struct {
	name    string
	backend backend.Backend
	client  backend.Client
	// withTicks returns a back end of this kind in which createTicks has run.
	withTicks func(*testing.T) database
}

// createTicks makes a view that shows every session how often it has been read. T-SQL cannot say that.
const createTicks = "CREATE SEQUENCE ticks; CREATE VIEW tick AS SELECT nextval('ticks') AS n"

func openEmbedded(t testing.TB) database { return openEmbeddedFile(t, "") }

func embeddedWithTicks(t *testing.T) database {
	path := filepath.Join(t.TempDir(), "counted.duckdb")
	native, err := sql.Open("duckdb", path)
	if err == nil {
		_, err = native.ExecContext(t.Context(), createTicks)
		err = errors.Join(err, native.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return openEmbeddedFile(t, path)
}

func openEmbeddedFile(t testing.TB, path string) database {
	db, err := embedded.Open(embedded.Options{Path: path, SpatialTable: spatialTable})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return database{"embedded", db, backend.Client{User: "tester"}, embeddedWithTicks}
}

func openPostgres(t testing.TB) database {
	pg := pgtest.Start(t)
	db, err := postgres.Open(postgres.Options{URL: pg.URL(), SpatialTable: spatialTable})
	if err != nil {
		t.Fatal(err)
	}
	opened := database{name: "postgres", backend: db, client: backend.Client{User: pgtest.User, Password: pgtest.Password}}
	opened.withTicks = func(t *testing.T) database {
		pg.Exec(t, pgtest.User, createTicks)
		return opened
	}
	return opened
}

// TestBackends runs every check on each back end. They share one of each, since a PostgreSQL server takes seconds to make.
func TestBackends(t *testing.T) {
	for name, open := range map[string]func(testing.TB) database{"embedded": openEmbedded, "postgres": openPostgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := open(t)
			t.Run("scripts", db.scripts)
			t.Run("collation metadata", db.collationMetadata)
			t.Run("variables", db.variables)
			t.Run("error lines", db.errorLines)
			t.Run("notifications", db.notifications)
			t.Run("two sessions", db.twoSessions)
			t.Run("stopping", db.stopping)
			t.Run("show plan", db.showPlan)
			t.Run("bulk load", db.bulkLoad)
			t.Run("bulk load defaults", db.bulkLoadDefaults)
			t.Run("bulk load identity", db.bulkLoadIdentity)
			t.Run("bulk load failures", db.bulkLoadFailures)
			t.Run("text stays text", db.textStaysText)
			t.Run("nesting", db.nestingIsLinear)
			t.Run("queries within queries", db.nestingAcrossQueries)
			t.Run("sky against astropy", db.skyAgainstAstropy)
			t.Run("nested distances", db.nestedDistances)
			t.Run("random expressions", db.randomExpressions)
		})
	}
}

func (db database) connect(t testing.TB, notify func(backend.Change)) backend.Session {
	t.Helper()
	db.client.ID, db.client.Notify = 51, notify
	session, err := db.backend.Connect(t.Context(), db.client)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return session
}
