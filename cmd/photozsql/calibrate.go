package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func init() { register(calibrateCommand) }

func calibrateCommand() *cli.Command {
	return &cli.Command{
		Name:      "calibrate",
		Usage:     "find zero points and error scales from galaxies of known redshift",
		ArgsUsage: "CATALOGUE",
		Description: "It reads CATALOGUE as fit does. The prior and the redshift grid play no part.\n\n" +
			"   photozsql calibrate train.csv --scale-errors -o zero-points.json\n" +
			"   photozsql fit all.csv --calibration zero-points.json\n" +
			"   photozsql calibrate train.csv --save dr12     (for PhotoZSQL.Config.LoadCalibration('dr12'))",
		Flags: append(slices.Concat(photometryFlags(), knownRedshiftFlags(), upperLimitFlags()), igmFlag("none"),
			&cli.BoolFlag{Name: "scale-errors", Usage: "also find a factor for each filter's errors"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the calibration to `FILE`"},
			&cli.StringFlag{Name: "save", Usage: "save the calibration in the library under `NAME`"},
			resultFormatFlag()),
		Action: runCalibrate,
	}
}

func knownRedshiftFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "spec", Category: "Columns", Usage: "the `COLUMN` of known redshifts", DefaultText: "z_spec and the like"},
		&cli.Float64Flag{Name: "min-spec", Category: "Columns", Value: 0.002, Usage: "leave out known redshifts up to `Z`: stars and placeholders"},
	}
}

func runCalibrate(c *cli.Context) error {
	printer, err := client.NewPrinter(c.String("format"), c.App.Writer)
	if err != nil {
		return err
	}
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	return withPhotometry(c, func(table *photometry.Table, setup photometry.Setup) error {
		source, err := specz.TableSource(table, c.String("spec"))
		if err != nil {
			return err
		}
		options := specz.CalibrationOptions{ScaleErrors: c.Bool("scale-errors"), MinRedshift: c.Float64("min-spec")}
		result, doubts, err := specz.Calibrate(c.Context, setup.Config, source, options)
		warn(c, doubts...)
		if err != nil {
			return err
		}
		fmt.Fprintf(c.App.ErrWriter, "calibrated on %d galaxies in %d iterations\n", result.Galaxies, result.Iterations)
		if err := printCalibration(printer, result); err != nil {
			return err
		}
		return keepCalibration(c, lib, table, photometry.CalibrationFile(table, result))
	})
}

func keepCalibration(c *cli.Context, lib *library.Library, table *photometry.Table, file calibration.File) error {
	if path := c.String("output"); path != "" {
		if err := atomicfile.Write(path, file.Write); err != nil {
			return err
		}
	}
	if !c.IsSet("save") {
		return nil
	}
	if slices.ContainsFunc(table.Bands, func(b photometry.Band) bool { return b.Source == "" }) {
		warn(c, "SQL cannot load this calibration, since some filters are files; add them with `photozsql library add` and calibrate by name")
	}
	return calibration.InLibrary(lib.Dir()).Save(c.String("save"), file, calibration.User{Administrator: true})
}

func calibrationFlag() cli.Flag {
	return &cli.StringFlag{Name: "calibration", Category: "Models", Usage: "apply a `FILE` from calibrate, or a calibration saved under that name"}
}

// withCalibration applies what calibrationFlag names, if anything.
func withCalibration(c *cli.Context, table *photometry.Table, cfg *engine.Config) (*engine.Config, error) {
	name := c.String("calibration")
	if name == "" {
		return cfg, nil
	}
	lib, err := openLibrary(c)
	if err != nil {
		return nil, err
	}
	file, err := calibration.InLibrary(lib.Dir()).Find(name)
	if err != nil {
		return nil, fmt.Errorf("--calibration %s: %w", name, err)
	}
	filters, doubts, err := photometry.MatchCalibration(file, table)
	warn(c, doubts...)
	if err != nil {
		return nil, fmt.Errorf("--calibration %s: %w", name, err)
	}
	return cfg.WithCalibration(filters...)
}

// printCalibration writes one row for each filter.
func printCalibration(p client.Printer, result engine.Calibration) error {
	number := func(v float64, decimals int) client.Cell {
		return client.Cell{Text: strconv.FormatFloat(v, 'f', decimals, 64), Number: true}
	}
	p.Begin([]string{"Filter", "ZeroPoint", "FluxFactor", "ErrorScale", "Galaxies"})
	for _, fc := range result.Filters {
		err := p.Row([]client.Cell{
			{Text: fc.Filter.Name()}, number(fc.ZeroPoint, 5), number(calibration.FluxFactor(fc.ZeroPoint), 5), number(fc.ErrorScale, 3), number(float64(fc.Galaxies), 0),
		})
		if err != nil {
			return err
		}
	}
	return p.End()
}
