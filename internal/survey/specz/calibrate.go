package specz

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
)

// maxGalaxies keeps the training set within a few hundred megabytes.
const maxGalaxies = 1_000_000

// CalibrationOptions adjust Calibrate.
type CalibrationOptions struct {
	ScaleErrors bool
	// MinRedshift leaves out stars, and rows where 0 stands for no redshift.
	MinRedshift float64
}

// Calibrate finds zero points on every usable galaxy of a source. The doubts count the
// rows that were left out or look wrong, by cause, and come also with an error.
func Calibrate(ctx context.Context, cfg *engine.Config, next Source, opts CalibrationOptions) (result engine.Calibration, doubts []string, err error) {
	calibrator := engine.NewCalibrator(cfg)
	rows, err := collect(ctx, calibrator, next, opts.MinRedshift)
	for _, cause := range slices.Sorted(maps.Keys(rows)) {
		doubts = append(doubts, fmt.Sprintf("%d of the rows: %s", rows[cause], cause))
	}
	if err != nil {
		return result, doubts, err
	}
	result, err = calibrator.Solve(ctx, engine.CalibrationOptions{ScaleErrors: opts.ScaleErrors})
	if err != nil {
		return result, doubts, err
	}
	return result, append(doubts, calibration.Doubts(result, calibrator.Len())...), nil
}

func collect(ctx context.Context, calibrator *engine.Calibrator, next Source, minRedshift float64) (rowsByCause map[string]int, err error) {
	rowsByCause = map[string]int{}
	noRedshift := fmt.Sprintf("left out: the known redshift is missing or not above %g", minRedshift)
	var o engine.Observation
	for ctx.Err() == nil {
		redshift, err := next(&o)
		switch {
		case errors.Is(err, io.EOF):
			return rowsByCause, nil
		case err != nil:
			return rowsByCause, err
		case !(redshift > minRedshift):
			rowsByCause[noRedshift]++
			continue
		case calibrator.Len() == maxGalaxies:
			return rowsByCause, fmt.Errorf("calibration takes at most %d galaxies; give it a sample", maxGalaxies)
		}
		if err := calibrator.Add(&o, redshift); err != nil {
			rowsByCause["left out: "+err.Error()]++
		}
		for _, warning := range calibrator.Warnings() {
			rowsByCause[warning.String()]++
		}
	}
	return rowsByCause, ctx.Err()
}
