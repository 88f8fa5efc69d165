// Package sense checks, on a catalogue's first rows, that its columns hold what they
// are taken to. An error is a reason to stop; a warning is for the user to judge.
package sense

import (
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// brightestMagnitude is brighter than any galaxy that needs a photometric redshift.
const brightestMagnitude = 5

var fluxUnits = setting.Unit.To("uJy|nJy|mJy|nanomaggy|cgs|zp25")

// A sample is a table's first rows.
type sample struct {
	*photometry.Table
	rows         [][]catalog.Value
	observations []engine.Observation
}

func newSample(t *photometry.Table) sample {
	rows, observations := t.Sample()
	return sample{t, rows, observations}
}

// Values refuses values that cannot be magnitudes, and errors that cannot be errors. It needs no curve.
func Values(t *photometry.Table) error {
	s := newSample(t)
	for _, check := range []func() error{s.checkMagnitudes, s.checkErrors, s.checkBrightness, s.checkExtinction} {
		if err := check(); err != nil {
			return setting.Errorf("%w. If it is read rightly, %v fits it all the same", err, setting.NoCheck)
		}
	}
	return nil
}

func isFinite(x float64) bool { return !math.IsNaN(x - x) }

// distinct lists a column's different numbers, so that a marker counts once, and leaves out the usual markers.
func (s sample) distinct(column int) (numbers []float64) {
	for _, row := range s.rows {
		x := row[column].Number()
		isUsual := x == 0 || x == 37.5 || math.Abs(x) >= 99 && math.Abs(x) < 100 || math.Abs(x) == 999 || x == 9999 || x < photometry.MarkerBelow
		if !isUsual && isFinite(x) && !slices.Contains(s.Missing, x) {
			numbers = append(numbers, x)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func (s sample) checkMagnitudes() error {
	var suspects []string
	var example float64
	total := 0
	allOutside := 0
	bands := 0
	for _, band := range s.Bands {
		r := band.Reading
		if r.Unit.Space != engine.Magnitudes {
			continue
		}
		bands++
		numbers := s.distinct(band.Value)
		outside := slices.DeleteFunc(slices.Clone(numbers), func(x float64) bool {
			return x+r.Unit.Offset > brightestMagnitude && x < photometry.FaintestMagnitude || slices.Contains(r.Undetected, x)
		})
		total += len(numbers)
		allOutside += len(outside)
		if len(outside) >= 3 && 4*len(outside) > len(numbers) || len(outside) > 0 && len(outside) == len(numbers) && 2*len(outside) > len(s.rows) {
			suspects = append(suspects, r.Value)
			example = photometry.Median(outside)
		}
	}
	list := strings.Join(suspects, ",")
	switch {
	case len(suspects) == 0 || len(s.rows) == 1 && 2*allOutside <= total && !strings.EqualFold(list, "z"):
		return nil
	case strings.EqualFold(list, "z") && example < brightestMagnitude:
		return setting.Errorf("column %q seems to hold redshifts, such as %.4g, not magnitudes: name the columns with %v", list, example, setting.Band.To("FILTER=COLUMN,ERROR_COLUMN"))
	case 2*len(suspects) > bands && bands == len(s.Bands):
		return setting.Errorf("%s cannot be magnitudes, with values such as %.4g: if they are fluxes, give %v", list, example, fluxUnits)
	}
	return setting.Errorf("%s cannot be magnitudes, with values such as %.4g: if they are fluxes, give their unit, as in %v", list, example, setting.Unit.To(list+"=uJy"))
}

func (s sample) checkErrors() error {
	const leastRows, leastSignal = 2, 0.2
	bestSignal := math.NaN()
	for i, band := range s.Bands {
		if band.Error < 0 {
			continue
		}
		var sigmas, signals []float64
		for _, o := range s.observations {
			if o.Values[i] != s.LimitMarker() && isFinite(o.Values[i]+o.Errors[i]) && o.Errors[i] > 0 {
				sigmas = append(sigmas, o.Errors[i])
				signals = append(signals, math.Abs(o.Values[i])/o.Errors[i])
			}
		}
		if len(sigmas) < leastRows {
			continue
		}
		r := band.Reading
		// In the faintest bands, real errors reach several magnitudes.
		const largestError = 10
		sigma := photometry.Median(sigmas)
		if s.Input == engine.Magnitudes && sigmas[len(sigmas)/4] > largestError {
			return setting.Errorf("column %q cannot hold errors in magnitudes, with values such as %.4g: name the errors with %v, or with ivar:COLUMN if they are inverse variances",
				r.Error, sigma, setting.Band.To(r.Filter+"="+r.Value+",COLUMN"))
		}
		if signal := photometry.Median(signals); !(signal <= bestSignal) {
			bestSignal = signal
		}
	}
	if r := s.Bands[0].Reading; s.Input == engine.Fluxes && bestSignal < leastSignal {
		return setting.Errorf("in every band the errors are far larger than the fluxes: if they are inverse variances, write each as in %v", setting.Band.To(r.Filter+"="+r.Value+",ivar:"+r.Error))
	}
	return nil
}

// brightest is the median over the rows of the brightest band, in AB magnitudes.
func (s sample) brightest() float64 {
	var all []float64
	for i := range s.observations {
		if m := s.Brightest(&s.observations[i]); !math.IsNaN(m) {
			all = append(all, m)
		}
	}
	return photometry.Median(all)
}

// checkBrightness doubts a survey's usual unit. Fluxes in the user's own scale can be fitted, and the engine warns of them.
func (s sample) checkBrightness() error {
	r := s.Bands[0].Reading
	if m := s.brightest(); s.Input == engine.Fluxes && !r.UnitGiven && (m < 0 || m > photometry.FaintestMagnitude) {
		return setting.Errorf("read in %v, the galaxies would be of magnitude %.1f: give %v", r.Unit, m, fluxUnits)
	}
	return nil
}

// checkExtinction knows transmissions by their rising to the red, towards 1.
func (s sample) checkExtinction() error {
	var blue, red *photometry.Band
	for i := range s.Bands {
		band := &s.Bands[i]
		if band.Extinction < 0 || band.Reading.Transmission || band.Pivot == 0 {
			continue
		}
		if blue == nil || band.Pivot < blue.Pivot {
			blue = band
		}
		if red == nil || band.Pivot > red.Pivot {
			red = band
		}
	}
	if blue == red {
		return nil
	}
	least := photometry.Median(s.distinct(blue.Extinction))
	most := photometry.Median(s.distinct(red.Extinction))
	if r := blue.Reading; least < most && most > 0.5 && most <= 1 {
		return setting.Errorf("the extinction rises to the red, as a transmission does: if it is one, write each as in %v",
			setting.Band.To(r.Filter+"="+r.Value+","+r.Error+",transmission:"+r.Extinction))
	}
	return nil
}

// magnitudeLike lists the bands that are read as fluxes, and lie in the narrow range that magnitudes do.
func (s sample) magnitudeLike() (columns []string) {
	const leastRows, widestRatio = 3, 1.5
	for _, band := range s.Bands {
		numbers := s.distinct(band.Value)
		if band.Reading.Unit.Space != engine.Fluxes || len(numbers) < leastRows {
			continue
		}
		low := numbers[len(numbers)/20]
		high := numbers[len(numbers)-1-len(numbers)/20]
		if low > brightestMagnitude && high < photometry.FaintestMagnitude && high < widestRatio*low {
			columns = append(columns, band.Reading.Value)
		}
	}
	return columns
}
