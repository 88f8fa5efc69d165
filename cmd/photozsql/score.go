package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/survey/figure"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func init() { register(scoreCommand) }

func scoreCommand() *cli.Command {
	return &cli.Command{
		Name:      "score",
		Usage:     "compare estimated redshifts with known ones",
		ArgsUsage: "RESULTS",
		Description: "RESULTS is what `photozsql fit` wrote, or any table with both redshifts.\n\n" +
			"   photozsql score redshifts.csv --plot pit.png\n" +
			"   photozsql score survey.fits --spec zspec --phot z_eazy --format json",
		Flags:  append(sampleFlags(), binsFlag(), plotFlag("the PIT"), &cli.StringFlag{Name: "format", Value: "table", Usage: "table or json"}),
		Action: runScore,
	}
}

func runScore(c *cli.Context) error {
	binning, err := score.ParseBinning(c.String("bins"))
	if err != nil {
		return err
	}
	return withSample(c, func(sample score.Sample) error {
		report, err := sample.Report(binning)
		if err != nil {
			return err
		}
		err = report.Write(c.App.Writer, c.String("format"))
		if err != nil || !c.IsSet("plot") {
			return err
		}
		if report.PIT == nil {
			return errors.New("--plot needs the column pit, which fit writes for a catalogue with known redshifts")
		}
		return figure.PIT(*report.PIT).Save(c.String("plot"))
	})
}

// sampleFlags are the flags that withSample reads.
func sampleFlags() []cli.Flag {
	return append(catalogFlags(),
		&cli.StringFlag{Name: "spec", Usage: "the `COLUMN` of known redshifts", DefaultText: "z_spec, redshift and the like"},
		&cli.StringFlag{Name: "phot", Usage: "the `COLUMN` of estimates", DefaultText: "z_phot, zphot and the like"},
		&cli.Float64Flag{Name: "min-spec", Value: 0.002, Usage: "leave out known redshifts up to `Z`: stars and placeholders"})
}

func withSample(c *cli.Context, use func(score.Sample) error) error {
	return withCatalog(c, func(file *catalog.Reader) error {
		sample, err := specz.ReadSample(file, specz.Columns{Spec: c.String("spec"), Phot: c.String("phot"), MinSpec: c.Float64("min-spec")})
		if err != nil {
			return err
		}
		return use(sample)
	})
}
