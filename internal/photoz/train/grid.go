package train

import (
	"errors"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// Training works on a grid that is even in ln(wavelength), so that a redshift is
// a shift by a whole number of points.
const (
	logStep = 0.004
	// The grid goes no further than these, in Angstrom.
	shortestWavelength, longestWavelength = 90, 3e5
	// subsamples is the number of values that are averaged for one point.
	subsamples = 16
)

type grid struct {
	first  float64
	points int
	knots  []knot
	places []place // by point
}

// newGrid spans what all the templates cover.
func newGrid(templates []*engine.Template) (grid, error) {
	var first, last float64 = shortestWavelength, longestWavelength
	for _, t := range templates {
		from, to := t.Curve().Range()
		first = max(first, from)
		last = min(last, to)
	}
	if last < 2*first {
		return grid{}, errors.New("the templates have too few wavelengths in common")
	}
	g := grid{first: first, points: 1 + int(math.Log(last/first)/logStep)}
	g.placeKnots()
	return g, nil
}

func (g *grid) wavelength(point float64) float64 { return g.first * math.Exp(point*logStep) }
func (g *grid) point(wavelength float64) float64 { return math.Log(wavelength/g.first) / logStep }

func shiftOf(z float64) int { return int(math.Round(math.Log1p(z) / logStep)) }

// edges returns the limits of each point's interval, within the grid.
func (g *grid) edges() []float64 {
	edges := make([]float64, g.points+1)
	for i := range edges {
		edges[i] = g.wavelength(min(max(float64(i)-0.5, 0), float64(g.points-1)))
	}
	return edges
}

// resample averages a spectrum between edges, which keeps the flux of narrow
// lines. The mean of the result is 1.
func resample(c engine.Curve, edges []float64) []float64 {
	values := make([]float64, len(edges)-1)
	var total float64
	next := 1
	for i := range values {
		for x := edges[i]; x < edges[i+1] && next < c.Len(); {
			x0, y0 := c.Point(next - 1)
			x1, y1 := c.Point(next)
			if x1 <= x {
				next++
				continue
			}
			end := min(x1, edges[i+1])
			middle := (x + end) / 2
			values[i] += (end - x) * (y0 + (y1-y0)*(middle-x0)/(x1-x0))
			x = end
		}
		values[i] = max(values[i], 0) / (edges[i+1] - edges[i])
		total += values[i]
	}
	for i := range values {
		if total > 0 {
			values[i] *= float64(len(values)) / total
		}
	}
	return values
}

// colour is near U - V at rest, in AB magnitudes, or zero if the spectrum has none.
func (g *grid) colour(spectrum []float64) float64 {
	mean := func(from, to float64) (fnu float64) {
		first := max(int(g.point(from)), 0)
		last := min(int(g.point(to)), g.points-1)
		for i := first; i <= last; i++ {
			fnu += spectrum[i] * math.Exp(2*logStep*float64(i)) / float64(last+1-first)
		}
		return fnu
	}
	u := mean(3200, 3900)
	v := mean(5000, 5900)
	if u > 0 && v > 0 {
		return physics.MagPerFlux * math.Log(v/u)
	}
	return 0
}

// A window turns a spectrum on the grid into a flux, on a scale common to all filters.
type window struct {
	first   int
	weights []float64
}

func (g *grid) window(f *engine.Filter) window {
	from, to := f.Range()
	w := window{first: int(math.Floor(g.point(from)))}
	w.weights = make([]float64, int(math.Floor(g.point(to)))-w.first+2)
	var norm float64
	for i := range (len(w.weights) - 1) * subsamples {
		at := (float64(i) + 0.5) / subsamples
		wavelength := g.wavelength(float64(w.first) + at)
		response := f.Curve().At(wavelength)
		if f.Detector() == engine.EnergyCounting {
			response /= wavelength
		}
		norm += response
		below := i / subsamples
		part := at - math.Floor(at)
		w.weights[below] += response * wavelength * wavelength * (1 - part)
		w.weights[below+1] += response * wavelength * wavelength * part
	}
	for i := range w.weights {
		w.weights[i] /= norm
	}
	return w
}

// atRest returns the window in the frame of a source, behind the medium.
func (g *grid) atRest(w window, shift int, medium engine.IGM) (rest window, covered bool) {
	const lymanAlpha = 1217
	rest = window{w.first - shift, w.weights}
	if rest.first < 0 || rest.first+len(rest.weights) > g.points || math.IsNaN(w.weights[0]) {
		return rest, false
	}
	if medium != engine.NoIGM && g.wavelength(float64(rest.first)) < lymanAlpha {
		rest.weights = make([]float64, len(w.weights))
		for i, weight := range w.weights {
			rest.weights[i] = weight * medium.Transmission(g.wavelength(float64(w.first+i)), math.Expm1(float64(shift)*logStep))
		}
	}
	return rest, true
}

// interpolate reads values that are evenly spaced, at a position in units of the spacing.
func interpolate(values []float64, at float64) float64 {
	below, part := locate(len(values), at)
	return values[below]*(1-part) + values[below+1]*part
}

func locate(count int, at float64) (below int, part float64) {
	at = min(max(at, 0), float64(count-1))
	below = min(int(at), count-2)
	return below, at - float64(below)
}
