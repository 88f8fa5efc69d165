// Command accuracy measures the redshifts of real galaxies under each option, and
// writes docs/accuracy.md with its plots.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

func main() {
	data := flag.String("data", os.Getenv("PHOTOZSQL_DATA"), "the `directory` of reference data")
	docs := flag.String("docs", "docs", "the `directory` to write to")
	refit := flag.String("refit-preset", "", "only fit the preset's corrections and priors, and write them to this `directory`")
	classes := flag.String("refit-classes", "", "only fit the preset's stars and quasars, and write them to this `directory`")
	only := flag.String("only", "", "print one section or sample, and write nothing: "+strings.Join(partNames(), ", "))
	flag.Parse()
	if err := run(context.Background(), *data, *docs, *refit, *classes, *only); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, data, docs, refit, classes, only string) error {
	if data == "" {
		return errors.New("give the reference data with -data or PHOTOZSQL_DATA")
	}
	dir, err := os.MkdirTemp("", "photozsql-accuracy")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b, err := newBench(ctx, data, dir)
	if err != nil {
		return err
	}
	if refit != "" {
		return b.refitPreset(ctx, refit)
	}
	if classes != "" {
		return b.refitClasses(ctx, classes)
	}
	if only != "" {
		return b.printPart(ctx, only, filepath.Join(dir, "pictures"))
	}
	return b.writePage(ctx, docs)
}

// newBench installs the published curves in dir.
func newBench(ctx context.Context, data, dir string) (bench, error) {
	lib, err := library.Open(dir, library.Options{Offline: true})
	if err != nil {
		return bench{}, err
	}
	if err := lib.Install(ctx, library.InstallOptions{From: filepath.Join(data, "upstream")}); err != nil {
		return bench{}, err
	}
	return bench{data: data, cache: engine.NewCache(0)}.withLibrary(ctx, dir)
}

func (b bench) withLibrary(ctx context.Context, dir string) (_ bench, err error) {
	b.library, err = library.Open(dir, library.Options{Offline: true})
	if err != nil {
		return b, err
	}
	reference, err := b.library.Filter(ctx, library.ByID(trained.ReferenceFilter))
	if err != nil {
		return b, err
	}
	b.reference = reference.Filter
	b.preset, err = preset.Load(ctx, b.library)
	return b, err
}
