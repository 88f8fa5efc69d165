package main

import (
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func init() { register(scoreCommand) }

func scoreCommand() *cli.Command {
	return &cli.Command{
		Name:      "score",
		Usage:     "compare estimated redshifts with known ones",
		ArgsUsage: "RESULTS",
		Description: "RESULTS is what `photozsql fit` wrote, or any table with both redshifts.\n\n" +
			"   photozsql score redshifts.csv\n" +
			"   photozsql score survey.fits --spec zspec --phot z_eazy --format json",
		Flags: append(sampleFlags(), &cli.StringFlag{Name: "format", Value: "table", Usage: "table or json"}),
		Action: func(c *cli.Context) error {
			return withSample(c, func(sample score.Sample) error {
				measures, err := sample.Measure()
				if err != nil {
					return err
				}
				return measures.Write(c.App.Writer, c.String("format"))
			})
		},
	}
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
