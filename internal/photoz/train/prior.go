package train

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
)

// A Tally counts a galaxy, or a share of one, towards a group of templates.
type Tally struct {
	Group                  int
	Magnitude, LogZ, Count float64
}

// A PriorFit is a prior for groups of templates, at evenly spaced magnitudes.
type PriorFit struct {
	first, spacing float64
	groups         [][]spread
}

type spread struct{ share, centre, width float64 }

const (
	priorKnots = 12
	// bandwidth is the range of magnitudes over which counts are smoothed.
	bandwidth = 0.6
	// imagined galaxies, which are like the whole sample, steady each group's fit.
	imagined = 10
	// widthPerDeviation would be 0.845 to give Student's t the variance found. But
	// templates claim the galaxies that suit them, and unseen ones spread wider.
	widthPerDeviation = 1.1
)

// magnitudeOf is NaN for a flux that no galaxy has.
func magnitudeOf(flux float64) float64 {
	if m := engine.ABMagnitude(flux); m > 0 && m < 40 {
		return m
	}
	return math.NaN()
}

// A regression holds the weighted sums for a least-squares line.
type regression struct{ n, x, y, xx, xy, yy float64 }

func (l *regression) add(w, x, y float64) {
	l.n += w
	l.x += w * x
	l.y += w * y
	l.xx += w * x * x
	l.xy += w * x * y
	l.yy += w * y * y
}

// pool adds another's points, with their x moved by dx.
func (l *regression) pool(w, dx float64, o regression) {
	l.n += w * o.n
	l.x += w * (o.x + dx*o.n)
	l.y += w * o.y
	l.yy += w * o.yy
	l.xx += w * (o.xx + 2*dx*o.x + dx*dx*o.n)
	l.xy += w * (o.xy + dx*o.y)
}

// imagine adds points about y = level, with a deviation.
func (l *regression) imagine(n, x, level, deviation float64) {
	for _, side := range [][2]float64{{-1, -1}, {-1, 1}, {1, -1}, {1, 1}} {
		l.add(n/4, x+side[0], level+side[1]*deviation)
	}
}

// solve returns the line of slope cov(x, y)/var(x) through the means, and the scatter about it.
func (l regression) solve() (atZero, slope, deviation float64) {
	x := l.x / l.n
	y := l.y / l.n
	covariance := l.xy/l.n - x*y
	slope = covariance / (l.xx/l.n - x*x)
	unexplained := l.yy/l.n - y*y - slope*covariance
	return y - slope*x, slope, math.Sqrt(max(unexplained, 1e-4))
}

// FitPrior fits a smooth trend of ln z with magnitude, and for each group a share
// and a linear departure from the trend. It returns nil if there are no tallies.
func FitPrior(tallies []Tally, groups int) *PriorFit {
	if len(tallies) == 0 {
		return nil
	}
	p := &PriorFit{}
	p.placeKnots(tallies)
	trend, deviation := p.fitTrend(tallies)
	departures := make([]regression, groups)
	counts := make([][priorKnots]float64, groups)
	var totals [priorKnots]float64
	var total float64
	for _, t := range tallies {
		at := p.position(t.Magnitude)
		below, part := locate(priorKnots, at)
		magnitude := float64(below)*p.spacing + part*p.spacing
		departure := (t.LogZ - interpolate(trend, at)) / interpolate(deviation, at)
		departures[t.Group].add(t.Count, magnitude, departure)
		counts[t.Group][below] += t.Count * (1 - part)
		counts[t.Group][below+1] += t.Count * part
		totals[below] += t.Count * (1 - part)
		totals[below+1] += t.Count * part
		total += t.Count
	}
	for g, d := range departures {
		overall := (d.n + 0.5) / (total + 0.5*float64(groups))
		d.imagine(imagined, d.x/max(d.n, 1e-9), 0, 1)
		offset, slope, scatter := d.solve()
		row := make([]spread, priorKnots)
		for j := range row {
			const farthest = 2.5 // deviations, so that a slope is not followed for ever
			departure := min(max(offset+slope*float64(j)*p.spacing, -farthest), farthest)
			weight := float64(groups) // of the overall share, in galaxies
			row[j] = spread{
				share:  (p.smooth(&counts[g], j) + weight*overall) / (p.smooth(&totals, j) + weight),
				centre: trend[j] + departure*deviation[j], width: widthPerDeviation * scatter * deviation[j],
			}
		}
		p.groups = append(p.groups, row)
	}
	return p
}

// FitPriorRobustly repeats FitPrior with the weights of Student's t. Broad groups
// need that: their tail of low redshifts would drag the centre down. With 7 degrees
// of freedom, a tally x widths from the centre has the weight (7 + 1) / (7 + x²).
func FitPriorRobustly(tallies []Tally, groups int) *PriorFit {
	const rounds = 8
	p := FitPrior(tallies, groups)
	weighted := slices.Clone(tallies)
	for range rounds {
		for i, t := range tallies {
			x, _ := p.standardise(t.Group, t.Magnitude, t.LogZ)
			weighted[i].Count = t.Count * 8 / (7 + x*x)
		}
		p = FitPrior(weighted, groups)
	}
	return p
}

// placeKnots spans all but the rarest magnitudes.
func (p *PriorFit) placeKnots(tallies []Tally) {
	const judged, leastSpan = 2000, 1
	var mags []float64
	for i := 0; i < len(tallies); i += 1 + len(tallies)/judged {
		mags = append(mags, tallies[i].Magnitude)
	}
	slices.Sort(mags)
	p.first = mags[len(mags)/500]
	p.spacing = max(mags[len(mags)-1-len(mags)/500]-p.first, leastSpan) / (priorKnots - 1)
}

func (p *PriorFit) position(magnitude float64) float64 { return (magnitude - p.first) / p.spacing }

func (p *PriorFit) closeness(i, j int) float64 {
	x := float64(i-j) * p.spacing / bandwidth
	return math.Exp(-x * x / 2)
}

func (p *PriorFit) smooth(counts *[priorKnots]float64, j int) (sum float64) {
	for i, count := range counts {
		sum += p.closeness(i, j) * count
	}
	return sum
}

// fitTrend is a local regressionar regression, which falls back on the global one.
func (p *PriorFit) fitTrend(tallies []Tally) (trend, deviation []float64) {
	var bins [priorKnots]regression
	var all regression
	for _, t := range tallies {
		at := min(max(p.position(t.Magnitude), 0), priorKnots-1)
		j := math.Round(at)
		bins[int(j)].add(t.Count, (at-j)*p.spacing, t.LogZ)
		all.add(t.Count, at*p.spacing, t.LogZ)
	}
	all.imagine(1, all.x/all.n, all.y/all.n, 1)
	atFirst, slope, scatter := all.solve()
	for j := range priorKnots {
		var local regression
		for i, bin := range bins {
			local.pool(p.closeness(i, j), float64(i-j)*p.spacing, bin)
		}
		local.imagine(imagined, 0, atFirst+slope*float64(j)*p.spacing, scatter)
		centre, _, spread := local.solve()
		trend = append(trend, centre)
		deviation = append(deviation, spread)
	}
	return trend, deviation
}

// density is that of engine.PopulationPrior, but for a constant. A nil prior is flat.
// It is Student's t with 7 degrees of freedom in x = (ln z - centre) / width:
//
//	share / width · (1 + x²/7)⁻⁴
func (p *PriorFit) density(group int, magnitude, logZ float64) float64 {
	if p == nil {
		return 1
	}
	x, height := p.standardise(group, magnitude, logZ)
	q := 1 + x*x/7
	return height / (q * q * q * q)
}

// standardise returns the distance from the group's centre in widths, and its share over its width.
func (p *PriorFit) standardise(group int, magnitude, logZ float64) (x, height float64) {
	below, part := locate(priorKnots, p.position(magnitude))
	a := p.groups[group][below]
	b := p.groups[group][below+1]
	inverseWidth := (1-part)/a.width + part/b.width
	return (logZ - (1-part)*a.centre - part*b.centre) * inverseWidth, ((1-part)*a.share + part*b.share) * inverseWidth
}

// Table gives the prior in the engine's form. One more magnitude at each end
// continues the usual trend with a wider spread, since no galaxy was seen there.
func (p *PriorFit) Table() (magnitudes []float64, populations [][]engine.Population) {
	const beyond, growth, widening = 3, 0.25, 2 // magnitudes; ln z for each; a factor
	for j := range priorKnots {
		magnitudes = append(magnitudes, p.first+float64(j)*p.spacing)
	}
	magnitudes = slices.Concat([]float64{p.first - beyond}, magnitudes, []float64{magnitudes[priorKnots-1] + beyond})
	outside := func(s spread, side float64) []spread {
		return []spread{{s.share, s.centre + side*beyond*growth, s.width * widening}}
	}
	for _, group := range p.groups {
		var row []engine.Population
		for _, s := range slices.Concat(outside(group[0], -1), group, outside(group[priorKnots-1], 1)) {
			row = append(row, engine.Population{Share: rounded(s.share), Median: rounded(math.Exp(s.centre)), Width: rounded(s.width)})
		}
		populations = append(populations, row)
	}
	for j := range magnitudes {
		magnitudes[j] = rounded(magnitudes[j])
	}
	return magnitudes, populations
}
