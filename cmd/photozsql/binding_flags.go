package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/sense"
	"github.com/photozsql/photozsql/internal/survey/surveys"
)

const columnsCategory = "Columns"

// bindingFlags say what a catalogue's columns hold, in a file or on a server.
func bindingFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "survey", Category: columnsCategory, DefaultText: "recognised from the columns",
			Usage: "the columns are those of `NAME`; may be repeated. One of " + surveys.Names()},
		&cli.StringSliceFlag{Name: "filters", Category: columnsCategory,
			Usage: "bind each filter X of a `FAMILY` such as LSST, or of a directory, to the columns X and X_err; may be repeated"},
		&cli.StringSliceFlag{Name: "columns", Category: columnsCategory,
			Usage: "`VALUE[,ERROR[,EXTINCTION]]` for --survey and --filters, such as 'mag_{band},magerr_{band}'; may be repeated"},
		&cli.StringSliceFlag{Name: "band", Category: columnsCategory,
			Usage: "`FILTER=COLUMN[,ERROR[,EXTINCTION]]`, where FILTER is an ID, name, URL or file; may be repeated"},
		&cli.StringSliceFlag{Name: "unit", Category: columnsCategory, DefaultText: "the file's, the survey's, or mag",
			Usage: "`[BANDS=]UNIT`: mag (AB), vega, cgs, Jy, mJy, uJy, nJy, maggy, nanomaggy, or a zero point such as zp25; may be repeated, as in J,H,Ks=vega"},
		&cli.Float64SliceFlag{Name: "missing", Category: columnsCategory, Usage: "a `NUMBER` that means missing, besides -99 and -9999; may be repeated"},
		&cli.Float64Flag{Name: "assume-error", Category: columnsCategory, DefaultText: "none", Usage: "the error in `MAG` of bands that have no column of errors"},
		&cli.StringFlag{Name: "dust-column", Category: columnsCategory, Usage: "correct for the dust map's E(B-V) in `COLUMN`"},
		&cli.BoolFlag{Name: "no-check", Category: columnsCategory, Usage: "do not check on the first rows that the columns make sense"},
	}
}

// eazyFlags bind a catalogue as EAZY does.
func eazyFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "translate", Category: columnsCategory, Usage: "EAZY's `FILE` that gives columns the names Fn and En"},
		&cli.StringFlag{Name: "filter-res", Category: columnsCategory, DefaultText: "FILTER.RES beside --translate", Usage: "EAZY's `FILE` of filters, in which n counts"},
	}
}

func mappingFromFlags(c *cli.Context) (photometry.Mapping, error) {
	m := photometry.Mapping{
		Bands: c.StringSlice("band"), FilterSets: c.StringSlice("filters"), Surveys: c.StringSlice("survey"),
		Patterns: c.StringSlice("columns"), Translate: c.String("translate"), FilterRes: c.String("filter-res"),
		FitSpace: c.String("fit-space"), Softening: c.Float64("softening"), AssumeError: c.Float64("assume-error"),
		Missing:    append([]float64{-99, -9999}, c.Float64Slice("missing")...),
		DustColumn: c.String("dust-column"), SDSSAsinh: c.Bool("sdss-asinh"),
		HasLimits: c.IsSet("upper-limit"), LimitMarker: c.Float64("upper-limit"), LimitSigmas: c.Float64("limit-sigmas"),
	}
	if c.Bool("fluxes") {
		m.Unit = "cgs"
	}
	for _, unit := range c.StringSlice("unit") {
		if strings.Contains(unit, "=") {
			m.BandUnits = append(m.BandUnits, unit)
		} else {
			m.Unit = unit
		}
	}
	if !(m.LimitSigmas > 0) {
		return m, errors.New("--limit-sigmas must be above 0")
	}
	return m, nil
}

// withSurveyTable is withCatalog, but if the first of a file's tables is no survey's, it tries the others.
func withSurveyTable(c *cli.Context, lib *library.Library, m photometry.Mapping, use func(*catalog.Reader) error) error {
	const mostTables = 16
	return withCatalog(c, func(first *catalog.Reader) error {
		err := use(first)
		path, chosen := catalog.SplitPath(first.Name())
		// A file of several tables always warns of them.
		if !errors.As(err, new(photometry.UnrecognisedError)) || chosen != "" || path == "-" || len(first.Warnings()) == 0 {
			return err
		}
		opts := textOptions(c)
		opts.Only = c.String("only")
		for number := 2; number <= mostTables; number++ {
			other, errOpen := catalog.Open(fmt.Sprint(path, "#", number), opts)
			if errOpen != nil {
				break
			}
			if _, errOther := photometry.Resolve(other, lib, m); !errors.As(errOther, new(photometry.UnrecognisedError)) {
				warn(c, "the first table has no photometry that is known, so "+other.Name()+" is read")
				warn(c, other.SpeltWarnings(asFlag)...)
				return errors.Join(use(other), other.Close())
			}
			err = errors.Join(err, other.Close())
		}
		return err
	})
}

// warnOf prints notes that may name settings.
func warnOf(c *cli.Context, notes ...error) {
	for _, note := range notes {
		warn(c, setting.Spell(note, asFlag))
	}
}

// showBinding tells the user what the columns are taken to be, and refuses values that cannot be that.
func showBinding(c *cli.Context, table *photometry.Table) error {
	if c.IsSet("limit-sigmas") && !table.HasLimits() {
		return errors.New("--limit-sigmas needs --upper-limit")
	}
	fmt.Fprintln(c.App.ErrWriter, table.Describe())
	if c.Bool("no-check") {
		return nil
	}
	return sense.Values(table)
}

// checkFits tries the models on a few rows.
func checkFits(c *cli.Context, table *photometry.Table, setup photometry.Setup) error {
	if c.Bool("no-check") {
		return nil
	}
	warnings, err := sense.Fits(c.Context, table, setup.Config, setup.Cache)
	warnOf(c, warnings...)
	return err
}
