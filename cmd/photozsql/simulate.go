package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/photoz/simulate"
)

func init() { register(simulateCommand) }

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:  "simulate",
		Usage: "write a catalogue of simulated galaxies",
		Description: "They have SkyServer's columns, and their true redshift in z_true. The same seed and library give the same galaxies.\n\n" +
			"   photozsql simulate -o galaxies.csv",
		Flags: append(libraryFlags(),
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "a new .csv, .tsv, .parquet, .fits, .ecsv or .vot `FILE`", DefaultText: "CSV on standard output"},
			&cli.BoolFlag{Name: "replace", Usage: "replace the file if it exists"},
			&cli.IntFlag{Name: "galaxies", Aliases: []string{"n"}, Value: 2000, Usage: "write `N` galaxies"},
			&cli.Uint64Flag{Name: "seed", Value: 2017, Usage: "another `NUMBER` gives other galaxies"}),
		Action: runSimulate,
	}
}

func runSimulate(c *cli.Context) error {
	if c.NArg() > 0 {
		return fmt.Errorf("simulate takes no argument; to name the file, give -o %s", c.Args().First())
	}
	count := c.Int("galaxies")
	if count < 1 {
		return errors.New("--galaxies must be at least 1")
	}
	// A file called galaxies.csv may well hold someone's real galaxies.
	path := c.String("output")
	existing, err := os.Stat(path)
	if err == nil && existing.Mode().IsRegular() && !c.Bool("replace") {
		return fmt.Errorf("%s exists; name another file, or give --replace", path)
	}
	lib, err := openLibrary(c)
	if err != nil {
		return err
	}
	simulator, err := simulate.New(c.Context, lib, c.Uint64("seed"))
	if err != nil {
		return err
	}
	err = writeOutput(c, path, func(w io.Writer) error { return simulator.Write(c.Context, w, path, count) })
	if err != nil {
		return err
	}
	fmt.Fprintf(c.App.ErrWriter, "wrote %d SIMULATED galaxies\n", count)
	return nil
}
