package train

import (
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A cell is one filter at one redshift. Galaxies that share it share its photometry.
type cell struct {
	window
	firstKnot, knots int
	filter           int     // -1 for the prior's reference
	errorKnot        float64 // where its pivot, at rest, lies on the curve of template error
	moments          int     // where its moments start in a template's
}

type band struct {
	cell        int
	flux, sigma float64
}

// A member is a galaxy, ready for training.
type member struct {
	*Galaxy
	bands     []band
	reference int     // a cell
	unit      float64 // of its fluxes, in erg/s/cm2/Hz
	weight    float64 // in the corrections
}

type sample struct {
	grid    grid
	members []*member
	filters []*engine.Filter
	groups  []group
	// correlation is that of the smooth error between two filters, by rows.
	correlation []float64
	cells       []cell
	moments     int // for one template
}

// sampleBuilder remembers the filters and cells that a sample already has.
type sampleBuilder struct {
	*sample
	medium  engine.IGM
	windows map[int]window
	pivots  map[int]float64
	indices map[engine.Key]int
	known   map[[2]int]int // by filter and shift; -1 if not covered
}

func newSample(cfg *engine.Config, g grid, galaxies []Galaxy, o Options) (s *sample, leftOut map[string]int) {
	b := sampleBuilder{
		sample:  &sample{grid: g},
		medium:  o.IGM,
		windows: map[int]window{-1: g.window(o.Reference)},
		pivots:  map[int]float64{},
		indices: map[engine.Key]int{},
		known:   map[[2]int]int{},
	}
	fitter := engine.NewFitter(cfg, nil)
	leftOut = map[string]int{}
	for i := range galaxies {
		galaxy := &galaxies[i]
		if !(galaxy.Redshift > 0 && galaxy.Redshift < mostRedshift) {
			leftOut["the known redshift is not plausible"]++
			continue
		}
		measured, err := fitter.Measurements(&galaxy.Observation, galaxy.Redshift)
		if err != nil {
			leftOut[err.Error()]++
			continue
		}
		if cause := b.add(galaxy, measured); cause != "" {
			leftOut[cause]++
		}
	}
	b.balance(o.Balance)
	b.correlateFilters()
	b.groups = groupsOf(cfg, b.filters)
	return b.sample, leftOut
}

func (b *sampleBuilder) correlateFilters() {
	unit := engine.SmoothError{Magnitudes: 1, Length: trained.SmoothLength}
	for i := range b.filters {
		for j := range b.filters {
			b.correlation = append(b.correlation, unit.Covariance(b.pivots[i], b.pivots[j]))
		}
	}
}

const mostRedshift = 20

func (b *sampleBuilder) add(galaxy *Galaxy, measured []engine.Measurement) (whyNot string) {
	const leastSignal = 5
	shift := shiftOf(galaxy.Redshift)
	m := &member{Galaxy: galaxy, reference: b.cellOf(-1, shift), unit: measured[0].Error}
	var signal float64
	for _, x := range measured {
		c := b.cellOf(b.indexOf(x.Filter), shift)
		if c < 0 || m.reference < 0 {
			return "the templates do not cover its filters at its redshift"
		}
		m.bands = append(m.bands, band{c, x.Flux / m.unit, x.Error / m.unit})
		signal = math.Hypot(signal, max(x.Flux/x.Error, 0))
	}
	if signal < leastSignal {
		return "its signal-to-noise ratio, in all bands together, is under 5"
	}
	b.members = append(b.members, m)
	return ""
}

func (b *sampleBuilder) indexOf(f *engine.Filter) int {
	i, ok := b.indices[f.Key()]
	if !ok {
		i = len(b.filters)
		b.indices[f.Key()] = i
		b.windows[i] = b.grid.window(f)
		b.pivots[i] = f.Pivot()
		b.filters = append(b.filters, f)
	}
	return i
}

func (b *sampleBuilder) cellOf(filter, shift int) int {
	i, ok := b.known[[2]int{filter, shift}]
	if ok {
		return i
	}
	i = -1
	if w, covered := b.grid.atRest(b.windows[filter], shift, b.medium); covered {
		c := cell{window: w, filter: filter, moments: b.moments}
		c.firstKnot, c.knots = b.grid.knotRange(w)
		if filter >= 0 {
			c.errorKnot = errorKnotOf(b.pivots[filter] * math.Exp(-float64(shift)*logStep))
		}
		i = len(b.cells)
		b.cells = append(b.cells, c)
		b.moments += c.knots
	}
	b.known[[2]int{filter, shift}] = i
	return i
}

// balance weights each galaxy by the count of its redshift bin, to the power -strength.
func (s *sample) balance(strength float64) {
	const binWidth, leastCount = 0.05, 10 // in ln(1+z); the count keeps strays from ruling
	bin := func(m *member) int { return int(math.Log1p(m.Redshift) / binWidth) }
	counts := map[int]float64{}
	total := 0.0
	for _, m := range s.members {
		counts[bin(m)]++
	}
	for _, m := range s.members {
		m.weight = math.Pow(counts[bin(m)]+leastCount, -strength)
		total += m.weight
	}
	for _, m := range s.members {
		m.weight *= float64(len(s.members)) / total
	}
}

// choose picks, one by one, the spectra that most improve the fit to some of the
// galaxies, and returns their indices.
func (s *sample) choose(ctx context.Context, spectra [][]float64, count int) ([]int, error) {
	const mostJudges = 1000
	var judges []*member
	for i := 0; i < len(s.members); i += 1 + (len(s.members)-1)/mostJudges {
		judges = append(judges, s.members[i])
	}
	costs := make([][]float64, len(spectra))
	if err := each(ctx, len(spectra), func(k int) { costs[k] = s.costs(spectra[k], judges) }); err != nil {
		return nil, err
	}
	// A spectrum's gain only falls as others are chosen, so only the leader's need be current.
	const worst = 20
	least := slices.Repeat([]float64{worst}, len(judges))
	gains := slices.Repeat([]float64{math.Inf(1)}, len(spectra))
	var chosen []int
	for len(chosen) < min(count, len(spectra)) {
		k := floats.MaxIdx(gains)
		gain := 0.0
		for i, cost := range costs[k] {
			gain += max(least[i]-cost, 0)
		}
		if gain < gains[k] {
			gains[k] = gain
			continue
		}
		for i, cost := range costs[k] {
			least[i] = min(cost, least[i])
		}
		chosen = append(chosen, k)
		gains[k] = -1
	}
	return chosen, nil
}

// costs returns ln(1 + chi2/bands) for each judge, so that galaxies which nothing
// fits have little say. With the weights w, fluxes f and model m at its best scale,
//
//	chi2 = Σ w f² - (Σ w f m)² / Σ w m²
func (s *sample) costs(spectrum []float64, judges []*member) []float64 {
	fluxes := make([]float64, len(s.cells))
	costs := make([]float64, len(judges))
	for i, m := range judges {
		var signal, product, curvature float64
		for _, b := range m.bands {
			if c := &s.cells[b.cell]; fluxes[b.cell] == 0 {
				fluxes[b.cell] = floats.Dot(c.weights, spectrum[c.first:][:len(c.weights)])
			}
			weight := 1 / (b.sigma*b.sigma + firstTemplateError*firstTemplateError*b.flux*b.flux)
			model := fluxes[b.cell]
			signal += weight * b.flux * b.flux
			product += weight * b.flux * model
			curvature += weight * model * model
		}
		if product > 0 {
			signal -= product * product / curvature
		}
		costs[i] = m.weight * math.Log1p(max(signal, 0)/float64(len(m.bands)))
	}
	return costs
}

// each calls do for 0 to count-1, on all cores.
func each(ctx context.Context, count int, do func(int)) error {
	var group errgroup.Group
	workers := runtime.GOMAXPROCS(0)
	for worker := range workers {
		group.Go(func() error {
			for i := worker * count / workers; i < (worker+1)*count/workers && ctx.Err() == nil; i++ {
				do(i)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
