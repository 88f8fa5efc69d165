package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// textFlags are the flags that textOptions reads.
func textFlags() []cli.Flag {
	const category = "Reading text files"
	return []cli.Flag{
		&cli.StringFlag{Name: "delimiter", Category: category, Usage: "one character, tab or space", DefaultText: "detected"},
		&cli.StringFlag{Name: "decimal", Category: category, Usage: "point or comma", DefaultText: "detected"},
		&cli.StringFlag{Name: "encoding", Category: category, Usage: "such as windows-1251", DefaultText: "detected"},
	}
}

func textOptions(c *cli.Context) catalog.Options {
	return catalog.Options{Delimiter: c.String("delimiter"), Decimal: c.String("decimal"), Encoding: c.String("encoding")}
}

// catalogFlags are the flags that withCatalog reads.
func catalogFlags() []cli.Flag {
	return append(textFlags(), &cli.StringFlag{Name: "only", Usage: "read only the rows where `COLUMN=VALUE`"})
}

// withCatalog opens the command's one argument, and prints the reader's warnings.
func withCatalog(c *cli.Context, use func(*catalog.Reader) error) error {
	if c.NArg() != 1 {
		return fmt.Errorf("give one file, not %d (see `%s --help`)", c.NArg(), c.Command.HelpName)
	}
	if err := checkOutputIsNotInput(c, inputFiles(c)); err != nil {
		return err
	}
	opts := textOptions(c)
	opts.Only = c.String("only")
	file, err := catalog.Open(c.Args().First(), opts)
	if err != nil {
		return err
	}
	early := file.SpeltWarnings(asFlag)
	warn(c, early...)
	err = use(file)
	warn(c, file.SpeltWarnings(asFlag)[len(early):]...)
	return errors.Join(err, file.Close())
}

func warn(c *cli.Context, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", w)
	}
}

// photometryFlags are the flags that withPhotometry reads.
func photometryFlags() []cli.Flag {
	const models = "Models"
	return slices.Concat(catalogFlags(), libraryFlags(), bindingFlags(), eazyFlags(), []cli.Flag{
		&cli.BoolFlag{Name: "sdss-asinh", Category: columnsCategory, Usage: "convert SDSS asinh magnitudes to AB"},
		&cli.StringFlag{Name: "templates", Category: models, Value: "COSMOS", Usage: "COSMOS, BPZ, or a `LIST` of IDs, ranges, names and URLs"},
		&cli.Float64Flag{Name: "z-min", Category: models, Value: 0.001, Usage: "the first redshift"},
		&cli.Float64Flag{Name: "z-max", Category: models, DefaultText: "1.001 for SDSS, else 6.001", Usage: "the last redshift"},
		&cli.Float64Flag{Name: "z-step", Category: models, Value: 0.01, Usage: "the step between redshifts"},
		&cli.BoolFlag{Name: "z-log", Category: models, Usage: "--z-step multiplies"},
		&cli.StringFlag{Name: "prior", Category: models, Value: "flat", Usage: "flat, hdf or general"},
		&cli.StringFlag{Name: "fit-space", Category: models, DefaultText: "that of --unit", Usage: "mag or flux"},
		&cli.Float64Flag{Name: "softening", Category: models, Value: 0.01, Usage: "`MAG` added to every error in quadrature"},
	})
}

func modelsFromFlags(c *cli.Context, table *photometry.Table) photometry.Models {
	grid := engine.Grid{From: c.Float64("z-min"), To: c.Float64("z-max"), Step: c.Float64("z-step"), Log: c.Bool("z-log")}
	if !c.IsSet("z-max") {
		grid.To = table.UsualLastRedshift()
		if c.Bool("recommended") || c.Bool("without-spectra") {
			grid.To = table.RecommendedLastRedshift()
		}
	}
	return photometry.Models{Templates: c.String("templates"), Redshifts: grid, Prior: c.String("prior")}
}

// withPhotometry opens the command's catalogue, binds its bands, sets up the
// models, and tells the user what it took them to be.
func withPhotometry(c *cli.Context, use func(*photometry.Table, photometry.Setup) error) error {
	return withPhotometryOf(c, withSurveyTable, use)
}

// A tableOpener finds the table whose bands are to be bound.
type tableOpener func(*cli.Context, *library.Library, photometry.Mapping, func(*catalog.Reader) error) error

func withPhotometryOf(c *cli.Context, withTable tableOpener, use func(*photometry.Table, photometry.Setup) error) error {
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	mapping, err := mappingFromFlags(c)
	if err != nil {
		return err
	}
	return withTable(c, lib, mapping, func(file *catalog.Reader) error {
		table, err := photometry.Bind(c.Context, file, lib, mapping)
		if err != nil {
			return err
		}
		if err := checkOutputIsNotInput(c, filterFiles(table)); err != nil {
			return err
		}
		if err := showBinding(c, table); err != nil {
			return err
		}
		setup, err := newSetup(c, table, lib)
		if err != nil {
			return err
		}
		fmt.Fprintln(c.App.ErrWriter, setup.Describe())
		warnOf(c, table.Notes...)
		if setup.StandIn {
			warn(c, lib.StandInNotice())
		}
		setup.Config, err = withCalibration(c, table, setup.Config)
		if err != nil {
			return err
		}
		setup.Cache = engine.NewCache(0)
		if err := checkFits(c, table, setup); err != nil {
			return err
		}
		err = use(table, setup)
		warnOf(c, table.Markers()...)
		return err
	})
}
