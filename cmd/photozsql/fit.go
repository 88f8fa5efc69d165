package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

func init() { register(fitCommand) }

func fitCommand() *cli.Command {
	return &cli.Command{
		Name:      "fit",
		Usage:     "estimate the redshifts of a catalogue in one file or many",
		ArgsUsage: "CATALOGUE...",
		Description: "CATALOGUE is text such as CSV, or ECSV, IPAC, MRT, JSON, Parquet, FITS or VOTable; - is standard input.\n" +
			"FILE#NAME or FILE#2 chooses one of several tables.\n" +
			"Several files, a directory or a HATS catalogue give a result for each part, in -o DIR.\n\n" +
			"   photozsql fit objects/ --recommended -o redshifts/ --shard 0/4\n" +
			"   photozsql fit sweep.fits --recommended -o redshifts.csv\n" +
			"   photozsql fit deep.fits --filters LSST --columns 'f_{band},e_{band}' --unit nJy -o redshifts.parquet\n" +
			"   photozsql fit mine.csv --band SDSS/g=g,g_err --band SDSS/r=r,r_err --band my_i.dat=i,i_err",
		Flags: append(append(jobFlags(), partsFlags()...), magnitudesFlag(), quantilesFlag(), classifyFlag(), pointLikeFlag(),
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "a .csv, .tsv, .parquet, .fits, .ecsv or .vot `FILE`, or a directory for parts", DefaultText: "CSV on standard output"},
			&cli.StringSliceFlag{Name: "keep", Usage: "copy these `COLUMNS` to the output; * is all"},
			&cli.BoolFlag{Name: "posteriors", Usage: "write the probability of every redshift, not a summary; in a .fits file, as a qp ensemble"}),
		Action: func(c *cli.Context) error {
			if isInParts(c) {
				return runFitInParts(c)
			}
			return withJob(c, func(job filefit.Job) error { return runFit(c, job) })
		},
	}
}

// jobFlags are the flags that withJob reads.
func jobFlags() []cli.Flag {
	return append(append(photometryFlags(), refinementFlags()...), calibrationFlag(), idFlag())
}

func idFlag() cli.Flag {
	return &cli.StringFlag{Name: "id", Category: columnsCategory, Usage: "the `COLUMN` that identifies rows", DefaultText: "objID, id and the like"}
}

func withJob(c *cli.Context, use func(filefit.Job) error) error {
	return withPhotometry(c, func(table *photometry.Table, setup photometry.Setup) error {
		return use(newJob(c, table, setup))
	})
}

func newJob(c *cli.Context, table *photometry.Table, setup photometry.Setup) filefit.Job {
	return filefit.Job{Table: table, Setup: setup, Cache: setup.Cache, ID: c.String("id")}
}

// setOutputs reads the flags that say what a job writes.
func setOutputs(c *cli.Context, job *filefit.Job) (err error) {
	job.Keep = c.StringSlice("keep")
	job.Posteriors = c.Bool("posteriors")
	job.Magnitudes, err = magnitudeFilters(c)
	if err != nil {
		return err
	}
	job.Quantiles, err = quantileLevels(c)
	if err != nil {
		return err
	}
	if err := setClasses(c, job); err != nil {
		return err
	}
	if !c.Bool("recommended") && !c.IsSet("model") {
		fmt.Fprintln(c.App.ErrWriter, "the defaults are the paper's method; --recommended, or a --model from train, gives better redshifts")
	}
	return nil
}

func runFit(c *cli.Context, job filefit.Job) error {
	if err := setOutputs(c, &job); err != nil {
		return err
	}
	began := time.Now()
	path := c.String("output")
	progress, finish := filefit.NewProgress(c.App.ErrWriter, job.Table.Rows())
	if catalog.HoldsKeywords(path) {
		job.Origin = origin(c)
	}
	job.Progress = progress
	err := writeOutput(c, path, func(w io.Writer) error {
		report, err := job.Run(c.Context, w, path)
		finish()
		if err != nil {
			return err
		}
		warn(c, report.Causes()...)
		warnOfBrightness(c, report)
		if report.Rows > 0 && report.Failed == report.Rows {
			return errNothingFitted
		}
		printFitted(c, report, began)
		return nil
	})
	if c.Err() != nil && err != nil {
		return errors.New("interrupted")
	}
	return err
}

func printFitted(c *cli.Context, report *filefit.Report, began time.Time) {
	poor := ""
	if !c.Bool("posteriors") {
		poor = fmt.Sprintf("; %d fit poorly (poor_fit)", report.PoorFits)
	}
	fmt.Fprintf(c.App.ErrWriter, "fitted %d of %d rows in %.1f s%s\n", report.Rows-report.Failed, report.Rows, time.Since(began).Seconds(), poor)
	printClasses(c, report)
}

func warnOfBrightness(c *cli.Context, report *filefit.Report) {
	const usualShare = 0.03 // any catalogue has a few such failures
	if float64(report.TooBright) <= usualShare*float64(report.Rows) {
		return
	}
	remedy := "they may be stars or quasars, which --classify tells apart, or the unit may be wrong"
	if !c.Bool("recommended") && !c.IsSet("model") {
		remedy = "--recommended has a prior that knows this"
	}
	warn(c, fmt.Sprintf("%d of %d rows are too bright for a galaxy at the redshift found: %s", report.TooBright, report.Rows, remedy))
}

var errNothingFitted = errors.New("no row could be fitted")

// writeOutput writes a file whole or not at all, or else standard output.
func writeOutput(c *cli.Context, path string, write func(io.Writer) error) error {
	if path != "" && path != "-" {
		return atomicfile.Write(path, write)
	}
	w := bufio.NewWriter(c.App.Writer)
	return errors.Join(write(w), w.Flush())
}
