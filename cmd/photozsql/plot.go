package main

import (
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/survey/figure"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

func init() { register(plotCommand) }

func plotCommand() *cli.Command {
	return &cli.Command{
		Name:  "plot",
		Usage: "draw results as PNG or SVG",
		Description: "   photozsql plot redshifts redshifts.csv -o scatter.png\n" +
			"   photozsql plot posterior skyserver.csv --galaxy 1237648704585662641 -o posterior.svg\n" +
			"   photozsql plot spectrum skyserver.csv --galaxy 1237648704585662641 -o spectrum.png",
		Subcommands: []*cli.Command{
			{
				Name:      "redshifts",
				Usage:     "photometric against spectroscopic redshift",
				ArgsUsage: "RESULTS",
				Flags: append(sampleFlags(), pictureFlag("redshifts"),
					&cli.Float64Flag{Name: "z-max", Usage: "where the axes end", DefaultText: "past nearly all galaxies"}),
				Action: plotRedshifts,
			},
			galaxyPlotCommand("posterior", "one galaxy's probability of redshift", figure.Posterior),
			galaxyPlotCommand("spectrum", "one galaxy's photometry over its best template", figure.Spectrum),
		},
	}
}

func pictureFlag(name string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Value: name + ".png", Usage: "a .png or .svg `FILE`",
		Action: func(_ *cli.Context, path string) error { return figure.CheckName(path) }}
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

func galaxyPlotCommand(name, usage string, draw func(filefit.Detail) *figure.Figure) *cli.Command {
	return &cli.Command{
		Name:      name,
		Usage:     usage,
		ArgsUsage: "CATALOGUE",
		Flags: append(jobFlags(), pictureFlag(name),
			&cli.StringFlag{Name: "galaxy", Usage: "its `ID`, or its row from 1 if there are no IDs", DefaultText: "the first"}),
		Action: func(c *cli.Context) error {
			return withJob(c, func(job filefit.Job) error {
				detail, err := job.Detail(c.Context, c.String("galaxy"))
				if err != nil {
					return err
				}
				return draw(detail).Save(c.String("output"))
			})
		},
	}
}
