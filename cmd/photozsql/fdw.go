package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fdw"
	"github.com/photozsql/photozsql/cmd/photozsql/internal/fitcall"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

func init() { register(fdwCommand) }

func fdwCommand() *cli.Command {
	return &cli.Command{
		Name:      "fdw",
		Usage:     "show photo-z results in PostgreSQL, as foreign tables",
		ArgsUsage: "[CATALOGUE]",
		Description: "Prints the SQL that sets up tds_fdw, or runs it with --apply. The SQL holds the password of --server.\n" +
			"A catalogue such as DR12.Galaxy gives the tables galaxy_redshift, galaxy_summary and galaxy_posterior.",
		Flags: slices.Concat(bindingFlags(), upperLimitFlags(), libraryFlags(), []cli.Flag{
			serverFlag(),
			&cli.StringFlag{Name: "apply", EnvVars: env("apply"), Usage: "run the SQL on `postgres://USER:PASS@HOST:PORT/DATABASE`"},
			&cli.StringFlag{Name: "address", Usage: "`HOST:PORT` at which PostgreSQL reaches the server", DefaultText: "that of --server"},
			&cli.StringFlag{Name: "name", Value: "photozsql", Usage: "the foreign server's `NAME`"},
			&cli.StringFlag{Name: "schema", Value: "photoz", Usage: "the `SCHEMA` for the foreign tables"},
			&cli.StringSliceFlag{Name: "query", Usage: "a further table, `NAME=SELECT...` in T-SQL; may be repeated"},
			&cli.StringSliceFlag{Name: "import", Usage: "also import the tables of the server's `SCHEMA`; may be repeated"},
			&cli.StringFlag{Name: "keep", Category: columnsCategory, DefaultText: "objID, id and the like", Usage: "`COLUMNS`, separated by commas, that go with each result"},
			&cli.BoolFlag{Name: "fluxes", Category: columnsCategory, Usage: "the bands hold fluxes in the unit that the server is set up for"},
			&cli.Float64Flag{Name: "softening", Category: columnsCategory, Value: 0.01, Usage: "`MAG` added to every error in quadrature"},
		}),
		Action: runFDW,
	}
}

func runFDW(c *cli.Context) error {
	tables, err := foreignTables(c)
	if err != nil {
		return err
	}
	script, err := fdw.Script(c.Context, fdw.Options{
		Server: c.String("server"), Address: c.String("address"), Name: c.String("name"), Schema: c.String("schema"),
		Tables: tables, Imports: c.StringSlice("import"),
	})
	if err != nil {
		return err
	}
	if c.String("apply") == "" {
		_, err = io.WriteString(c.App.Writer, script)
		return err
	}
	if err := fdw.Apply(c.Context, c.String("apply"), script); err != nil {
		return err
	}
	for _, table := range tables {
		fmt.Fprintf(c.App.ErrWriter, "created foreign table %s.%s\n", c.String("schema"), table.Name)
	}
	return nil
}

func catalogueTables(c *cli.Context) ([]fdw.Table, error) {
	sample, err := fitcall.Sample(c.Context, c.String("server"), c.Args().First())
	if err != nil {
		return nil, err
	}
	table, err := bindForServer(c, sample, func(table *photometry.Table, lib *library.Library) (photometry.Setup, error) {
		grid := engine.Grid{From: 0.001, To: table.UsualLastRedshift(), Step: 0.01}
		return photometry.NewSetup(c.Context, table, lib, photometry.Models{Templates: "COSMOS", Redshifts: grid})
	})
	if err != nil {
		return nil, err
	}
	if fitcall.InFluxes(&table.Binding) && (c.IsSet("unit") || !c.Bool("fluxes")) {
		warn(c, "the tables give the server fluxes in erg/s/cm2/Hz, its default unit: do not set it up with another")
	}
	keep := strings.Split(c.String("keep"), ",")
	if !c.IsSet("keep") {
		id, _ := filefit.IDColumn(sample, "") // only a name that is given can fail
		if id < 0 {
			return nil, fmt.Errorf("%s has no column such as objID: name the IDs with --keep", sample.Name())
		}
		keep = []string{sample.Columns()[id].Name}
	}
	return fdw.Catalogue{Table: c.Args().First(), Keep: keep, Binding: &table.Binding}.Tables()
}

func foreignTables(c *cli.Context) (tables []fdw.Table, err error) {
	if c.NArg() > 1 || c.NArg() == 0 && !c.IsSet("query") && !c.IsSet("import") {
		return nil, errors.New("give one catalogue, such as DR12.Galaxy, or --query or --import")
	}
	if c.NArg() == 1 {
		tables, err = catalogueTables(c)
	}
	for _, query := range c.StringSlice("query") {
		name, text, _ := strings.Cut(query, "=")
		name = strings.TrimSpace(name)
		if name == "" || strings.Contains(name, " ") || text == "" {
			return nil, fmt.Errorf("--query must look like NAME=SELECT ..., not %q", query)
		}
		tables = append(tables, fdw.Table{Name: name, Query: text})
	}
	return tables, err
}
