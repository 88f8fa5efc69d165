package train

import (
	"math"
	"slices"
)

// A knot is a point of the grid. Corrections are linear between knots.
type knot struct {
	point int
	// line says that it lies on an emission line, with ordinary knots close on both sides.
	line bool
}

const (
	pointsPerKnot = 10
	lineHalfWidth = 2 // in points
)

// emissionLines are Lyman alpha, [OII], H beta, [OIII] and H alpha, in Angstrom.
var emissionLines = []float64{1216, 3727, 4861, 5000, 6563}

// placeKnots gives the strong lines knots of their own, since their strength varies
// far more than the continuum does.
func (g *grid) placeKnots() {
	last := g.points - 1
	for _, wavelength := range emissionLines {
		if at := int(math.Round(g.point(wavelength))); at > lineHalfWidth && at < last-lineHalfWidth {
			g.knots = append(g.knots, knot{point: at - lineHalfWidth}, knot{at, true}, knot{point: at + lineHalfWidth})
		}
	}
	nearLines := slices.Clone(g.knots)
	for at := pointsPerKnot; at < last; at += pointsPerKnot {
		if !slices.ContainsFunc(nearLines, func(k knot) bool { return max(k.point-at, at-k.point) < pointsPerKnot/2 }) {
			g.knots = append(g.knots, knot{point: at})
		}
	}
	g.knots = append(g.knots, knot{point: 0}, knot{point: last})
	slices.SortFunc(g.knots, func(a, b knot) int { return a.point - b.point })
	for j, k := range g.knots[1:] {
		from := g.knots[j].point
		for at := from; at < k.point; at++ {
			g.places = append(g.places, place{j, float64(at-from) / float64(k.point-from)})
		}
	}
	g.places = append(g.places, place{len(g.knots) - 2, 1})
}

// A place is a point's position between a knot and the next.
type place struct {
	below int
	part  float64
}

func (p place) in(values []float64) float64 {
	return values[p.below]*(1-p.part) + values[p.below+1]*p.part
}

// knotRange returns the knots that a window touches.
func (g *grid) knotRange(w window) (first, count int) {
	first = g.places[w.first].below
	return first, g.places[w.first+len(w.weights)-1].below + 2 - first
}

// addMoments splits the flux of a spectrum through a window among those knots.
func (g *grid) addMoments(moments []float32, w window, spectrum []float64) {
	first := g.places[w.first].below
	for i, weight := range w.weights {
		at := g.places[w.first+i]
		flux := weight * spectrum[w.first+i]
		moments[at.below-first] += float32(flux * (1 - at.part))
		moments[at.below-first+1] += float32(flux * at.part)
	}
}
