package bridge

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/bridge/internal/wrapper"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/setting"
)

// FunctionOptions set up the photo-z functions. The zero value has the defaults of photozsql serve.
type FunctionOptions struct {
	Library LibraryOptions
	// Cache holds synthetic photometry. If nil, it is a new one with the default budget.
	Cache *engine.Cache
	Scope Scope
	// Administrators are the logins that may call PhotoZSQL.Admin functions. Letter case counts.
	Administrators []string
	// DatabaseNames are more names for the database PhotoZSQL, for queries written against another installation.
	DatabaseNames []string
	// Wrappers are stored procedures that run an argument as a query, each as NAME[:PARAMETER[:LIMIT]];
	// docs/skyserver.md has the rules. SkyServer's spExecuteSQL is one, unless the list has "none".
	Wrappers []string
	// WrapperStaging lets a query given to a wrapper use a plan that reads tables outside the procedure.
	WrapperStaging bool
	// LockConfig lets only administrators change the configuration that ScopeGlobal shares.
	LockConfig bool
	// LeaveSqlArray passes SqlArray.* on to a SQL Server that has that library.
	LeaveSqlArray bool
	// Log records what administrators change. It may be nil.
	Log *slog.Logger
}

// Scope says who shares a configuration. The empty one is ScopeGlobal.
type Scope string

// Under the last two scopes, each user starts from what [Server.Init] set up.
const (
	ScopeGlobal  Scope = "global"  // the whole server, as in the paper
	ScopeLogin   Scope = "login"   // the connections of one login
	ScopeSession Scope = "session" // one connection
)

// LibraryOptions say where filters and templates come from.
type LibraryOptions struct {
	// Dir holds the curves, and saved calibrations and models. If empty, it is the directory
	// that the photozsql command uses. "builtin" has only stand-in curves, and stores nothing.
	Dir string
	// Install puts the published curves into Dir, unless they are there. Without them,
	// stand-ins take their place, and every result says so.
	Install bool
	// InstallFrom is a directory with the curves' repositories, to be read in place of a download.
	InstallFrom string
	// Offline forbids all downloads.
	Offline bool
	// AllowedHosts, each HOST or HOST:PORT, are where SQL may fetch a curve by its URL.
	// If nil, they are the Virtual Observatory's filter and spectrum services.
	AllowedHosts []string
	// FetchTimeout and FetchMaxBytes bound one such fetch. Zero means the default.
	FetchTimeout  time.Duration
	FetchMaxBytes int64
}

func (o LibraryOptions) open(ctx context.Context) (*library.Library, error) {
	fetching := library.Options{
		Offline:      o.Offline,
		AllowedHosts: o.AllowedHosts,
		Timeout:      o.FetchTimeout,
		MaxBytes:     o.FetchMaxBytes,
	}
	lib, err := library.Open(o.Dir, fetching)
	if err != nil || !o.Install || lib.Installed() {
		return lib, err
	}
	if err := lib.Install(ctx, library.InstallOptions{From: o.InstallFrom}); err != nil {
		return nil, err
	}
	return library.Open(o.Dir, fetching) // an open library keeps the curves that it had
}

// Functions are the PhotoZSQL functions, with the configuration and the cache
// that their users share. Several servers may use the same ones.
type Functions struct {
	service  *funcs.Service
	library  *library.Library
	wrapping wrapping
}

// NewFunctions returns functions with nothing configured; see [Server.Init].
// The context bounds the installing of curves.
func NewFunctions(ctx context.Context, options FunctionOptions) (*Functions, error) {
	scope, err := funcs.ParseScope(string(cmp.Or(options.Scope, ScopeGlobal)))
	if err != nil {
		return nil, err
	}
	procedures, err := wrapper.Parse(options.Wrappers)
	if err != nil {
		return nil, err
	}
	for _, name := range options.DatabaseNames {
		if err := funcs.CheckDatabaseName(name); err != nil {
			return nil, err
		}
	}
	lib, err := options.Library.open(ctx)
	if err != nil {
		return nil, err
	}
	service := funcs.NewService(funcs.Options{
		Library:        lib,
		Cache:          options.Cache,
		Scope:          scope,
		DatabaseNames:  slices.Clone(options.DatabaseNames),
		LockConfig:     options.LockConfig,
		LeaveSqlArray:  options.LeaveSqlArray,
		Administrators: options.Administrators,
		Calibrations:   calibration.InLibrary(lib.Dir()),
		Log:            options.Log,
	})
	wrapping := wrapping{procedures: procedures, mayStage: options.WrapperStaging, spell: setting.SpellerOf(ctx)}
	return &Functions{service: service, library: lib, wrapping: wrapping}, nil
}

// DescribeCurves says in one line whether the curves are the published ones or stand-ins.
func (f *Functions) DescribeCurves() string { return f.library.Describe() }

// Stats count the functions' work since they were made.
type Stats struct {
	Cache             engine.CacheStats
	Galaxies          int64 // given to Compute functions
	Statements        int64 // begun, of those that call a function
	RunningStatements int
}

// Stats returns the current counts.
func (f *Functions) Stats() Stats { return Stats(f.service.Stats()) }

// WriteReference describes the functions that have part in their names, in any
// letter case. The format is text, markdown or json.
func WriteReference(w io.Writer, format, part string) error {
	functions := funcs.Matching(part)
	if len(functions) == 0 {
		return fmt.Errorf("no function has %q in its name", part)
	}
	return funcs.WriteReference(w, format, functions)
}
