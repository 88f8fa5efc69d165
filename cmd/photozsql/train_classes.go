package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func classesFlag() cli.Flag {
	return &cli.StringFlag{Name: "classes", Category: refinementCategory, Usage: "also learn stars and quasars, from a `COLUMN` that says galaxy, star or quasar (or QSO)"}
}

// checkClassFlags warns of a column of classes that training would ignore.
func checkClassFlags(c *cli.Context, table *photometry.Table) error {
	switch {
	case c.IsSet("classes"):
	case c.IsSet("point-like"):
		return errors.New("--point-like needs --classes")
	case table.Index("class") >= 0:
		warn(c, "every row is taken for a galaxy; if the column class names stars and quasars, give --classes class")
	}
	return nil
}

// trainWithClasses trains on the galaxies, and then learns to tell the other classes from them.
func trainWithClasses(c *cli.Context, lib *library.Library, table *photometry.Table, cfg *engine.Config, o train.Options) (r train.Result, err error) {
	const folds = 2
	sources, unknown, err := specz.ReadSources(c.Context, table, specz.ClassColumns{Class: c.String("classes"), Redshift: c.String("spec"), PointLike: c.String("point-like")})
	if err != nil {
		return r, err
	}
	if unknown > 0 {
		warn(c, fmt.Sprintf("%d of the rows were left out: the class is none of galaxy, star and quasar", unknown))
	}
	galaxies, unknown := specz.GalaxiesOf(sources, c.Float64("min-spec"))
	if unknown > 0 {
		warn(c, fmt.Sprintf("%d of the galaxies teach only their class: the known redshift is missing or not above %g", unknown, c.Float64("min-spec")))
	}
	if notice := lib.ClassNotice(); notice != "" && lib.Installed() {
		warn(c, notice)
	}
	r, err = train.Train(c.Context, cfg, galaxies, o)
	if err != nil {
		return r, err
	}
	cfg, err = r.Model.Apply(cfg, "trained", o.Reference, r.Filters)
	if err != nil {
		return r, err
	}
	setup, err := classify.NewSetup(c.Context, lib, cfg, nil)
	if err != nil {
		return r, err
	}
	cache := engine.NewCache(0)
	lesson, err := setup.Learn(c.Context, cache, sources, classify.ForOneSurvey)
	if err != nil {
		return r, err
	}
	r.Model.Classes = lesson.Classes
	r.Doubts = append(r.Doubts, lesson.Doubts...)
	heldOut, err := setup.HeldOut(c.Context, cache, sources, classify.ForOneSurvey, folds)
	if err != nil {
		return r, err
	}
	fmt.Fprintf(c.App.ErrWriter, "classes, each half by what the other half taught: %v\n", heldOut)
	return r, nil
}
