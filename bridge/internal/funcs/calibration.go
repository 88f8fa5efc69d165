package funcs

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"sync/atomic"
	"syscall"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func calibrationFunctions() []*Function {
	name := []Param{{"name", typeText}}
	return slices.Concat(
		byIDAndURL(Function{
			Name: configSchema + "AddCalibrationGalaxy", Class: Config, Result: typeInt, scalar: addCalibrationGalaxy,
			Params: append(galaxyParams(), Param{"redshift", typeFloat}),
			Doc:    "Keeps a galaxy of known redshift for this connection's next Calibrate. Returns 1, or 0 with a message if it is left out, so that SUM counts them.",
		}),
		single(command(configSchema+"ClearCalibrationGalaxies", nil, clearCalibrationGalaxies,
			"Forgets the galaxies added so far.")),
		single(command(configSchema+"Calibrate", []Param{{"scaleErrors", typeBit}}, calibrate,
			"Finds and applies the zero points of the added galaxies' filters, and with scaleErrors their error scales. Returns the number of galaxies used, and forgets them.")),
		byIDAndURL(setting("SetupCalibration", []Param{{"filter", typeCurve}, {"zeroPoint", typeFloat}, {"errorScale", typeFloat}}, setupCalibration,
			"Calibrates one filter by hand: zeroPoint is subtracted from its magnitudes, and errorScale multiplies its errors.")),
		single(setting("RemoveCalibration", nil, always((*engine.Config).WithoutCalibration),
			"Removes all zero points and error scales.")),
		single(Function{
			Name: configSchema + "ListCalibration", Class: Config, table: listCalibration,
			Columns: []Param{{"FilterID", typeInt}, {"Filter", typeText}, {"ZeroPoint", typeFloat}, {"FluxFactor", typeFloat}, {"ErrorScale", typeFloat}},
			Doc:     "Lists the calibration in force. FluxFactor is the zero point as a multiplier of fluxes.",
		}),
		single(command(configSchema+"SaveCalibration", name, saveCalibration,
			"Saves the calibration in force on the server, and returns the number of filters. Only the login that saved a name, or an administrator, may replace it.")),
		single(command(configSchema+"LoadCalibration", name, loadCalibration,
			"Replaces the calibration in force with a saved one, and returns the number of filters.")),
		single(command(configSchema+"DeleteSavedCalibration", name, deleteCalibration,
			"Deletes a saved calibration.")),
		single(Function{
			Name: configSchema + "ListSavedCalibrations", Class: Config, table: listSavedCalibrations,
			Columns: []Param{{"Name", typeText}, {"Owner", typeText}, {"Filters", typeInt}, {"Problem", typeText}},
			Doc:     "Lists the saved calibrations. Problem is NULL unless one cannot be read.",
		}),
	)
}

// Limits on the memory that calibration galaxies take, and what each is taken to need.
const (
	maxSessionSampleBytes = 64 << 20
	maxServerSampleBytes  = 512 << 20
	bytesPerGalaxy        = 128
	bytesPerBand          = 32
)

// A sample is the galaxies that a session has added for calibration.
type sample struct {
	calibrator *engine.Calibrator
	config     *configuration // under which they were read
	share      *share
}

// A share is a sample's part of the server's limit. It is apart from the sample
// so that it can be given back when a session is simply dropped.
type share struct {
	bytes atomic.Int64
	total *atomic.Int64
}

func (s *share) release() { s.total.Add(-s.bytes.Swap(0)) }

func (s *Session) newSample() *sample {
	config := s.config.load()
	fresh := &sample{engine.NewCalibrator(config.Config), config, &share{total: &s.service.sampleBytes}}
	runtime.AddCleanup(fresh, (*share).release, fresh.share)
	return fresh
}

func (s *Session) dropSample() {
	s.sampleMu.Lock()
	defer s.sampleMu.Unlock()
	s.dropSampleLocked()
}

func (s *Session) dropSampleLocked() {
	if s.sample != nil {
		s.sample.share.release()
		s.sample = nil
	}
}

var errSampleOutdated = errors.New("the configuration has changed since the first calibration galaxy was added; " +
	"call PhotoZSQL.Config.ClearCalibrationGalaxies() and add them again")

// checkSample refuses a sample that the present settings would have read otherwise.
func (s *Session) checkSample() error {
	now := s.config.load()
	if now == s.sample.config {
		return nil
	}
	curves := &s.service.curves
	if !slices.Equal(measurementCalls(curves, now), measurementCalls(curves, s.sample.config)) {
		return errSampleOutdated
	}
	s.sample.config = now
	return nil
}

func addCalibrationGalaxy(ctx context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
	err := w.addToSample(ctx, args)
	if failure, ok := errors.AsType[*engine.Failure](err); ok {
		w.warn("the galaxy was left out: "+failure.Cause, 1)
		return sqltype.NewInt(0), nil
	}
	return sqltype.NewInt(1), err
}

func (w *Worker) addToSample(ctx context.Context, args []Arg) error {
	o, err := w.observe(ctx, args)
	if err != nil {
		return err
	}
	s := w.session()
	s.sampleMu.Lock()
	defer s.sampleMu.Unlock()
	if s.sample == nil || s.sample.calibrator.Len() == 0 && s.sample.config != s.config.load() {
		s.sample = s.newSample()
	}
	if err := s.checkSample(); err != nil {
		return w.errorf("%v", err)
	}
	size := int64(bytesPerGalaxy + bytesPerBand*len(o.Values))
	share := s.sample.share
	if share.bytes.Load()+size > maxSessionSampleBytes || share.total.Load()+size > maxServerSampleBytes {
		return w.errorf("calibration galaxies may take %d MiB in a connection and %d MiB in the server, and there is no room for more than the %d added; "+
			"calibrate on these, or clear them and add a sample", maxSessionSampleBytes>>20, maxServerSampleBytes>>20, s.sample.calibrator.Len())
	}
	err = s.sample.calibrator.Add(o, args[galaxyArgCount].Float)
	w.countWarnings(s.sample.calibrator.Warnings())
	if err == nil {
		share.bytes.Add(size)
		share.total.Add(size)
	}
	return err
}

func clearCalibrationGalaxies(_ context.Context, w *Worker, _ []Arg) (int, error) {
	w.session().dropSample()
	return 0, nil
}

func calibrate(ctx context.Context, w *Worker, args []Arg) (int, error) {
	s := w.session()
	if err := s.checkUnlocked(); err != nil {
		return 0, err
	}
	s.sampleMu.Lock()
	defer s.sampleMu.Unlock()
	if s.sample == nil {
		return 0, errors.New("there are no galaxies; add them with PhotoZSQL.Config.AddCalibrationGalaxy_ID on this connection")
	}
	if err := s.checkSample(); err != nil {
		return 0, err
	}
	w.usedStandIn = w.usedStandIn || s.sample.config.standIn
	if err := s.service.solving.Acquire(ctx, 1); err != nil {
		return 0, err
	}
	defer s.service.solving.Release(1)
	result, err := s.sample.calibrator.Solve(ctx, engine.CalibrationOptions{ScaleErrors: args[0].Int != 0})
	if err != nil {
		return 0, err
	}
	for _, doubt := range calibration.Doubts(result, s.sample.calibrator.Len()) {
		w.notify(w.function.Name + ": " + doubt + ".")
	}
	if err := s.apply(func(c *engine.Config) (*engine.Config, error) { return c.WithCalibration(result.Filters...) }); err != nil {
		return 0, err
	}
	s.dropSampleLocked()
	return result.Galaxies, nil
}

func setupCalibration(ctx context.Context, w *Worker, args []Arg) (change, error) {
	if scale := args[2].Float; !(scale > 0) {
		return nil, fmt.Errorf("errorScale must be above 0, not %g; 1 leaves the errors as they are", scale)
	}
	return w.toBand(ctx, args, func(b *engine.BandSettings) {
		b.ZeroPoint = args[1].Float
		b.ErrorScale = args[2].Float
	})
}

// calibrated lists the filters that have a zero point or an error scale.
func (c *configuration) calibrated() []engine.FilterCalibration {
	var filters []engine.FilterCalibration
	for _, band := range c.Bands() {
		fc := engine.FilterCalibration{Filter: band.Filter, ZeroPoint: band.ZeroPoint, ErrorScale: band.ErrorScale}
		if fc.ErrorScale == 0 {
			fc.ErrorScale = 1
		}
		if fc.ZeroPoint != 0 || fc.ErrorScale != 1 {
			filters = append(filters, fc)
		}
	}
	return filters
}

func listCalibration(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	for _, fc := range w.session().config.load().calibrated() {
		entry := w.service().curves.filterEntry(fc.Filter)
		err := w.appendRow(out, idValue(entry), sqltype.NewString(entry.Name),
			sqltype.NewFloat(fc.ZeroPoint), sqltype.NewFloat(calibration.FluxFactor(fc.ZeroPoint)), sqltype.NewFloat(fc.ErrorScale))
		if err != nil {
			return err
		}
	}
	return nil
}

// idValue is NULL for a curve that is known only by its URL.
func idValue(e library.Entry) sqltype.Value {
	if e.ID == 0 {
		return sqltype.NewNull(typeInt)
	}
	return sqltype.NewInt(int32(e.ID))
}

func (s *Session) user() calibration.User {
	return calibration.User{Login: s.login, Administrator: s.administrator}
}

func saveCalibration(_ context.Context, w *Worker, args []Arg) (int, error) {
	var file calibration.File
	for _, fc := range w.session().config.load().calibrated() {
		file.Add(w.service().curves.filterEntry(fc.Filter), fc)
	}
	if len(file.Filters) == 0 {
		return 0, errors.New("no calibration is in force")
	}
	return len(file.Filters), w.hidePaths(w.service().options.Calibrations.Save(args[0].Text, file, w.session().user()))
}

func loadCalibration(ctx context.Context, w *Worker, args []Arg) (int, error) {
	file, err := w.service().options.Calibrations.Load(args[0].Text)
	if err != nil {
		return 0, w.hidePaths(err)
	}
	filters, doubts, err := file.Resolve(func(saved calibration.Filter) (*engine.Filter, error) {
		return w.loadFilter(ctx, library.ParseRef(saved.Filter))
	})
	if err != nil {
		return 0, err
	}
	for _, doubt := range doubts {
		w.notify(w.function.Name + ": " + doubt + ".")
	}
	return len(filters), w.session().apply(func(c *engine.Config) (*engine.Config, error) {
		return c.WithoutCalibration().WithCalibration(filters...)
	})
}

func deleteCalibration(_ context.Context, w *Worker, args []Arg) (int, error) {
	return 0, w.hidePaths(w.service().options.Calibrations.Delete(args[0].Text, w.session().user()))
}

func listSavedCalibrations(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	store := w.service().options.Calibrations
	names, err := store.Names()
	if err != nil {
		return w.errorf("%v", w.hidePaths(err))
	}
	for _, name := range names {
		row := []sqltype.Value{sqltype.NewString(name), {Null: true}, {Null: true}, {Null: true}}
		if file, err := store.Load(name); err != nil {
			row[3] = sqltype.NewString(w.hidePaths(err).Error())
		} else {
			row[1] = sqltype.NewString(file.Owner)
			row[2] = sqltype.NewInt(int32(len(file.Filters)))
		}
		if err := w.appendRow(out, row...); err != nil {
			return err
		}
	}
	return nil
}

// hidePaths keeps the server's file names for its log.
func (w *Worker) hidePaths(err error) error {
	var cause error
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		cause = errno
	} else if failed, ok := errors.AsType[*fs.PathError](err); ok {
		cause = failed.Err
	} else {
		return err
	}
	w.service().options.Log.Error("file access failed", "function", w.function.Name, "error", err)
	return fmt.Errorf("the server cannot use its directory of saved files: %w", cause)
}
