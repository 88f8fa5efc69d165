package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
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
	const columns, models = "Columns", "Models"
	return slices.Concat(catalogFlags(), libraryFlags(), []cli.Flag{
		&cli.StringSliceFlag{Name: "band", Category: columns,
			Usage: "`FILTER=COLUMN[,ERROR[,EXTINCTION]]`, where FILTER is an ID, name, URL or file; may be repeated"},
		&cli.StringSliceFlag{Name: "filters", Category: columns,
			Usage: "bind each filter X of a `FAMILY` such as LSST, or of a directory, to the columns X and X_err; may be repeated"},
		&cli.StringFlag{Name: "unit", Category: columns, DefaultText: "mag",
			Usage: "mag (AB), cgs, Jy, mJy, uJy, nJy, maggy, nanomaggy, or a zero point such as zp25"},
		&cli.Float64SliceFlag{Name: "missing", Category: columns, Usage: "a `NUMBER` that means missing, besides -99 and -9999; may be repeated"},
		&cli.Float64Flag{Name: "assume-error", Category: columns, DefaultText: "none", Usage: "the error in `MAG` of bands that have no column of errors"},
		&cli.StringFlag{Name: "dust-column", Category: columns, Usage: "correct for the dust map's E(B-V) in `COLUMN`"},
		&cli.BoolFlag{Name: "sdss-asinh", Category: columns, Usage: "convert SDSS asinh magnitudes to AB"},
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

func mappingFromFlags(c *cli.Context) photometry.Mapping {
	return photometry.Mapping{
		Bands: c.StringSlice("band"), FilterSets: c.StringSlice("filters"),
		Unit: c.String("unit"), FitSpace: c.String("fit-space"),
		Softening: c.Float64("softening"), AssumeError: c.Float64("assume-error"),
		Missing:    append([]float64{-99, -9999}, c.Float64Slice("missing")...),
		DustColumn: c.String("dust-column"), SDSSAsinh: c.Bool("sdss-asinh"),
		HasLimits: c.IsSet("upper-limit"), LimitMarker: c.Float64("upper-limit"),
	}
}

func modelsFromFlags(c *cli.Context, table *photometry.Table) photometry.Models {
	grid := engine.Grid{From: c.Float64("z-min"), To: c.Float64("z-max"), Step: c.Float64("z-step"), Log: c.Bool("z-log")}
	if !c.IsSet("z-max") {
		grid.To = table.UsualLastRedshift()
	}
	return photometry.Models{Templates: c.String("templates"), Redshifts: grid, Prior: c.String("prior")}
}

// withPhotometry opens the command's catalogue, binds its bands, sets up the
// models, and tells the user what it took them to be.
func withPhotometry(c *cli.Context, use func(*photometry.Table, photometry.Setup) error) error {
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	return withCatalog(c, func(file *catalog.Reader) error {
		table, err := photometry.Bind(c.Context, file, lib, mappingFromFlags(c))
		if err != nil {
			return err
		}
		if err := checkOutputIsNotInput(c, filterFiles(table)); err != nil {
			return err
		}
		setup, err := newSetup(c, table, lib)
		if err != nil {
			return err
		}
		fmt.Fprintf(c.App.ErrWriter, "%s\n%s\n", table.Describe(), setup.Describe())
		warn(c, table.Notes...)
		if setup.StandIn {
			warn(c, lib.StandInNotice())
		}
		return use(table, setup)
	})
}
