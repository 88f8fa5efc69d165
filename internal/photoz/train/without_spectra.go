package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
)

// MaxWithoutSpectra is the most galaxies that WithoutSpectra learns from. More would not help.
const MaxWithoutSpectra = 5000

// leastWithoutSpectra is above minGalaxies, since an unknown redshift says less than a known one.
const leastWithoutSpectra = 200

// A selfTeacher learns by stochastic expectation and maximisation (Celeux and Diebolt 1985):
// it draws a redshift from each galaxy's posterior, and learns as if that were known.
type selfTeacher struct {
	options  Options
	measured *engine.Config // see asMeasured
	model    *trained.Model // the preset
	start    *engine.Config // of that model
	grid     grid
	galaxies []Galaxy // with the redshifts last drawn
	cache    *engine.Cache
	random   *rand.Rand

	prior   *PriorFit // nil at first
	filters []engine.FilterCalibration
	used    int
}

// WithoutSpectra fits the prior, zero points and error scales of Options.Preset to galaxies whose redshifts
// it does not look at. Of the other options, only Reference, ZeroPoints and Rounds matter.
func WithoutSpectra(ctx context.Context, galaxies []Galaxy, o Options) (r Result, err error) {
	t, err := newSelfTeacher(galaxies, o)
	if err != nil {
		return r, err
	}
	cfg := t.start
	for range o.Rounds {
		if err := t.draw(ctx, cfg); err != nil {
			return r, err
		}
		if err := t.learn(ctx); err != nil {
			return r, err
		}
		cfg, err = t.config()
		if err != nil {
			return r, err
		}
	}
	r = Result{Model: t.model, Filters: t.filters}
	r.Model.WithoutSpectra = true
	r.Model.Galaxies = t.used
	r.Model.Softening = t.galaxies[0].Softening
	r.Model.Prior = trained.NewPrior(t.prior.Table())
	r.Model.Filters = storedFilters(t.filters)
	r.Shift, err = t.shiftTo(ctx, cfg)
	const mostShift = 0.03
	if math.Abs(r.Shift) > mostShift {
		r.Doubts = append(r.Doubts, fmt.Sprintf("the model moves the preset's redshifts by %+.3f (1 + z), and colours alone cannot tell such a shift from zero points; check it on some known redshifts", r.Shift))
	}
	return r, err
}

func newSelfTeacher(galaxies []Galaxy, o Options) (t *selfTeacher, err error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if o.Preset == nil {
		return nil, errors.New("learning without spectra starts from the preset")
	}
	t = &selfTeacher{options: o, cache: engine.NewCache(0), random: rand.New(rand.NewPCG(5, 6))}
	t.galaxies = shuffled(galaxies)[:min(len(galaxies), MaxWithoutSpectra)]
	t.model, err = modelOf(o.Preset)
	if err != nil {
		return nil, err
	}
	t.measured, err = asMeasured(o.Preset)
	if err != nil {
		return nil, err
	}
	t.start, err = t.model.Apply(t.measured, "preset", o.Reference, nil)
	if err != nil {
		return nil, err
	}
	t.options.IGM = t.start.Refinements().IGM
	models, _ := o.Preset.Models()
	t.grid, err = newGrid(models.Templates)
	return t, err
}

func (t *selfTeacher) config() (*engine.Config, error) {
	cfg, err := t.start.WithCalibration(t.filters...)
	if err != nil {
		return nil, err
	}
	return cfg.WithPrior(trained.NewPrior(t.prior.Table()).In(t.options.Reference))
}

// draw gives each galaxy a redshift from its posterior, or NaN if it has none.
func (t *selfTeacher) draw(ctx context.Context, cfg *engine.Config) error {
	redshifts := cfg.Redshifts()
	levels := make([]float64, len(t.galaxies))
	for i := range levels {
		levels[i] = 1 - t.random.Float64()
		t.galaxies[i].Redshift = math.NaN()
	}
	return eachPosterior(ctx, cfg, t.cache, t.galaxies, func(i int, posterior []float64) {
		var drawn [1]float64
		physics.Quantiles(drawn[:], levels[i:i+1], redshifts, posterior)
		t.galaxies[i].Redshift = drawn[0]
	})
}

// learn takes a few steps at the redshifts that were drawn.
func (t *selfTeacher) learn(ctx context.Context) error {
	// Templates that are free in redshift fit better than they deserve, so errors may not shrink far.
	const steps, leastScale = 3, 0.7
	s, _ := newSample(t.measured, t.grid, t.galaxies, t.options)
	t.used = len(s.members)
	if t.used < leastWithoutSpectra {
		return fmt.Errorf("learning without spectra takes at least %d usable galaxies, but has %d", leastWithoutSpectra, t.used)
	}
	x, err := t.mixtureOf(ctx, s)
	if err != nil {
		return err
	}
	for range steps {
		if err := x.expect(ctx); err != nil {
			return err
		}
		x.prior = FitPrior(x.tallies(), len(x.components))
		if x.prior == nil {
			return errImplausible
		}
		x.prior.anchor(t.model.Prior)
		x.noise.updateScales(x.measureResiduals(), slices.Repeat([]float64{leastScale * t.model.ErrorScale}, len(s.filters)))
		if t.options.ZeroPoints {
			x.moveZeroPoints()
		}
	}
	t.prior = x.prior
	t.filters = x.calibration()
	for i := range t.filters {
		t.filters[i].ErrorScale = rounded(t.filters[i].ErrorScale / t.model.ErrorScale)
	}
	return nil
}

// mixtureOf has the preset's templates and errors, and what has been learnt so far.
func (t *selfTeacher) mixtureOf(ctx context.Context, s *sample) (*mixture, error) {
	// The templates' faults do not average out. So the catalogue counts as only this many galaxies, and a
	// combination of zero points that those could not tell from a change of redshift stays near zero.
	const effective = 50
	for _, m := range s.members {
		m.weight = effective / float64(len(s.members))
	}
	all := make([]int, len(t.model.Spectra))
	for k := range all {
		all[k] = k
	}
	x, err := newMixture(ctx, s, t.model.Spectra, all, t.options)
	if err != nil {
		return nil, err
	}
	x.prior = t.prior
	x.noise.adopt(t.start.Refinements())
	for _, fc := range t.filters {
		if i := slices.IndexFunc(s.filters, func(f *engine.Filter) bool { return f.Key() == fc.Filter.Key() }); i >= 0 {
			x.logGains[i] = -fc.ZeroPoint / physics.MagPerFlux
			x.noise.scales[i] *= fc.ErrorScale
		}
	}
	return x, nil
}

// shiftTo returns the median change of the galaxies' redshifts from the preset's, over 1 + z.
func (t *selfTeacher) shiftTo(ctx context.Context, cfg *engine.Config) (float64, error) {
	before, errBefore := Estimates(ctx, t.start, t.cache, t.galaxies)
	after, errAfter := Estimates(ctx, cfg, t.cache, t.galaxies)
	var shifts []float64
	for i, old := range before {
		if old.Summary != nil && after[i].Summary != nil {
			shifts = append(shifts, (after[i].Summary.Peak-old.Summary.Peak)/(1+old.Summary.Peak))
		}
	}
	if err := errors.Join(errBefore, errAfter); err != nil || len(shifts) == 0 {
		return 0, err
	}
	slices.Sort(shifts)
	return stat.Quantile(0.5, stat.Empirical, shifts, nil), nil
}

// anchor takes a prior that was fitted to drawn redshifts half way back to the usual one, whose widths it keeps.
// Left free, prior and zero points would feed on each other, and carry all redshifts away.
func (p *PriorFit) anchor(usual trained.Prior) {
	for j := range priorKnots {
		magnitude := p.first + float64(j)*p.spacing
		above, _ := slices.BinarySearch(usual.Magnitudes, magnitude)
		above = min(max(above, 1), len(usual.Magnitudes)-1)
		part := (magnitude - usual.Magnitudes[above-1]) / (usual.Magnitudes[above] - usual.Magnitudes[above-1])
		part = min(max(part, 0), 1)
		spreads := make([]spread, len(p.groups))
		var total float64
		for g := range spreads {
			a := usual.Populations[g][above-1]
			b := usual.Populations[g][above]
			spreads[g] = spread{
				share:  (1-part)*a[0] + part*b[0],
				centre: (1-part)*math.Log(a[1]) + part*math.Log(b[1]),
				width:  1 / ((1-part)/a[2] + part/b[2]),
			}
			total += spreads[g].share
		}
		for g, u := range spreads {
			found := p.groups[g][j]
			p.groups[g][j] = spread{(found.share + u.share/total) / 2, (found.centre + u.centre) / 2, u.width}
		}
	}
}
