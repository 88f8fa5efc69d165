package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fitcall"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

func init() { register(sqlCommand) }

func sqlCommand() *cli.Command {
	return &cli.Command{
		Name:      "sql",
		Usage:     "print the T-SQL that fits a catalogue as fit would",
		ArgsUsage: "FILE | TABLE",
		Description: "It binds the columns of a file, or with --server those of a table, as fit does.\n\n" +
			"   photozsql sql sweep.fits --table LS.Sweep --recommended\n" +
			"   photozsql sql DR12.Galaxy --server sqlserver://127.0.0.1:1433 > fit.sql",
		Flags: slices.Concat(photometryFlags(), upperLimitFlags(), []cli.Flag{
			serverFlag(), idFlag(), recommendedFlag(),
			&cli.StringFlag{Name: "table", Usage: "the `NAME` that the file's rows have on the server", DefaultText: "that of the file"},
			&cli.StringSliceFlag{Name: "keep", Usage: "select these `COLUMNS` too; * is all"},
		}),
		Action: runSQL,
	}
}

func runSQL(c *cli.Context) error {
	if c.IsSet("only") {
		return errors.New("--only does not apply to T-SQL: add a WHERE to the query")
	}
	path, _ := catalog.SplitPath(c.Args().First())
	if _, err := os.Stat(path); err != nil && path != "-" && c.NArg() == 1 && c.IsSet("server") {
		sample, err := fitcall.Sample(c.Context, c.String("server"), c.Args().First())
		if err != nil {
			return err
		}
		return printSQL(c, sample, c.Args().First())
	}
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	if path == "-" {
		name = "Catalogue"
	}
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	mapping, err := mappingFromFlags(c)
	if err != nil {
		return err
	}
	return withSurveyTable(c, lib, mapping, func(file *catalog.Reader) error { return printSQL(c, file, tsql.QuoteName(name)) })
}

func printSQL(c *cli.Context, file *catalog.Reader, name string) error {
	if c.IsSet("table") {
		name = c.String("table")
	}
	name, _, err := fitcall.ParseTable(name)
	if err != nil {
		return err
	}
	table, err := bindForServer(c, file, func(table *photometry.Table, lib *library.Library) (photometry.Setup, error) {
		return newSetup(c, table, lib)
	})
	if err != nil {
		return err
	}
	arguments, err := fitcall.Arguments(&table.Binding)
	if err != nil {
		return err
	}
	copied, err := filefit.Job{Table: table, ID: c.String("id"), Keep: c.StringSlice("keep")}.CopiedColumns()
	if err != nil {
		return err
	}
	var items []string
	for _, column := range copied {
		if column >= 0 {
			items = append(items, selected(file.Columns()[column].Name))
		}
	}
	setUp, err := configCalls(c, table)
	if err != nil {
		return err
	}
	_, err = io.WriteString(c.App.Writer, setUp+"\nSELECT "+strings.Join(append(items, "pz.*"), ", ")+
		"\nFROM "+name+" AS g\nCROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL("+arguments+") AS pz;\n")
	return err
}

// selected renames a known redshift that has the name of the estimate.
func selected(column string) string {
	if strings.EqualFold(column, "Redshift") {
		return fitcall.Column(column) + " AS z_spec"
	}
	return fitcall.Column(column)
}

// configCalls sets a server up as the flags set up fit. A failure is -9999, which the last line makes an error.
func configCalls(c *cli.Context, table *photometry.Table) (string, error) {
	models := modelsFromFlags(c, table)
	grid := models.Redshifts
	calls := []string{"RemoveInitialization()", fmt.Sprintf("SetupTemplateList_URL(%s, 1, %s, %s, %s, %d, %d)",
		fitcall.Text(strings.ReplaceAll(models.Templates, ",", "|")), fitcall.Number(grid.From), fitcall.Number(grid.To), fitcall.Number(grid.Step),
		bit(grid.Log), photometry.LuminositySteps)}
	switch prior := strings.ToLower(models.Prior); {
	case c.Bool("recommended"):
		calls = append(calls, "SetupRecommended()")
	case prior == "general":
		calls = append(calls, "SetupGeneralPrior()")
	case prior == "hdf":
		calls = append(calls, fmt.Sprintf("SetupBenitezHDFPrior_ID(%d, %d)", photometry.HDFFilter, bit(models.AreCOSMOS())))
	case prior != "flat":
		return "", fmt.Errorf("the prior is flat, hdf or general, not %q", models.Prior)
	}
	if table.DustColumn != "" {
		calls = append(calls, fmt.Sprintf("SetupExtinctionLaw_ID(%d, %g, 1)", photometry.DustReference, photometry.DustRV))
	}
	if table.SDSSAsinh {
		calls = append(calls, "SetupSDSSMagnitudes()")
	}
	script := "-- This replaces the configuration, which others share unless the server has --config-scope login or session.\nDECLARE @failed int = 0;\n"
	for _, call := range calls {
		script += "IF PhotoZSQL.Config." + call + " < 0 SET @failed = 1;\n"
	}
	return script + "IF @failed = 1 THROW 50000, N'The fit could not be set up: see the messages.', 1;\n", nil
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

// bindForServer binds and checks a catalogue that a server will fit. Curves other than
// the standard ones may be known only there, so then no fit is tried.
func bindForServer(c *cli.Context, file *catalog.Reader, setUp func(*photometry.Table, *library.Library) (photometry.Setup, error)) (*photometry.Table, error) {
	lib, err := openLibrary(c)
	if err != nil {
		return nil, err
	}
	mapping, err := mappingFromFlags(c)
	if err != nil {
		return nil, err
	}
	binding, err := photometry.Resolve(file, lib, mapping)
	if err != nil {
		return nil, err
	}
	bands := binding.Unloaded(lib)
	standard := !slices.ContainsFunc(bands, func(b photometry.Band) bool { return b.Pivot == 0 })
	if standard {
		bands, err = binding.Load(c.Context, lib)
		if err != nil {
			return nil, err
		}
	}
	table, err := binding.Apply(file, bands)
	if err != nil {
		return nil, err
	}
	if err := showBinding(c, table); err != nil {
		return nil, err
	}
	warnOf(c, table.Notes...)
	if !standard || c.Bool("no-check") {
		return table, nil
	}
	setup, err := setUp(table, lib)
	if err != nil {
		return nil, fmt.Errorf("%w (--no-check leaves the models to the server)", err)
	}
	setup.Cache = engine.NewCache(0)
	return table, checkFits(c, table, setup)
}
