package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fdw"
)

func init() { register(fdwCommand) }

func fdwCommand() *cli.Command {
	const columns = "The catalogue's columns"
	return &cli.Command{
		Name:      "fdw",
		Usage:     "show photo-z results in PostgreSQL, as foreign tables",
		ArgsUsage: "[CATALOGUE]",
		Description: "Prints the SQL that sets up tds_fdw, or runs it with --apply. The SQL holds the password of --server.\n" +
			"A catalogue such as DR12.Galaxy gives the tables galaxy_redshift, galaxy_summary and galaxy_posterior.",
		Flags: []cli.Flag{
			serverFlag(),
			&cli.StringFlag{Name: "apply", EnvVars: env("apply"), Usage: "run the SQL on `postgres://USER:PASS@HOST:PORT/DATABASE`"},
			&cli.StringFlag{Name: "address", Usage: "`HOST:PORT` at which PostgreSQL reaches the server", DefaultText: "that of --server"},
			&cli.StringFlag{Name: "name", Value: "photozsql", Usage: "the foreign server's `NAME`"},
			&cli.StringFlag{Name: "schema", Value: "photoz", Usage: "the `SCHEMA` for the foreign tables"},
			&cli.StringSliceFlag{Name: "query", Usage: "a further table, `NAME=SELECT...` in T-SQL; may be repeated"},
			&cli.StringSliceFlag{Name: "import", Usage: "also import the tables of the server's `SCHEMA`; may be repeated"},
			&cli.StringFlag{Name: "keep", Category: columns, Value: "objID", Usage: "`COLUMNS`, separated by commas, that go with each result"},
			&cli.StringSliceFlag{Name: "band", Category: columns, DefaultText: "SkyServer's dered_X and modelMagErr_X",
				Usage: "`FILTER=COLUMN[,ERROR[,EXTINCTION]]`, where FILTER is an ID, name or URL; may be repeated"},
			&cli.BoolFlag{Name: "fluxes", Category: columns, Usage: "the bands hold fluxes, not magnitudes"},
			&cli.StringFlag{Name: "dust-column", Category: columns, Usage: "correct for the dust map's E(B-V) in `COLUMN`"},
			&cli.Float64Flag{Name: "softening", Category: columns, Value: 0.01, Usage: "`MAG` added to every error in quadrature"},
		},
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

func foreignTables(c *cli.Context) (tables []fdw.Table, err error) {
	if c.NArg() > 1 || c.NArg() == 0 && !c.IsSet("query") && !c.IsSet("import") {
		return nil, errors.New("give one catalogue, such as DR12.Galaxy, or --query or --import")
	}
	if c.NArg() == 1 {
		tables, err = fdw.Catalogue{
			Table: c.Args().First(), Keep: strings.Split(c.String("keep"), ","), Bands: c.StringSlice("band"),
			Fluxes: c.Bool("fluxes"), DustColumn: c.String("dust-column"), Softening: c.Float64("softening"),
			Columns: sync.OnceValues(func() ([]string, error) { return fdw.Columns(c.Context, c.String("server"), c.Args().First()) }),
		}.Tables()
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
