package specz

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// Columns name the redshifts in a table. An empty name is looked for among the usual ones.
type Columns struct {
	Spec, Phot string
	// MinSpec is the redshift up to which an object is a star or has no spectrum.
	MinSpec float64
}

// ReadSample gathers a sample from a table such as `photozsql fit` writes. An estimate
// that is null, negative or such as 99 is a failed fit.
func ReadSample(file *catalog.Reader, c Columns) (score.Sample, error) {
	spec, phot, err := c.find(file)
	if err != nil {
		return score.Sample{}, err
	}
	var ends [4]int // of the two intervals
	for i, name := range []string{"Low68", "High68", "Low95", "High95"} {
		ends[i] = first(file, "z_"+name, "z"+name, name)
	}
	// The mean belongs to the usual estimate, and the PIT also to the usual known redshift.
	mean := -1
	pit := -1
	usualSpec, usualPhot, _ := Columns{}.find(file)
	if phot == usualPhot || c.Phot == "" {
		mean = first(file, "z_mean", "Mean")
	}
	if spec == usualSpec || c.Spec == "" {
		pit = first(file, "pit")
	}
	var s score.Sample
	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return s, err
		}
		at := func(column int) float64 {
			if column < 0 || math.IsInf(row[column].Float, 0) {
				return math.NaN()
			}
			return row[column].Number()
		}
		switch z := Known(at(spec)); {
		case !(z > c.MinSpec):
			s.Unknown++
		case !isEstimate(at(phot)):
			s.Failed++
		default:
			s.AddPIT(at(pit))
			s.Add(z, &engine.Summary{Peak: at(phot), Mean: at(mean), Low68: at(ends[0]), High68: at(ends[1]), Low95: at(ends[2]), High95: at(ends[3])})
		}
	}
}

func first(file *catalog.Reader, names ...string) int {
	for _, name := range names {
		if i := file.Index(name); i >= 0 && file.Columns()[i].Type.Numeric() {
			return i
		}
	}
	return -1
}

// usualEstimates returns a column with a usual name for estimates, or -1.
func usualEstimates(file *catalog.Reader, named string) (int, error) {
	if file.Index("Probability") >= 0 && named == "" {
		return 0, fmt.Errorf("%s holds posteriors, not one estimate for each galaxy", file.Name())
	}
	phot := first(file, "z_phot", "zphot", "photoz", "z_peak", "zpeak")
	if phot < 0 && file.Index("RedshiftML") >= 0 { // the columns of PhotoZSummary
		phot = first(file, "Redshift")
	}
	return phot, nil
}

func (c Columns) find(file *catalog.Reader) (spec, phot int, err error) {
	phot, err = usualEstimates(file, c.Phot)
	if err != nil {
		return 0, 0, err
	}
	spec = photometry.FindRedshift(file, func(column int) bool {
		isMagnitude := column == file.Index("z") && file.Index("i") >= 0 // as z is, beside the other bands
		return column == phot || isMagnitude
	})
	spec, err = choose(file, c.Spec, spec, "known redshifts", setting.KnownColumn)
	if err != nil {
		return 0, 0, err
	}
	phot, err = choose(file, c.Phot, phot, "estimates", setting.EstimateColumn)
	if err == nil && phot == spec {
		err = fmt.Errorf("column %q cannot be scored against itself", file.Columns()[spec].Name)
	}
	return spec, phot, err
}

func choose(file *catalog.Reader, name string, usual int, what string, by setting.Setting) (int, error) {
	if name == "" && usual < 0 {
		return 0, setting.Errorf("name the column of %s in %s with %v; it has %s", what, file.Name(), by, file.ColumnList())
	}
	if name == "" {
		name = file.Columns()[usual].Name
	}
	return file.FindNumeric(name)
}
