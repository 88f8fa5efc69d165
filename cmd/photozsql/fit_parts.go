package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/dataset"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/survey/partfit"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// shareFlags say which parts to work on. They change no result.
var shareFlags = []string{"shard", "part", "list-parts"}

func partsFlags() []cli.Flag {
	const category = "Catalogues in parts"
	return []cli.Flag{
		&cli.StringFlag{Name: "shard", Category: category, Usage: "fit only share `I/N` of the parts, where I counts from 0"},
		&cli.StringSliceFlag{Name: "part", Category: category, Usage: "fit only the part of this `NAME`; may be repeated"},
		&cli.BoolFlag{Name: "list-parts", Category: category, Usage: "fit nothing, but print a line of JSON for each part"},
		&cli.StringFlag{Name: "format", Category: category, DefaultText: "that of each part",
			Usage: "the results' `FORMAT`: " + strings.Join(partfit.Formats, ", ")},
	}
}

// isInParts reports whether the command asks for a result for each of a catalogue's parts.
func isInParts(c *cli.Context) bool {
	if c.NArg() != 1 {
		return c.NArg() > 1
	}
	return !dataset.IsSingle(c.Args().First()) || isDirectory(c.String("output")) || slices.ContainsFunc(shareFlags, c.IsSet) || c.IsSet("format")
}

func isDirectory(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || path != "" && os.IsPathSeparator(path[len(path)-1])
}

func runFitInParts(c *cli.Context) error {
	data, err := dataset.Find(c.Args().Slice(), c.String("output"))
	if err != nil {
		return err
	}
	warn(c, data.Warnings...)
	results := partfit.Results{Data: data, Dir: c.String("output"), Format: strings.TrimPrefix(strings.ToLower(c.String("format")), ".")}
	if err := results.Check(); err != nil {
		return err
	}
	share, err := shareFromFlags(c, data)
	if err != nil {
		return err
	}
	if c.Bool("list-parts") {
		return listParts(c, results, share)
	}
	if err := checkResultsDirectory(c, results.Dir); err != nil {
		return err
	}
	reading := textOptions(c)
	reading.Only = c.String("only")
	withSample := func(_ *cli.Context, _ *library.Library, _ photometry.Mapping, use func(*catalog.Reader) error) error {
		return data.WithSample(reading, use)
	}
	return withPhotometryOf(c, withSample, func(table *photometry.Table, setup photometry.Setup) error {
		return fitShare(c, partfit.Job{Results: results, Fit: newJob(c, table, setup), Reading: reading}, share)
	})
}

func checkResultsDirectory(c *cli.Context, dir string) error {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(dir)), ".")
	switch {
	case dir == "" || dir == "-":
		return errors.New("a catalogue in parts gives a result for each: name their directory with -o DIR")
	case !isDirectory(dir) && slices.Contains(partfit.Formats, extension):
		return fmt.Errorf("a catalogue in parts gives a result for each, not one file: give -o DIR --format %s, or -o %s/ for a directory of that name", extension, dir)
	}
	output, _ := os.Stat(dir) // it need not exist
	for _, path := range c.Args().Slice() {
		if input, err := os.Stat(path); err == nil && os.SameFile(input, output) {
			return fmt.Errorf("the results cannot go among the parts in %s: name another directory", path)
		}
	}
	return nil
}

func shareFromFlags(c *cli.Context, data *dataset.Dataset) ([]dataset.Part, error) {
	switch {
	case c.IsSet("part") && c.IsSet("shard"):
		return nil, errors.New("give either --shard or --part")
	case c.IsSet("part"):
		return data.Named(c.StringSlice("part"))
	case !c.IsSet("shard"):
		return data.Parts, nil
	}
	first, second, _ := strings.Cut(c.String("shard"), "/")
	index, errIndex := strconv.Atoi(first)
	count, errCount := strconv.Atoi(second)
	if errIndex != nil || errCount != nil || index < 0 || index >= count {
		return nil, fmt.Errorf("--shard must be I/N, with I from 0 to N-1, as in 0/4; not %q", c.String("shard"))
	}
	return data.Shard(index, count), nil
}

func listParts(c *cli.Context, results partfit.Results, share []dataset.Part) error {
	type listed struct {
		Name   string `json:"name"`
		Input  string `json:"input"`
		Bytes  int64  `json:"bytes"`
		Output string `json:"output,omitempty"`
		Done   *bool  `json:"done,omitempty"`
	}
	encoder := json.NewEncoder(c.App.Writer)
	for _, part := range share {
		line := listed{Name: part.Name, Input: part.Path, Bytes: part.Size}
		if results.Dir != "" {
			line.Output = results.Path(part)
			line.Done = new(results.Has(part))
		}
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

func fitShare(c *cli.Context, job partfit.Job, share []dataset.Part) (err error) {
	if err := setOutputs(c, &job.Fit); err != nil {
		return err
	}
	job.Choices, err = choices(c)
	if err != nil {
		return err
	}
	job.Fit.Origin = originOf(c, nil) // the inputs may be thousands, and lie elsewhere for each shard
	job.Builder = creator(c)
	status := filefit.NewStatusLine(c.App.ErrWriter)
	job.Progress = func(p partfit.Progress) { status.Show(p.String) }
	warned := map[string]bool{}
	job.Finished = func(file *catalog.Reader) {
		for _, warning := range file.SpeltWarnings(asFlag) {
			if cause := strings.ReplaceAll(warning, file.Name(), ""); !warned[cause] {
				warned[cause] = true
				status.Clear()
				warn(c, warning)
			}
		}
	}
	began := time.Now()
	outcome, err := job.Run(c.Context, share)
	status.Clear()
	if outcome.Fitted > 0 {
		warn(c, outcome.Causes()...)
		warnOfBrightness(c, &outcome.Report)
		printFitted(c, &outcome.Report, began)
	}
	switch {
	case err != nil && c.Err() != nil:
		return errors.New("interrupted; the same command goes on from the finished parts")
	case err != nil:
		return err
	}
	all := len(job.Data.Parts)
	fmt.Fprintf(c.App.ErrWriter, "parts: %d written, %d skipped as finished; %s has %d of %d\n", outcome.Fitted, outcome.Skipped, job.Dir, all-outcome.Missing, all)
	if outcome.AllFailed {
		return errNothingFitted
	}
	return nil
}
