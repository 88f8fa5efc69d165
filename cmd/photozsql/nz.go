package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/nz"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/survey/figure"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

func init() { register(nzCommand) }

func nzCommand() *cli.Command {
	return &cli.Command{
		Name:      "nz",
		Usage:     "estimate the redshift distribution of a catalogue, in tomographic bins",
		ArgsUsage: "CATALOGUE",
		Description: "It fits CATALOGUE as fit does, with --recommended unless you give --model or --prior, and prints each bin's mean redshift.\n\n" +
			"   photozsql nz all.csv --model dr12 --plot nz.pdf\n" +
			"   photozsql nz all.csv --model dr12 --bins 0.2,0.4,0.6,0.8 -o nz.fits",
		Flags: append(jobFlags(), binsFlag(), plotFlag("the distributions"), resultFormatFlag(),
			&cli.Float64Flag{Name: "histogram-step", Usage: "the `WIDTH` in redshift of the distributions' steps", DefaultText: "0.02, or 0.05 on a grid past 2.5"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the distributions to a .csv, .tsv, .parquet, .fits, .ecsv or .vot `FILE`"}),
		Action: runNz,
	}
}

func binsFlag() cli.Flag {
	return &cli.StringFlag{Name: "bins", Value: "5", Usage: "tomographic `BINS` of z_phot: how many equally full ones, or edges such as 0.2,0.6,1.2"}
}

func plotFlag(what string) cli.Flag {
	return &cli.StringFlag{Name: "plot", Usage: "draw " + what + " in a .pdf, .png or .svg `FILE`",
		Action: func(_ *cli.Context, path string) error { return figure.CheckName(path) }}
}

func runNz(c *cli.Context) error {
	binning, err := score.ParseBinning(c.String("bins"))
	if err != nil {
		return err
	}
	printer, err := client.NewPrinter(c.String("format"), c.App.Writer)
	if err != nil {
		return err
	}
	// Summed posteriors mean little without a prior.
	if !c.IsSet("model") && !c.IsSet("prior") && !c.IsSet("recommended") {
		if err := c.Set("recommended", "true"); err != nil {
			return err
		}
	}
	return withJob(c, func(job filefit.Job) error {
		d, err := stackPosteriors(c, job, binning)
		if err != nil {
			return err
		}
		if err := calibrateBins(c, d); err != nil {
			return err
		}
		path := c.String("output")
		if path != "" {
			err = writeOutput(c, path, func(w io.Writer) error { return writeDistribution(w, path, d, origin(c)) })
		}
		if c.IsSet("plot") {
			err = errors.Join(err, figure.Distribution(d).Save(c.String("plot")))
		}
		if path == "-" {
			return err
		}
		return errors.Join(err, printBins(printer, d))
	})
}

func stackPosteriors(c *cli.Context, job filefit.Job, binning score.Binning) (d nz.Distribution, err error) {
	redshifts := job.Setup.Config.Redshifts()
	step := nz.UsualStep(redshifts)
	if c.IsSet("histogram-step") {
		step = c.Float64("histogram-step")
	}
	stack, err := nz.NewStack(binning, redshifts, step)
	if err != nil {
		return d, err
	}
	progress, finish := filefit.NewProgress(c.App.ErrWriter, job.Table.Rows())
	job.Progress = progress
	report, err := job.EachPosterior(c.Context, stack.Add)
	finish()
	if err != nil {
		return d, err
	}
	warn(c, report.Causes()...)
	if report.Failed == report.Rows {
		return d, errNothingFitted
	}
	d, err = stack.Distribution()
	fmt.Fprintf(c.App.ErrWriter, "fitted %d of %d rows; %d fit poorly, and %d lie in no bin\n", report.Rows-report.Failed, report.Rows, report.PoorFits, d.Outside)
	return d, err
}

// calibrateBins uses the galaxies that the model's training held out, and warns where there are none.
func calibrateBins(c *cli.Context, d nz.Distribution) error {
	var heldOut []trained.HeldOut
	if c.IsSet("model") {
		lib, err := openLibrary(c)
		if err != nil {
			return err
		}
		model, err := trained.InLibrary(lib.Dir()).Find(c.String("model"))
		if err != nil {
			return err
		}
		heldOut = model.HeldOut
	}
	if len(heldOut) == 0 {
		warn(c, "no known redshift vouches for these means: they may be off by far more than their errors, which are only statistical; train a --model on galaxies like these")
		return nil
	}
	d.Calibrate(heldOut)
	for _, b := range d.Bins {
		if b.HeldOut < nz.LeastHeldOut {
			warn(c, fmt.Sprintf("only %d of the model's held-out galaxies are in bin %d, so its mean may be off by more than its error", b.HeldOut, b.Number))
		}
	}
	return nil
}

func printBins(p client.Printer, d nz.Distribution) error {
	number := func(v float64, decimals int) client.Cell {
		return client.Cell{Text: strconv.FormatFloat(v, 'f', decimals, 64), Number: true}
	}
	p.Begin([]string{"bin", "z_phot_from", "z_phot_to", "galaxies", "z_mean", "z_mean_error", "z_deviation", "held_out", "shift"})
	for _, b := range d.Bins {
		err := p.Row([]client.Cell{
			number(float64(b.Number), 0), number(b.From, -1), number(b.To, -1), number(float64(b.Galaxies), 0),
			number(b.Mean, 5), number(b.Error, 5), number(d.Deviation(b), 4), number(float64(b.HeldOut), 0), number(b.Shift, 5),
		})
		if err != nil {
			return err
		}
	}
	return p.End()
}

// writeDistribution writes a row for each bin and step of redshift.
func writeDistribution(w io.Writer, name string, d nz.Distribution, keywords []catalog.Keyword) error {
	columns := []catalog.Column{{Name: "bin", Type: catalog.Int}}
	for _, name := range []string{"z_low", "z_mid", "z_high", "nz", "nz_error"} {
		columns = append(columns, catalog.Column{Name: name, Type: catalog.Float})
	}
	table, err := catalog.NewWriter(w, name, columns, keywords...)
	if err != nil {
		return err
	}
	redshift := func(steps float64) catalog.Value { return catalog.Value{Float: math.Round(steps*d.Step*1e9) / 1e9} }
	for _, b := range d.Bins {
		for k, density := range b.Density {
			at := float64(k)
			row := []catalog.Value{{Int: int64(b.Number)}, redshift(at), redshift(at + 0.5), redshift(at + 1), {Float: density}, {Float: b.Errors[k]}}
			if err := table.Write(row); err != nil {
				return err
			}
		}
	}
	return table.Close()
}
