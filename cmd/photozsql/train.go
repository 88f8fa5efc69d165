package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

func init() { register(trainCommand) }

func trainCommand() *cli.Command {
	const category = "Training"
	usual := train.Defaults(nil)
	return &cli.Command{
		Name:      "train",
		Usage:     "learn templates, a prior and errors from galaxies of known redshift",
		ArgsUsage: "CATALOGUE",
		Description: "It reads CATALOGUE as fit does, and starts from --templates. The model keeps the redshift grid.\n\n" +
			"   photozsql train train.csv --save dr12     (for PhotoZSQL.Config.LoadModel('dr12'))\n" +
			"   photozsql train new-survey.fits --without-spectra --save new\n" +
			"   photozsql fit all.csv --model dr12",
		Flags: slices.Concat(photometryFlags(), knownRedshiftFlags(), upperLimitFlags(), []cli.Flag{
			igmFlag(trained.IGMName(usual.IGM)), filterGroupFlag(), classesFlag(), pointLikeFlag(),
			&cli.IntFlag{Name: "keep-templates", Category: category, Value: usual.Templates, Usage: "keep the `N` most useful templates"},
			&cli.Float64Flag{Name: "flexibility", Category: category, Value: usual.Flexibility,
				Usage: "the `SHARE` by which a template may bend over 4% in wavelength; 0 leaves the templates alone"},
			&cli.Float64Flag{Name: "balance", Category: category, Value: usual.Balance, Usage: "from 0, where galaxies weigh the same, to 1, where redshift bins do"},
			&cli.BoolFlag{Name: "no-zero-points", Category: category, Usage: "trust the catalogue's zero points"},
			&cli.BoolFlag{Name: "without-spectra", Category: category, Usage: "use no known redshift: fit only the preset's prior, zero points and errors to the catalogue"},
			&cli.BoolFlag{Name: "no-local", Category: category, Usage: "learn nothing beyond the templates, which makes fits faster"},
			&cli.IntFlag{Name: "rounds", Category: category, Value: usual.Rounds, Usage: "improve the model `N` times"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the model to `FILE`"},
			&cli.StringFlag{Name: "save", Usage: "save the model in the library under `NAME`"},
			resultFormatFlag()}),
		Action: runTrain,
	}
}

func runTrain(c *cli.Context) error {
	printer, err := client.NewPrinter(c.String("format"), c.App.Writer)
	if err != nil {
		return err
	}
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	store := trained.InLibrary(lib.Dir())
	if _, err := store.Path(c.String("save")); err != nil && c.IsSet("save") {
		return err
	} else if !c.IsSet("save") && c.String("output") == "" {
		return errors.New("say where the model goes, with --output or --save")
	}
	return withPhotometry(c, func(table *photometry.Table, setup photometry.Setup) error {
		result, err := trainOn(c, lib, table, setup.Config)
		warn(c, result.Doubts...)
		if err != nil {
			return err
		}
		if path := c.String("output"); path != "" {
			err = atomicfile.Write(path, result.Model.Write)
		}
		if c.IsSet("save") {
			err = errors.Join(err, store.Save(c.String("save"), result.Model))
		}
		fmt.Fprintln(c.App.ErrWriter, result.Describe())
		return errors.Join(err, printCalibration(printer, engine.Calibration{Filters: result.Filters}))
	})
}

func trainOn(c *cli.Context, lib *library.Library, table *photometry.Table, cfg *engine.Config) (r train.Result, err error) {
	reference, err := lib.Filter(c.Context, library.ByID(trained.ReferenceFilter))
	if err != nil {
		return r, err
	}
	o := train.Options{
		Reference: reference.Filter, Templates: c.Int("keep-templates"), Flexibility: c.Float64("flexibility"),
		Balance: c.Float64("balance"), ZeroPoints: !c.Bool("no-zero-points"), Rounds: c.Int("rounds"), Local: !c.Bool("no-local"),
	}
	recommended, err := preset.Load(c.Context, lib)
	if err != nil {
		return r, err
	}
	o.Preset, err = recommended.Apply(cfg)
	if err != nil {
		return r, err
	}
	// The preset's templates would not be what these flags ask for.
	o.FallBack = !slices.ContainsFunc([]string{"keep-templates", "flexibility", "igm"}, c.IsSet) && preset.HasCorrectedTemplates(o.Preset)
	o.IGM, err = trained.ParseIGM(c.String("igm"))
	if err != nil {
		return r, err
	}
	if c.Bool("without-spectra") {
		return trainWithoutSpectra(c, table, o)
	}
	source, err := specz.TableSource(table, c.String("spec"))
	if err != nil {
		return r, fmt.Errorf("%w; with no known redshifts, give --without-spectra", err)
	}
	if err := checkClassFlags(c, table); err != nil {
		return r, err
	}
	if c.IsSet("classes") {
		return trainWithClasses(c, lib, table, cfg, o)
	}
	galaxies, unknown, err := specz.ReadGalaxies(c.Context, source, c.Float64("min-spec"))
	if err != nil {
		return r, err
	}
	if unknown > 0 {
		warn(c, fmt.Sprintf("%d of the rows were left out: the known redshift is missing or not above %g", unknown, c.Float64("min-spec")))
	}
	return train.Train(c.Context, cfg, galaxies, o)
}

func trainWithoutSpectra(c *cli.Context, table *photometry.Table, o train.Options) (train.Result, error) {
	for _, flag := range []string{"spec", "min-spec", "classes", "point-like", filterGroupFlag().Names()[0], "igm", "keep-templates", "flexibility", "balance"} {
		if c.IsSet(flag) {
			return train.Result{}, fmt.Errorf("--without-spectra cannot be combined with --%s", flag)
		}
	}
	galaxies, err := specz.ReadUnknown(c.Context, table)
	if err != nil {
		return train.Result{}, err
	}
	return train.WithoutSpectra(c.Context, galaxies, o)
}
