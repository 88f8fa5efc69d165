package astro

import (
	"math"
	"slices"
)

// Inoue2014 has the forest and the damped systems of Inoue et al. (2014).
var Inoue2014 = &Medium{Edges: inoueEdges(), Depth: inoueDepth, NewView: func() View { return new(inoueView) }}

const inoueLimit = 911.8

// inoueLines are the wavelength and the first coefficients of the forest and of
// the damped systems in their table 2. The others follow from continuity.
var inoueLines = [...]struct{ wavelength, forest, damped float64 }{
	{1215.670, 1.690e-2, 1.617e-4}, {1025.720, 4.692e-3, 1.545e-4}, {972.537, 2.239e-3, 1.498e-4},
	{949.743, 1.319e-3, 1.460e-4}, {937.803, 8.707e-4, 1.429e-4}, {930.748, 6.178e-4, 1.402e-4},
	{926.226, 4.609e-4, 1.377e-4}, {923.150, 3.569e-4, 1.355e-4}, {920.963, 2.843e-4, 1.335e-4},
	{919.352, 2.318e-4, 1.316e-4}, {918.129, 1.923e-4, 1.298e-4}, {917.181, 1.622e-4, 1.281e-4},
	{916.429, 1.385e-4, 1.265e-4}, {915.824, 1.196e-4, 1.250e-4}, {915.329, 1.043e-4, 1.236e-4},
	{914.919, 9.174e-5, 1.222e-4}, {914.576, 8.128e-5, 1.209e-4}, {914.286, 7.251e-5, 1.197e-4},
	{914.039, 6.505e-5, 1.185e-4}, {913.826, 5.868e-5, 1.173e-4}, {913.641, 5.319e-5, 1.162e-4},
	{913.480, 4.843e-5, 1.151e-4}, {913.339, 4.427e-5, 1.140e-4}, {913.215, 4.063e-5, 1.130e-4},
	{913.104, 3.738e-5, 1.120e-4}, {913.006, 3.454e-5, 1.110e-4}, {912.918, 3.199e-5, 1.101e-4},
	{912.839, 2.971e-5, 1.091e-4}, {912.768, 2.766e-5, 1.082e-4}, {912.703, 2.582e-5, 1.073e-4},
	{912.645, 2.415e-5, 1.065e-4}, {912.592, 2.263e-5, 1.056e-4}, {912.543, 2.126e-5, 1.048e-4},
	{912.499, 2.000e-5, 1.040e-4}, {912.458, 1.885e-5, 1.032e-4}, {912.420, 1.779e-5, 1.024e-4},
	{912.385, 1.682e-5, 1.017e-4}, {912.353, 1.593e-5, 1.009e-4}, {912.324, 1.510e-5, 1.002e-4},
}

func inoueEdges() (edges []float64) {
	for _, line := range inoueLines {
		edges = append(edges, line.wavelength)
	}
	return append(edges, inoueLimit)
}

func inoueDepth(wavelength, z float64) float64 {
	return (&sightline{wavelength: wavelength}).depth(&source{stretch: 1 + z})
}

type inoueView struct {
	sightlines []sightline
	z          float64 // of the last source
}

func (v *inoueView) Observe(wavelengths []float64) {
	v.sightlines = slices.Grow(v.sightlines[:0], len(wavelengths))
	for _, wavelength := range wavelengths {
		v.sightlines = append(v.sightlines, sightline{wavelength: wavelength})
	}
}

func (v *inoueView) Depths(depths []float64, z float64) {
	if z < v.z {
		for i := range v.sightlines {
			v.sightlines[i].lines = 0
			v.sightlines[i].lineDepth = 0
		}
	}
	v.z = z
	s := source{stretch: 1 + z}
	for i := range depths {
		depths[i] = v.sightlines[i].depth(&s)
	}
}

// A sightline is the absorption at one observed wavelength, of ever more distant sources.
type sightline struct {
	wavelength float64
	powers     [3]float64 // forestPowers, once a line is reached
	lines      int        // how many absorb in front of the last source
	lineDepth  float64    // the sum of their depths
	nearest    absorber   // of the continuum, once that is reached
}

func (l *sightline) depth(s *source) float64 {
	if l.wavelength >= inoueLines[0].wavelength*s.stretch {
		return 0
	}
	if l.lines < len(inoueLines) {
		l.addLines(s.stretch)
	}
	if l.nearest.x == 0 {
		x := max(l.wavelength/inoueLimit, 1)
		if x >= s.stretch {
			return l.lineDepth
		}
		l.nearest = newAbsorber(x)
	}
	if l.nearest.x >= s.stretch {
		return l.lineDepth
	}
	if s.dampedFall == 0 {
		s.findTerms()
	}
	return l.lineDepth + (atLeast(forestContinuum(&l.nearest, s), 0) + atLeast(dampedContinuum(&l.nearest, s), 0))
}

func (l *sightline) addLines(stretch float64) {
	if l.powers[0] == 0 {
		l.powers = forestPowers(l.wavelength)
	}
	seen := &l.powers
	depth := l.lineDepth
	i := l.lines
	for ; i < len(inoueLines); i++ {
		line := &inoueLines[i]
		rest := &inouePowers[i]
		x := l.wavelength / line.wavelength
		if x >= stretch {
			break
		}
		if x > 1 {
			forest := atLeast(atLeast(seen[0]*rest[0], seen[1]*rest[1]), seen[2]*rest[2])
			depth += line.forest*forest + line.damped*x*x*atLeast(x/3, 1)
		}
	}
	l.lines = i
	l.lineDepth = depth
}

// atLeast is several times as fast as max, which allows for NaN.
func atLeast(x, least float64) float64 {
	if x < least {
		return least
	}
	return x
}

// The forest's depth is the greatest of three power laws, which meet where an
// absorber's 1 + z is 2.2 and 5.7. Each is a product of a power of the observed
// wavelength and a factor for the line.
func forestPowers(x float64) [3]float64 {
	log := math.Log(x)
	return [3]float64{math.Exp(1.2 * log), math.Exp(3.7 * log), math.Exp(5.5 * log)}
}

var inouePowers = func() (factors [len(inoueLines)][3]float64) {
	second := math.Pow(2.2, 1.2-3.7)
	third := second * math.Pow(5.7, 3.7-5.5)
	for i, line := range inoueLines {
		p := forestPowers(1 / line.wavelength)
		factors[i] = [3]float64{p[0], second * p[1], third * p[2]}
	}
	return factors
}()

// An absorber holds the continuum's terms in x, which is 1 + z of the nearest gas that absorbs.
type absorber struct {
	x                   float64
	forest, forestScale float64
	dampedFall          float64
}

func newAbsorber(x float64) absorber {
	a := absorber{x: x, forestScale: power(x, 2.1), dampedFall: power(x, -0.3)}
	switch {
	case x < 2.2:
		a.forest = 0.3248 * power(x, -0.9)
	case x < 5.7:
		a.forest = 0.2496 - 2.545e-2*power(x, 1.6)
	default:
		a.forest = 3.140e-2 - 5.221e-4*power(x, 3.4)
	}
	return a
}

// A source holds the continuum's terms in its own 1 + z, once they are needed.
type source struct {
	stretch            float64
	forest, dampedFall float64
}

func (s *source) findTerms() {
	switch {
	case s.stretch < 2.2:
		s.forest = -0.3248 * power(s.stretch, -0.9)
	case s.stretch < 5.7:
		s.forest = 2.545e-2*power(s.stretch, 1.6) - 0.2496
	default:
		s.forest = 5.221e-4*power(s.stretch, 3.4) - 3.140e-2
	}
	if s.stretch < 3 {
		s.dampedFall = 0.07661 * power(s.stretch, 2.3)
	} else {
		s.dampedFall = 0.01779 * power(s.stretch, 3.3)
	}
}

func forestContinuum(a *absorber, s *source) float64 { return (s.forest + a.forest) * a.forestScale }

func dampedContinuum(a *absorber, s *source) float64 {
	x := a.x
	if s.stretch < 3 {
		return 0.2113*s.stretch*s.stretch - s.dampedFall*a.dampedFall - 0.1347*x*x
	}
	far := 0.04696*s.stretch*s.stretch*s.stretch - s.dampedFall*a.dampedFall
	if x < 3 {
		return far + 0.6340 - 0.1347*x*x - 0.2905*a.dampedFall
	}
	return far - 0.02916*x*x*x
}
