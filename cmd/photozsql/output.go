package main

import (
	"fmt"
	"io/fs"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// checkOutputIsNotInput refuses to write to a file that the command reads, under
// whatever name, link or redirection the two are given.
func checkOutputIsNotInput(c *cli.Context, inputs []inputFile) error {
	stdout, _ := c.App.Writer.(*os.File)
	output := c.String("output")
	if output == "" {
		output = "-"
	}
	written, _ := statOrStream(output, stdout)
	if written == nil || !written.Mode().IsRegular() { // a new file, or a terminal that is both input and output
		return nil
	}
	for _, input := range inputs {
		read, err := statOrStream(input.path, os.Stdin)
		if err != nil || !os.SameFile(read, written) {
			continue
		}
		if input.path == "-" {
			return fmt.Errorf("the output would replace the %s on standard input", input.role)
		}
		return fmt.Errorf("the output would replace the %s %s", input.role, input.path)
	}
	return nil
}

func statOrStream(path string, stream *os.File) (fs.FileInfo, error) {
	if path == "-" {
		return stream.Stat()
	}
	return os.Stat(path)
}

type inputFile struct{ role, path string }

// inputFiles lists the arguments that may name a file to read.
func inputFiles(c *cli.Context) []inputFile {
	inputs := []inputFile{{"calibration", c.String("calibration")}, {"model", c.String("model")}, {"translations", c.String("translate")}}
	for _, path := range c.Args().Slice() {
		file, _ := catalog.SplitPath(path)
		inputs = append(inputs, inputFile{"catalogue", file})
	}
	return inputs
}

// filterFiles lists the files that the bands' curves were read from.
func filterFiles(table *photometry.Table) (inputs []inputFile) {
	for _, band := range table.Bands {
		if band.Path != "" {
			inputs = append(inputs, inputFile{"filter", band.Path})
		}
	}
	return inputs
}
