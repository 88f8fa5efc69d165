package main

import (
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/survey/figure"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func init() { register(plotCommand) }

func plotCommand() *cli.Command {
	return &cli.Command{
		Name:  "plot",
		Usage: "draw results as PDF, PNG or SVG",
		Description: "   photozsql plot redshifts redshifts.csv -o scatter.png\n" +
			"   photozsql plot histogram redshifts.csv -o histogram.svg\n" +
			"   photozsql plot galaxy skyserver.csv --galaxy 1237648704585662641 --log -o galaxy.pdf",
		Subcommands: []*cli.Command{
			{
				Name:      "redshifts",
				Usage:     "photometric against spectroscopic redshift, with residuals",
				ArgsUsage: "RESULTS",
				Flags:     append(sampleFlags(), pictureFlag("redshifts"), axisEndFlag()),
				Action:    plotRedshifts,
			},
			{
				Name:      "histogram",
				Usage:     "the distribution of photometric redshifts, which needs no spectra",
				ArgsUsage: "RESULTS",
				Flags: append(catalogFlags(), pictureFlag("histogram"), axisEndFlag(), logFlag("counts"),
					&cli.StringFlag{Name: "phot", Usage: "the `COLUMN` of estimates", DefaultText: "z_phot, zphot and the like"}),
				Action: plotHistogram,
			},
			galaxyPlotCommand("galaxy", "one galaxy's photometry, model, residuals and posterior", "fluxes", figure.Galaxy),
			galaxyPlotCommand("posterior", "only its probability of redshift", "probability", figure.Posterior),
			galaxyPlotCommand("spectrum", "only its photometry, model and residuals", "fluxes", figure.Spectrum),
		},
	}
}

func pictureFlag(name string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Value: name + ".png", Usage: "a .pdf, .png or .svg `FILE`",
		Action: func(_ *cli.Context, path string) error { return figure.CheckName(path) }}
}

func axisEndFlag() cli.Flag {
	return &cli.Float64Flag{Name: "z-max", Usage: "where the axes end", DefaultText: "past nearly all galaxies"}
}

func logFlag(what string) cli.Flag {
	return &cli.BoolFlag{Name: "log", Usage: "put " + what + " on a logarithmic axis"}
}

func plotRedshifts(c *cli.Context) error {
	return withSample(c, func(sample score.Sample) error {
		picture, err := figure.Redshifts(sample, c.Float64("z-max"))
		if err != nil {
			return err
		}
		return picture.Save(c.String("output"))
	})
}

func plotHistogram(c *cli.Context) error {
	return withCatalog(c, func(file *catalog.Reader) error {
		estimates, err := specz.ReadEstimates(file, c.String("phot"))
		if err != nil {
			return err
		}
		picture, err := figure.Histogram(estimates.Redshifts, estimates.Failed, c.Float64("z-max"), c.Bool("log"))
		if err != nil {
			return err
		}
		return picture.Save(c.String("output"))
	})
}

func galaxyPlotCommand(name, usage, logarithmic string, draw func(d filefit.Detail, log bool) *figure.Figure) *cli.Command {
	return &cli.Command{
		Name:      name,
		Usage:     usage,
		ArgsUsage: "CATALOGUE",
		Flags: append(jobFlags(), pictureFlag(name), logFlag(logarithmic),
			&cli.StringFlag{Name: "galaxy", Usage: "its `ID`, or its row from 1 if there are no IDs", DefaultText: "the first"}),
		Action: func(c *cli.Context) error {
			return withJob(c, func(job filefit.Job) error {
				detail, err := job.Detail(c.Context, c.String("galaxy"))
				if err != nil {
					return err
				}
				return draw(detail, c.Bool("log")).Save(c.String("output"))
			})
		},
	}
}
