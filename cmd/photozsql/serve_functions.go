package main

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/cmd/photozsql/internal/admin"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/setting"
)

// functionFlags are the flags that newFunctions and startMonitor read.
func functionFlags() []cli.Flag {
	const category = "Functions and administration"
	return []cli.Flag{
		&cli.StringFlag{Name: "config-scope", EnvVars: env("config-scope"), Category: category, Value: "global",
			Usage: "who shares a configuration: global, login or session"},
		&cli.BoolFlag{Name: "lock-config", EnvVars: env("lock-config"), Category: category,
			Usage: "let only --init and administrators change the global configuration"},
		&cli.StringFlag{Name: "cache-budget", EnvVars: env("cache-budget"), Category: category,
			Value: humanize.IBytes(uint64(engine.DefaultCacheBudget)), Usage: "memory for synthetic photometry, as a `SIZE` such as 500MB"},
		&cli.BoolFlag{Name: "upstream-sqlarray", EnvVars: env("upstream-sqlarray"), Category: category,
			Usage: "leave SqlArray.* to an upstream SQL Server that has it"},
		&cli.StringSliceFlag{Name: "database-name", EnvVars: env("database-name"), Category: category,
			Usage: "also take `NAME` for the database PhotoZSQL; may be repeated"},
		&cli.StringSliceFlag{Name: "wrapper", EnvVars: env("wrapper"), Category: category,
			Usage: "serve queries given to the procedure `NAME[:PARAMETER[:LIMIT]]`, besides spExecuteSQL; may be repeated, and none leaves that out"},
		&cli.BoolFlag{Name: "wrapper-staging", EnvVars: env("wrapper-staging"), Category: category,
			Usage: "let a wrapper's queries filter, sort and group by a result, which reads tables outside the procedure"},
		&cli.StringSliceFlag{Name: "admin", EnvVars: env("admin"), Category: category,
			Usage: "let these `LOGINS`, joined by commas, control the cache, change views, and see and end all statements"},
		&cli.StringFlag{Name: "metrics-listen", EnvVars: env("metrics-listen"), Category: category,
			Usage: "serve /metrics and /healthz over HTTP on `HOST:PORT`"},
	}
}

func newFunctions(c *cli.Context, log *slog.Logger) (*bridge.Functions, error) {
	curves, err := libraryOptions(c)
	if err != nil {
		return nil, err
	}
	budget, err := humanize.ParseBytes(c.String("cache-budget"))
	if err != nil || budget < 1<<20 || budget > math.MaxInt64 {
		return nil, fmt.Errorf("--cache-budget must be a size of at least 1MiB, such as 500MB or 2GiB, not %q", c.String("cache-budget"))
	}
	if c.Bool("upstream-sqlarray") && c.String("upstream") == "" {
		return nil, errors.New("--upstream-sqlarray needs --upstream")
	}
	return bridge.NewFunctions(setting.WithSpeller(c.Context, asFlag), bridge.FunctionOptions{
		Library:        curves,
		Cache:          engine.NewCache(int64(budget)),
		Scope:          bridge.Scope(c.String("config-scope")),
		Administrators: commaSeparated(c, "admin"),
		DatabaseNames:  commaSeparated(c, "database-name"),
		Wrappers:       commaSeparated(c, "wrapper"),
		WrapperStaging: c.Bool("wrapper-staging"),
		LockConfig:     c.Bool("lock-config"),
		LeaveSqlArray:  c.Bool("upstream-sqlarray"),
		Log:            log,
	})
}

// commaSeparated returns the values of a repeatable flag, each of which may be a list.
func commaSeparated(c *cli.Context, flag string) []string {
	return strings.FieldsFunc(strings.Join(c.StringSlice(flag), ","), func(r rune) bool { return r == ',' })
}

// startMonitor serves metrics and the health check until stop, if the flags ask for them.
func startMonitor(c *cli.Context, functions *bridge.Functions, log *slog.Logger) (stop func(), err error) {
	if c.String("metrics-listen") == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", c.String("metrics-listen"))
	if err != nil {
		return nil, fmt.Errorf("--metrics-listen: %w", err)
	}
	const patience = 30 * time.Second
	server := &http.Server{Handler: admin.Monitor(c.Context, functions), ReadTimeout: patience, WriteTimeout: patience}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the metrics endpoint has stopped", "error", err)
		}
	}()
	log.Info("serving metrics", "address", listener.Addr().String())
	return func() { server.Close() }, nil
}
