package main

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/postgres"
	"github.com/photozsql/photozsql/sqlserver"
)

func backendFlags() []cli.Flag {
	const category = "Back end"
	return []cli.Flag{
		&cli.StringFlag{Name: "db", EnvVars: env("db"), Category: category, Usage: "keep the embedded database in `FILE`", DefaultText: "in memory"},
		&cli.StringSliceFlag{Name: "table", EnvVars: env("table"), Category: category,
			Usage: "serve `SCHEMA.NAME=FILE` from the embedded database, where FILE may be FILE#TABLE, a directory, a pattern or a HATS catalogue; may be repeated"},
		&cli.BoolFlag{Name: "read-only", EnvVars: env("read-only"), Category: category, Usage: "let clients of the embedded database or of PostgreSQL write only to #temp tables"},
		&cli.StringFlag{Name: "spatial-table", EnvVars: env("spatial-table"), Category: category,
			Usage: "let fGetNearbyObjEq and its kin search `SCHEMA.NAME`, a table or view with objID, ra and dec in the embedded database or PostgreSQL"},
		&cli.StringFlag{Name: "memory-limit", EnvVars: env("memory-limit"), Category: category,
			Usage: "`SIZE` beyond which the embedded database spills to disk", DefaultText: "80% of the machine's"},
		&cli.StringFlag{Name: "upstream", EnvVars: env("upstream"), Category: category,
			Usage: "stand in front of the SQL Server at `sqlserver://HOST:PORT`"},
		&cli.StringFlag{Name: "postgres", EnvVars: env("postgres"), Category: category,
			Usage: "serve the tables of the PostgreSQL server at `postgres://HOST:PORT/DATABASE`"},
		&cli.DurationFlag{Name: "cancel-timeout", EnvVars: env("cancel-timeout"), Category: category, Value: sqlserver.DefaultCancelTimeout,
			Usage: "time for the upstream server to acknowledge a cancel"},
	}
}

func isEmbedded(c *cli.Context) bool { return c.String("upstream") == "" && c.String("postgres") == "" }

func openBackend(c *cli.Context, log *slog.Logger) (backend.Backend, error) {
	if isEmbedded(c) {
		return openEmbedded(c, log)
	}
	for _, flag := range []string{"db", "table", "memory-limit"} {
		if c.IsSet(flag) {
			return nil, fmt.Errorf("--%s is for the embedded database, which another back end replaces", flag)
		}
	}
	for _, flag := range []string{"upstream", "postgres"} {
		if err := client.CheckCredentials(c.String(flag)); err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
	}
	switch {
	case c.String("upstream") == "":
		return openPostgres(c, log)
	case c.String("postgres") != "":
		return nil, errors.New("give either --upstream or --postgres")
	case c.IsSet("read-only"):
		return nil, errors.New("--read-only cannot be enforced in front of a SQL Server: use its permissions")
	case c.String("spatial-table") != "":
		return nil, errors.New("--spatial-table is not for a SQL Server, whose own spatial functions are called as they are")
	}
	return openUpstream(c, log)
}

func openPostgres(c *cli.Context, log *slog.Logger) (backend.Backend, error) {
	server, err := postgres.Open(postgres.Options{URL: c.String("postgres"), ReadOnly: c.Bool("read-only"), SpatialTable: c.String("spatial-table")})
	if err != nil {
		return nil, fmt.Errorf("--postgres: %w", err)
	}
	for _, warning := range server.Warnings() {
		log.Warn(warning)
	}
	return server, nil
}

func openEmbedded(c *cli.Context, log *slog.Logger) (backend.Backend, error) {
	options := embedded.Options{Path: c.String("db"), ReadOnly: c.Bool("read-only"), Log: log, SpatialTable: c.String("spatial-table")}
	text := textOptions(c)
	for _, table := range c.StringSlice("table") {
		name, path, _ := strings.Cut(table, "=")
		if name == "" || path == "" {
			return nil, fmt.Errorf("--table must look like SCHEMA.NAME=FILE, not %q", table)
		}
		options.Tables = append(options.Tables, embedded.TableFile{
			Name: name, Path: path, Delimiter: text.Delimiter, Decimal: text.Decimal, Encoding: text.Encoding,
		})
	}
	if c.IsSet("memory-limit") {
		var err error
		options.MemoryLimit, err = sizeFlag(c, "memory-limit", 1<<50)
		if err != nil {
			return nil, err
		}
	}
	return embedded.Open(options)
}

func openUpstream(c *cli.Context, log *slog.Logger) (backend.Backend, error) {
	if c.Duration("cancel-timeout") <= 0 {
		return nil, errors.New("--cancel-timeout must be positive")
	}
	server, err := sqlserver.Open(sqlserver.Options{URL: c.String("upstream"), CancelTimeout: c.Duration("cancel-timeout")})
	if err != nil {
		return nil, err
	}
	for _, warning := range server.Warnings() {
		log.Warn(warning)
	}
	return server, nil
}
