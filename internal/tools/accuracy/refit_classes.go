package main

import (
	"context"
	"path/filepath"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

// sdssClasses reads a half of the bright galaxies, stars and quasars. They come without errors.
func (b bench) sdssClasses(ctx context.Context, half string) (*engine.Config, []classify.Source, error) {
	file, err := catalog.Open(filepath.Join(b.data, "catalogs", "sdss_classes.csv"), catalog.Options{Only: "split=" + half})
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	table, err := photometry.Bind(ctx, file, b.library, photometry.Mapping{FilterSets: []string{"SDSS"}, AssumeError: 0.02, Softening: softening})
	if err != nil {
		return nil, nil, err
	}
	grid := engine.Grid{From: 0.001, To: table.UsualLastRedshift(), Step: 0.01}
	setup, err := photometry.NewSetup(ctx, table, b.library, photometry.Models{Templates: "COSMOS", Redshifts: grid})
	if err != nil {
		return nil, nil, err
	}
	sources, _, err := specz.ReadSources(ctx, table, specz.ClassColumns{Class: "class", Redshift: "z_spec"})
	return setup.Config, sources, err
}

// refitClasses writes the numbers of package classify to its directory. It learns from the training half.
func (b bench) refitClasses(ctx context.Context, dir string) error {
	builtin, err := b.withLibrary(ctx, library.Builtin)
	if err != nil {
		return err
	}
	if err := b.fitClasses(ctx, filepath.Join(dir, "published.json")); err != nil {
		return err
	}
	return builtin.fitClasses(ctx, filepath.Join(dir, "builtin.json"))
}

func (b bench) fitClasses(ctx context.Context, path string) error {
	cfg, sources, err := b.sdssClasses(ctx, "train")
	if err != nil {
		return err
	}
	untrained, err := classify.Untrained(b.library)
	if err != nil {
		return err
	}
	setup, err := classify.NewSetup(ctx, b.library, cfg, untrained)
	if err != nil {
		return err
	}
	lesson, err := setup.Learn(ctx, b.cache, sources, classify.ForAnySurvey)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, lesson.WritePreset)
}
