//go:build cgo

package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	// store is the name under which the database is attached. DuckDB would name it
	// after its file, and could then confuse it with a schema.
	store = "photozsql_store"
	// formatSchema holds the file's format version, out of clients' sight.
	formatSchema  = "photozsql_format"
	formatVersion = 1

	defaultDatabase = "photozsql"
)

// lockDown is a second line of defence: translated SQL never asks for files, extensions or settings.
const lockDown = "SET GLOBAL TimeZone = 'UTC'; SET enable_external_access = false; SET lock_configuration = true"

type database struct {
	options      Options
	spill        string
	generation   atomic.Uint64
	spatialTable *tsql.Name
	abandoned    abandoned

	mu     sync.Mutex
	handle duckdb.Database
}

// Open opens the database and loads its tables.
func Open(options Options) (backend.Backend, error) {
	spatialTable, err := emulate.ParseSpatialTable(options.SpatialTable)
	if err != nil {
		return nil, err
	}
	spill, err := os.MkdirTemp("", "photozsql-")
	if err != nil {
		return nil, err
	}
	d := &database{options: options, spill: spill, spatialTable: spatialTable}
	err = d.start()
	if err == nil {
		err = d.prepare(context.Background())
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *database) start() error {
	settings := map[string]string{
		"autoinstall_known_extensions": "false",
		"autoload_known_extensions":    "false",
		"temp_directory":               d.spill,
	}
	if d.options.MemoryLimit > 0 {
		settings["memory_limit"] = fmt.Sprintf("%dB", d.options.MemoryLimit)
	}
	var config duckdb.Config
	if duckdb.CreateConfig(&config) == duckdb.StateError {
		return errors.New("cannot configure DuckDB")
	}
	defer duckdb.DestroyConfig(&config)
	for name, value := range settings {
		if duckdb.SetConfig(config, name, value) == duckdb.StateError {
			return fmt.Errorf("DuckDB refuses %s = %s", name, value)
		}
	}
	var reason string
	if duckdb.OpenExt(":memory:", &d.handle, config, &reason) == duckdb.StateError {
		return fmt.Errorf("cannot start DuckDB: %s", reason)
	}
	return nil
}

func (d *database) prepare(ctx context.Context) error {
	c, err := d.connect()
	if err != nil {
		return err
	}
	defer c.Close()
	if err := c.registerHold(); err != nil {
		return err
	}
	if err := d.attach(ctx, c); err != nil {
		return fmt.Errorf("database %s: %w", cmp.Or(d.options.Path, "in memory"), err)
	}
	tables, err := d.findTables()
	if err != nil {
		return err
	}
	if _, err := c.Exec(ctx, allowPaths(tables)+lockDown); err != nil {
		return err
	}
	return d.loadTables(ctx, c, tables)
}

func (d *database) attach(ctx context.Context, c *conn) (err error) {
	path := ":memory:"
	mode := ""
	if d.options.Path != "" {
		// An absolute path cannot be taken for a URL or for an extension's prefix.
		path, err = filepath.Abs(d.options.Path)
		if err != nil {
			return err
		}
		if !d.isWritable() {
			mode = ", READ_ONLY"
		}
	}
	if _, err := c.Exec(ctx, fmt.Sprintf("ATTACH %s AS %s (TYPE duckdb%s); USE %[2]s", quote(path), store, mode)); err != nil {
		return err
	}
	return checkFormat(ctx, c, d.isWritable())
}

// isWritable reports whether the server itself may change the database.
func (d *database) isWritable() bool {
	return d.options.Path == "" || !d.options.ReadOnly || len(d.options.Tables) > 0
}

// checkFormat refuses a file of a later release, and marks one that has no version yet.
func checkFormat(ctx context.Context, c *conn, writable bool) error {
	const table = formatSchema + ".version"
	marked, err := c.strings(ctx, 1, "SELECT table_name FROM duckdb_tables() WHERE schema_name = "+quote(formatSchema))
	if err != nil {
		return err
	}
	if len(marked) == 0 {
		if writable {
			_, err = c.Exec(ctx, fmt.Sprintf("BEGIN; CREATE SCHEMA %s; CREATE TABLE %s AS SELECT %d AS version; COMMIT", formatSchema, table, formatVersion))
		}
		return err
	}
	rows, err := c.strings(ctx, 1, "SELECT CAST(max(version) AS TEXT) FROM "+table)
	if err != nil {
		return err
	}
	if version, err := strconv.Atoi(rows[0][0]); err != nil || version > formatVersion {
		return fmt.Errorf("its format is version %q, and this release reads up to %d: use a newer photozsql", rows[0][0], formatVersion)
	}
	return nil
}

func (d *database) connect() (*conn, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	c := &conn{abandoned: &d.abandoned}
	if d.handle.Ptr == nil || duckdb.Connect(d.handle, &c.handle) == duckdb.StateError {
		return nil, sqltype.Errorf(sqltype.NumberCannotOpenDatabase, "The embedded database is closed.")
	}
	return c, nil
}

func (d *database) sessionOptions(name string) emulate.Options {
	return emulate.Options{
		Dialect: translate.DuckDB, Product: "DuckDB " + duckdb.LibraryVersion(),
		Database: cmp.Or(name, defaultDatabase), DefaultSchema: defaultSchema,
		ReadOnly: d.options.ReadOnly, Generation: &d.generation, SpatialTable: d.spatialTable,
	}
}

// Connect implements backend.Backend. The one database answers to whatever name
// the client logs in with, so that a connection string needs only a new host.
func (d *database) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	c, err := d.connect()
	if err != nil {
		return nil, err
	}
	if _, err := c.Exec(ctx, "USE "+store); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.login = client.User
	options := d.sessionOptions(client.Database)
	options.Admit = func() error { return d.abandoned.admit(c.login) }
	return emulate.NewSession(c, client, options), nil
}

// Close implements backend.Backend. DuckDB closes the file once the last session has ended too.
func (d *database) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	duckdb.Close(&d.handle)
	return os.RemoveAll(d.spill)
}

func quote(text string) string { return translate.DuckDB.Quote(text) }
