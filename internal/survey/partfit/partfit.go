// Package partfit fits a catalogue that comes in parts, and writes a result for each.
// Any number of processes may work on one directory at once, and any may be killed.
package partfit

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/dataset"
	"github.com/photozsql/photozsql/internal/files/hats"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

const (
	// mostFailures ends a run whose parts keep failing, as on a full disk.
	mostFailures = 10
	// largePart is in rows. After a smaller one, returning memory would cost too large a share of the time.
	largePart = 100_000
)

// A Job is a dataset and what to do with it.
type Job struct {
	Results
	// Fit is done to each part. Its Table is the dataset's sample, whose binding they all get.
	Fit     filefit.Job
	Reading catalog.Options
	// Choices are those of the user's that decide the results. They are recorded, along with the bands and curves.
	Choices []catalog.Keyword
	Builder string // the program, for the metadata of HATS

	Progress func(Progress)        // may be nil
	Finished func(*catalog.Reader) // is shown each part that has been read, for its warnings; may be nil

	settings settings
}

// An Outcome is what a run did.
type Outcome struct {
	filefit.Report      // of the parts that it fitted
	Fitted, Skipped int // parts
	// Missing counts the parts of the whole dataset that have no result yet.
	Missing int
	// AllFailed says that the whole dataset is done, and none of its rows has a fit.
	AllFailed bool
}

// Run fits the parts of share that have no result. If the dataset is then done, it
// writes any metadata. A part that fails does not stop the others, and is named in the error.
func (j Job) Run(ctx context.Context, share []dataset.Part) (outcome Outcome, err error) {
	if err := j.prepare(); err != nil {
		return outcome, err
	}
	todo, err := j.plan(share)
	if err != nil {
		return outcome, err
	}
	outcome.Skipped = len(share) - len(todo)
	meter := newMeter(j.Progress, share, todo)
	var failures []error
	for _, part := range todo {
		report, err := j.fitPart(ctx, part, meter)
		meter.endPart()
		if err == nil {
			outcome.Fitted++
			outcome.Merge(report, part.Name)
			if report.Rows >= largePart {
				debug.FreeOSMemory() // or the next part's buffers would pile on this one's
			}
			continue
		}
		failures = append(failures, err)
		if ctx.Err() != nil || errors.As(err, new(*SettingsError)) || len(failures) == mostFailures {
			break
		}
	}
	if failures != nil {
		return outcome, fmt.Errorf("%d of %d parts have no result: %w", len(todo)-outcome.Fitted, len(share), errors.Join(failures...))
	}
	return outcome, j.finish(&outcome)
}

// prepare settles what every part gets.
func (j *Job) prepare() error {
	if j.isHATS() {
		ra, dec, index := j.Data.HATS.PositionColumns()
		j.Fit.Keep = append(slices.Clone(j.Fit.Keep), ra, dec)
		if j.Fit.Table.Index(index) >= 0 {
			j.Fit.Keep = append(j.Fit.Keep, index)
		}
	}
	described, err := j.Fit.Describe(j.Choices)
	if err != nil {
		return err
	}
	j.Fit = j.Fit.ForParts()
	j.settings = settings{}
	for _, k := range described {
		j.settings[k.Name] = strings.ToValidUTF8(k.Value, "?")
	}
	if j.isHATS() { // whose metadata describe one set of leaves
		leaves := j.Data.HATS.Leaves
		j.settings["leaves"] = fmt.Sprintf("%d files, sha256:%.8x", len(leaves), sha256.Sum256([]byte(strings.Join(leaves, "\n"))))
	}
	return nil
}

// plan lists the parts to fit. It refuses a directory with other results before any work is done.
func (j Job) plan(share []dataset.Part) (todo []dataset.Part, err error) {
	if err := j.checkSettings(j.settings); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	isCatalog := hats.Is(j.Dir)
	if _, err := os.Stat(j.recordPath()); isCatalog && err != nil {
		return nil, fmt.Errorf("%s holds a HATS catalogue that is no result of this job: use another directory", j.Dir)
	}
	for _, part := range share {
		state, err := j.stateOf(part, j.settings)
		if err != nil {
			return nil, err
		}
		if state != done {
			todo = append(todo, part)
		}
	}
	if !isCatalog {
		return todo, nil
	}
	missing, err := j.Missing()
	if err == nil && len(todo)+len(missing) > 0 {
		err = hats.RemoveMetadata(j.Dir)
	}
	return todo, err
}

// fitPart writes a result among the job's records and then moves it, so that a kill leaves nothing among the results.
func (j Job) fitPart(ctx context.Context, part dataset.Part, meter *meter) (*filefit.Report, error) {
	drafts := strings.TrimSuffix(j.receiptPath(part), ".json") + ".drafts"
	draft := filepath.Join(drafts, rand.Text())
	defer os.Remove(drafts) // unless another process has a draft there
	defer os.Remove(draft)
	source, err := identify(part)
	if err != nil {
		return nil, err
	}
	var report *filefit.Report
	err = os.MkdirAll(drafts, 0o777)
	if err == nil {
		err = atomicfile.Write(draft, func(w io.Writer) (err error) {
			report, err = j.write(ctx, w, part, meter)
			return err
		})
	}
	if err == nil {
		err = j.publish(part, draft, receipt{j.settings.digest(), source, report.Rows, report.Failed})
	}
	if err == nil {
		_ = os.RemoveAll(drafts) // those of killed runs; one that is still open can stay
		return report, nil
	}
	// Another process may have finished the part first, and removed our draft.
	if state, _ := j.stateOf(part, j.settings); state == done {
		return &filefit.Report{}, nil
	}
	return nil, err
}

func (j Job) write(ctx context.Context, w io.Writer, part dataset.Part, meter *meter) (*filefit.Report, error) {
	file, err := catalog.Open(part.Path, j.Reading)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := file.Conform(j.Fit.Table.Columns()); err != nil {
		return nil, err
	}
	fit := j.Fit
	fit.Progress = meter.beginPart(file.Rows())
	fit.Table, err = j.Fit.Table.ForPart(file)
	if err != nil {
		return nil, err
	}
	report, err := fit.Run(ctx, w, j.writerName(part))
	if j.Finished != nil {
		j.Finished(file)
	}
	if err != nil {
		return nil, fmt.Errorf("part %s: %w", part.Name, err)
	}
	return report, nil
}

// publish claims the directory only now, so that a run that was stopped before its first result binds nobody.
func (j Job) publish(part dataset.Part, draft string, made receipt) error {
	if err := j.claim(j.settings); err != nil {
		return err
	}
	state, err := j.stateOf(part, j.settings)
	if err != nil || state == done {
		return err
	}
	if state == touched { // the new receipt must never vouch for the old result
		if err := os.Remove(j.Path(part)); err != nil {
			return err
		}
	}
	if err := atomicfile.Write(j.receiptPath(part), asJSON(made)); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(j.Path(part)), 0o777); err != nil {
		return err
	}
	return os.Rename(draft, j.Path(part))
}

// finish is run by every process after its last result, so the last of them sees all the results.
func (j Job) finish(outcome *Outcome) error {
	missing, err := j.Missing()
	outcome.Missing = len(missing)
	if err != nil || len(missing) > 0 {
		return err
	}
	var rows, failed int64
	for _, part := range j.Data.Parts {
		made, err := j.receiptOf(part, j.settings)
		if err != nil {
			return err
		}
		rows += made.Rows
		failed += made.Failed
	}
	outcome.AllFailed = rows > 0 && failed == rows
	if !j.isHATS() || hats.HasMetadata(j.Dir) && outcome.Fitted == 0 {
		return nil
	}
	return j.Data.HATS.WriteMirror(j.Dir, "_photoz", j.Builder)
}
