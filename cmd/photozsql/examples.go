package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/sql/appendix"
)

func init() { register(examplesCommand) }

func examplesCommand() *cli.Command {
	return &cli.Command{
		Name:      "examples",
		Usage:     "list, print or write the paper's three example batches",
		ArgsUsage: "[NUMBER or NAME...]",
		Description: "They are those in the appendix of Beck et al. (2017), unchanged.\n\n" +
			"   photozsql examples                          list them\n" +
			"   photozsql examples 1 2 | photozsql query    run two\n" +
			"   photozsql examples -o .                     write all as files",
		Flags:  []cli.Flag{&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write them as files in `DIR`"}},
		Action: runExamples,
	}
}

func runExamples(c *cli.Context) error {
	batches, err := examplesNamed(c.Args().Slice())
	if err != nil {
		return err
	}
	switch {
	case c.String("output") != "":
		return writeExamples(c.App.Writer, c.String("output"), batches)
	case c.NArg() > 0:
		return printExamples(c.App.Writer, batches)
	}
	for _, batch := range batches {
		fmt.Fprintf(c.App.Writer, "%-26s%s\n", batch.File, batch.Summary)
	}
	fmt.Fprintln(c.App.ErrWriter, "`photozsql examples 2` prints one, and `photozsql examples -o DIR` writes all.")
	return nil
}

// examplesNamed returns every batch when there are no names.
func examplesNamed(names []string) ([]appendix.Batch, error) {
	if len(names) == 0 {
		return appendix.Batches, nil
	}
	var batches []appendix.Batch
	for _, name := range names {
		batch, ok := appendix.Find(name)
		if !ok {
			return nil, fmt.Errorf("there is no example %q; `photozsql examples` lists them", name)
		}
		batches = append(batches, batch)
	}
	return batches, nil
}

// printExamples puts GO between batches, since two of them declare the same variable.
func printExamples(out io.Writer, batches []appendix.Batch) error {
	var texts []string
	for _, batch := range batches {
		texts = append(texts, batch.SQL)
	}
	_, err := io.WriteString(out, strings.Join(texts, "GO\n"))
	return err
}

func writeExamples(out io.Writer, dir string, batches []appendix.Batch) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, batch := range batches {
		path := filepath.Join(dir, batch.File)
		if err := writeExample(path, batch.SQL); err != nil {
			return err
		}
		fmt.Fprintln(out, path)
	}
	return nil
}

// writeExample never replaces a file, which its user may have edited.
func writeExample(path, sql string) error {
	err := atomicfile.Create(path, func(w io.Writer) error {
		_, err := io.WriteString(w, sql)
		return err
	})
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	existing, err := os.ReadFile(path)
	if err == nil && string(existing) != sql {
		return fmt.Errorf("%s exists and differs from the example; move it, or name another directory", path)
	}
	return err
}
