// Package demo runs the paper's three example batches on simulated galaxies,
// through a real server and a real client, and shows the results in a terminal.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/simulate"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/web"
)

const (
	galaxies = 10_000
	seed     = 2017
)

// Run shows the demonstration on out. With stay, the server then carries on until ctx ends.
func Run(ctx context.Context, out io.Writer, curves bridge.LibraryOptions, stay bool) (err error) {
	database, err := openSimulated(ctx, curves.Dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	server, address, stop, err := serve(ctx, database, curves)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stop()) }()

	fmt.Fprintf(out, "An embedded server on %s holds DR12.Galaxy: %d SIMULATED galaxies with SkyServer's columns.\n", address, galaxies)
	fmt.Fprintln(out, "The three example batches of Beck et al. (2017) go to it unchanged, over TDS.")
	if err := runBatches(ctx, out, address); err != nil {
		return err
	}
	if !stay {
		_, err = fmt.Fprint(out, "\nNext: `photozsql demo --stay` opens this server to your browser, and `photozsql fit FILE` takes your own catalogue.\n"+
			"`photozsql simulate -o galaxies.csv` writes one to try, and `photozsql examples` has the three batches.\n")
		return err
	}
	return stayUntilDone(ctx, out, server, address)
}

func stayUntilDone(ctx context.Context, out io.Writer, server *bridge.Server, address string) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	front, err := web.Start(listener, server, web.Options{Anonymous: &web.Login{Name: "demo"}})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\nThe query page is at %s\n", front.URL())
	fmt.Fprintf(out, "Serving until interrupted. Try:\n  photozsql query --server sqlserver://%s 'SELECT TOP 5 * FROM DR12.Galaxy'\n", address)
	<-ctx.Done()
	return front.Shutdown(ctx)
}

func openSimulated(ctx context.Context, libraryDir string) (backend.Backend, error) {
	lib, err := library.Open(libraryDir, library.Options{Offline: true})
	if err != nil {
		return nil, err
	}
	simulator, err := simulate.New(ctx, lib, seed)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "photozsql-demo-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "simulated.fits") // CSV would not keep the columns real, and Parquet is read in place
	if err := atomicfile.Write(path, func(w io.Writer) error { return simulator.Write(ctx, w, path, galaxies) }); err != nil {
		return nil, err
	}
	return embedded.Open(embedded.Options{Tables: []embedded.TableFile{{Name: "DR12.Galaxy", Path: path}}, SpatialTable: "DR12.Galaxy"})
}

func serve(ctx context.Context, database backend.Backend, curves bridge.LibraryOptions) (server *bridge.Server, address string, stop func() error, err error) {
	quiet := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	functions, err := bridge.NewFunctions(ctx, bridge.FunctionOptions{Library: curves, Log: quiet})
	if err != nil {
		return nil, "", nil, err
	}
	server, err = bridge.NewServer(bridge.Options{Backend: database, Functions: functions, Log: quiet})
	if err != nil {
		return nil, "", nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, "", nil, err
	}
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	return server, listener.Addr().String(), func() error {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		_ = server.Shutdown(now) // it would report only that nothing was waited for
		return <-served
	}, nil
}

func runBatches(ctx context.Context, out io.Writer, address string) error {
	conn, err := client.Open(ctx, "sqlserver://"+address)
	if err != nil {
		return err
	}
	defer conn.Close()
	s := show{conn: conn, out: out}
	for _, step := range []func(context.Context) error{s.readTruth, s.configure, s.maximumLikelihood, s.bayesian} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}
