package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

func classifyFlag() cli.Flag {
	return &cli.BoolFlag{Name: "classify", Category: refinementCategory, Usage: "tell stars and quasars from galaxies; without this, every row is taken for a galaxy"}
}

func pointLikeFlag() cli.Flag {
	return &cli.StringFlag{Name: "point-like", Category: refinementCategory,
		Usage: "for classes, a `COLUMN` that is 1 for a point and 0 for an extended source, or COLUMN=VALUE where that value marks a point"}
}

// setClasses reads --classify and --point-like.
func setClasses(c *cli.Context, job *filefit.Job) error {
	switch {
	case !c.Bool("classify") && c.IsSet("point-like"):
		return errors.New("--point-like needs --classify")
	case !c.Bool("classify"):
		return nil
	case c.Bool("posteriors"):
		return errors.New("--classify cannot be combined with --posteriors")
	}
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	if notice := lib.ClassNotice(); notice != "" && job.Setup.Classes == nil && (lib.Installed() || !job.Setup.StandIn) {
		warn(c, notice)
	}
	job.PointLike = c.String("point-like")
	job.Classes, err = classify.NewSetup(c.Context, lib, job.Setup.Config, job.Setup.Classes)
	return err
}

func printClasses(c *cli.Context, report *filefit.Report) {
	if c.Bool("classify") {
		fmt.Fprintf(c.App.ErrWriter, "classes: galaxy %d, star %d, quasar %d; z_phot holds only for the galaxies\n",
			report.Classes[classify.Galaxy], report.Classes[classify.Star], report.Classes[classify.Quasar])
	}
}
