package main

import (
	"errors"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/sql/client"
)

func init() { register(queryCommand) }

func queryCommand() *cli.Command {
	return &cli.Command{
		Name:      "query",
		Usage:     "run T-SQL on a server and print the results",
		ArgsUsage: "[SQL]",
		Description: "The script is the argument, the files, or else standard input. GO lines separate its batches.\n" +
			"Messages go to standard error. The first batch with an error ends the script.",
		Flags: []cli.Flag{
			serverFlag(),
			resultFormatFlag(),
			&cli.StringSliceFlag{Name: "file", Aliases: []string{"f"}, Usage: "read the script from `FILE`, or - for standard input; may be repeated"},
		},
		Action: runQuery,
	}
}

func serverFlag() cli.Flag {
	return &cli.StringFlag{Name: "server", EnvVars: env("server"), Value: "sqlserver://127.0.0.1:1433",
		Usage: "`sqlserver://USER:PASS@HOST:PORT`, with go-mssqldb's parameters"}
}

func resultFormatFlag() cli.Flag {
	return &cli.StringFlag{Name: "format", EnvVars: env("format"), Value: "table", Usage: "table, csv or json"}
}

func runQuery(c *cli.Context) error {
	printer, err := client.NewPrinter(c.String("format"), c.App.Writer)
	if err != nil {
		return err
	}
	scripts, err := queryScripts(c)
	if err != nil {
		return err
	}
	defer spaceCollections()()
	return runScripts(c, printer, scripts...)
}

// runScripts runs scripts on the server that serverFlag names.
func runScripts(c *cli.Context, printer client.Printer, scripts ...string) error {
	conn, err := client.Open(c.Context, c.String("server"))
	if err != nil {
		return err
	}
	defer conn.Close()
	for _, script := range scripts {
		if err := conn.Run(c.Context, script, printer, c.App.ErrWriter); err != nil {
			return err
		}
	}
	return nil
}

func queryScripts(c *cli.Context) ([]string, error) {
	files := c.StringSlice("file")
	switch {
	case c.NArg() > 1 || c.NArg() == 1 && len(files) > 0:
		return nil, errors.New("give either -f FILE or the SQL as one quoted argument, after the options")
	case c.NArg() == 1:
		return c.Args().Slice(), nil
	case len(files) == 0 && c.App.Reader == os.Stdin && term.IsTerminal(int(os.Stdin.Fd())):
		return nil, errors.New("give the SQL as an argument, with -f FILE, or on standard input")
	case len(files) == 0:
		files = []string{"-"}
	}
	return readScripts(files, c.App.Reader)
}

func readScripts(paths []string, stdin io.Reader) ([]string, error) {
	scripts := make([]string, len(paths))
	for i, path := range paths {
		source := stdin
		if path != "-" {
			file, err := os.Open(path)
			if err != nil {
				return nil, err
			}
			defer file.Close()
			source = file
		}
		var script strings.Builder
		if _, err := io.Copy(&script, textfile.NewReader(source, nil)); err != nil {
			return nil, err
		}
		scripts[i] = script.String()
	}
	return scripts, nil
}
