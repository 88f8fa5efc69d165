// Package local holds what a dense training set knows beyond the templates: the
// distribution of redshift at given colours, brightness and errors. It is pooled with
// the templates' posterior, and gives way to that where training galaxies are few.
package local

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
)

// Limits on a model's corrections, which bound the work for each galaxy.
const (
	maxCorrections = 8
	maxBands       = 40
	maxNetworks    = 16
	maxLandmarks   = 1000
	maxPower       = 4
)

// A Correction serves the galaxies that have exactly its bands.
type Correction struct {
	Bands  []Band `json:"bands"`
	Domain Domain `json:"domain"`
	// Networks each give a density of ln(1+z), on the scale Target. They are averaged.
	Networks [][]float64 `json:"networks"`
	Target   Scale       `json:"target"`
	Powers   Powers      `json:"powers"`
}

// Powers pool two densities of ln(1+z), as their product with these exponents.
type Powers struct {
	Templates float64 `json:"templates"`
	Networks  float64 `json:"networks"`
}

func (c *Correction) check() error {
	features := 2*len(c.Bands) + 1
	badBand := func(b Band) bool { return !(b.Softening > 0 && b.Colour.Deviation > 0 && b.Error.Deviation > 0) }
	allOfSize := func(rows [][]float64, most, size int) bool {
		return len(rows) > 0 && len(rows) <= most && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != size })
	}
	switch p := c.Powers; {
	case len(c.Bands) < 2 || len(c.Bands) > maxBands || slices.ContainsFunc(c.Bands, badBand):
		return fmt.Errorf("it needs 2 to %d bands, each with a softening and deviations above 0", maxBands)
	case !allOfSize(c.Networks, maxNetworks, networkSize(features-1)) || !(c.Target.Deviation > 0):
		return fmt.Errorf("it needs 1 to %d networks of %d weights, and a target with a deviation above 0", maxNetworks, networkSize(features-1))
	case !allOfSize(c.Domain.Landmarks, maxLandmarks, features) || !(c.Domain.Reach > 0):
		return fmt.Errorf("it needs 1 to %d landmarks of %d features, and a reach above 0", maxLandmarks, features)
	case !(p.Templates >= 0 && p.Templates <= maxPower && p.Networks >= 0 && p.Networks <= maxPower):
		return fmt.Errorf("its powers must be 0 to %d", maxPower)
	}
	return nil
}

// An axis is a redshift grid in ln(1+z).
type axis struct{ points, widths []float64 }

// newAxis gives each point half the distance between its neighbours, as the prior does.
func newAxis(redshifts []float64) (a axis) {
	for _, z := range redshifts {
		a.points = append(a.points, math.Log1p(z))
	}
	for i := range a.points {
		a.widths = append(a.widths, (a.points[min(i+1, len(a.points)-1)]-a.points[max(i-1, 0)])/2)
	}
	return a
}

// scratch is the memory for one galaxy.
type scratch struct {
	pass
	ordered  [maxBands]engine.Measurement
	features [2*maxBands + 1]float64
	density  []float64
}

// estimate sets s.density from measurements in the order of the bands, unless the trust is zero.
func (c *Correction) estimate(s *scratch, measured []engine.Measurement, a axis) (trust float64) {
	features := s.features[:2*len(c.Bands)+1]
	setFeatures(features, c.Bands, measured)
	trust = c.Domain.trust(features, c.Bands[len(c.Bands)-1].Colour)
	if trust == 0 {
		return 0
	}
	s.density = slices.Grow(s.density[:0], len(a.points))[:len(a.points)]
	clear(s.density)
	bell := theBell()
	for _, weights := range c.Networks {
		network(weights).forward(&s.pass, features)
		for _, g := range s.mixture {
			mean := c.Target.Mean + c.Target.Deviation*g.mean
			nearest, _ := slices.BinarySearch(a.points, mean)
			// A coarse grid must not miss a narrow Gaussian.
			width := max(c.Target.Deviation*g.width, a.widths[min(nearest, len(a.points)-1)]/2)
			height := g.share / (width * math.Sqrt(2*math.Pi) * float64(len(c.Networks)))
			from, _ := slices.BinarySearch(a.points, mean-farthest*width)
			to, _ := slices.BinarySearch(a.points, mean+farthest*width)
			density := s.density[from:to]
			inverseWidth := 1 / width
			for i, point := range a.points[from:to] {
				density[i] += height * bell.at((point-mean)*inverseWidth)
			}
		}
	}
	return trust
}

// Floors under the two densities keep either from vetoing the other. That of the templates
// also keeps a power below 1 from magnifying the far tails, which the search leaves out.
const templatesFloor, networksFloor = 1e-2, 1e-3

// logsAboveFloors are zero for densities of zero.
func logsAboveFloors(templates, networks float64) (logTemplates, logNetworks float64) {
	if templates > 0 { // most of the grid has no weight
		logTemplates = math.Log(1 + templates/templatesFloor)
	}
	return logTemplates, math.Log(1 + networks/networksFloor)
}

// at returns the powers for a galaxy. With no trust, they leave the templates' posterior.
func (p Powers) at(trust float64) Powers {
	return Powers{1 + trust*(p.Templates-1), trust * p.Networks}
}

// pool replaces a posterior of density t, given the networks' density n, by
//
//	(1 + t/floor)^Templates (1 + n/floor)^Networks - 1
func (p Powers) pool(posterior, density []float64, a axis) {
	var total float64
	for i, probability := range posterior {
		if probability > 0 || density[i] > 0 {
			templates, networks := logsAboveFloors(probability/a.widths[i], density[i])
			density[i] = (math.Exp(p.Templates*templates+p.Networks*networks) - 1) * a.widths[i]
			total += density[i]
		}
	}
	if total > 0 && !math.IsInf(total, 0) {
		floats.ScaleTo(posterior, 1/total, density)
	}
}

// reweighting is some corrections on one grid.
type reweighting struct {
	corrections []Correction
	keys        [][]shortKey // by correction, then band
	axis        axis
	scratch     sync.Pool
}

// Apply makes the fits of cfg use the corrections, in place of any others.
func Apply(cfg *engine.Config, corrections []Correction) (*engine.Config, error) {
	if len(corrections) > maxCorrections {
		return nil, fmt.Errorf("a model has at most %d local corrections, not %d", maxCorrections, len(corrections))
	}
	r := &reweighting{corrections: corrections, axis: newAxis(cfg.Redshifts())}
	r.scratch.New = func() any { return new(scratch) }
	for i := range corrections {
		keys, err := corrections[i].keys()
		if err = errors.Join(err, corrections[i].check()); err != nil {
			return nil, fmt.Errorf("local correction %d: %w", i+1, err)
		}
		r.keys = append(r.keys, keys)
	}
	if len(corrections) == 0 || len(r.axis.points) < 2 {
		return cfg.WithReweighting(nil), nil
	}
	return cfg.WithReweighting(r), nil
}

// A shortKey is as much of a filter's key as a file keeps.
type shortKey [6]byte

func (k shortKey) names(f *engine.Filter) bool {
	key := f.Key()
	return k == shortKey(key[:])
}

func (c *Correction) keys() ([]shortKey, error) {
	keys := make([]shortKey, len(c.Bands))
	for i, b := range c.Bands {
		bytes, err := hex.DecodeString(b.Curve)
		if err != nil || len(bytes) != len(keys[i]) {
			return nil, fmt.Errorf("%.40q is not the key of a curve", b.Curve)
		}
		keys[i] = shortKey(bytes)
	}
	return keys, nil
}

// Reweight implements engine.Reweighting.
func (r *reweighting) Reweight(bands []engine.Measurement, posterior []float64) {
	s := r.scratch.Get().(*scratch)
	defer r.scratch.Put(s)
	for i, keys := range r.keys {
		if !s.order(bands, keys) {
			continue
		}
		c := &r.corrections[i]
		if trust := c.estimate(s, s.ordered[:len(keys)], r.axis); trust > 0 {
			c.Powers.at(trust).pool(posterior, s.density, r.axis)
		}
		return
	}
}

// order sets s.ordered, if the bands are exactly those of the keys.
func (s *scratch) order(bands []engine.Measurement, keys []shortKey) bool {
	if len(bands) != len(keys) {
		return false
	}
	for i, key := range keys {
		at := slices.IndexFunc(bands, func(m engine.Measurement) bool { return key.names(m.Filter) })
		if at < 0 {
			return false
		}
		s.ordered[i] = bands[at]
	}
	return true
}
