package astro

import "math"

// A Medium is a model of the mean absorption by intergalactic hydrogen.
type Medium struct {
	// Edges are the rest wavelengths, in descending order, at which the depth
	// jumps or bends. There is no absorption above the first.
	Edges []float64
	// Depth is the optical depth at an observed wavelength, for a source at z.
	Depth func(wavelength, z float64) float64
}

// Madau1995 has the four lines of Madau (1995), and his fit to the continuum.
var Madau1995 = &Medium{Edges: []float64{1216, 1026, 973, 950, madauLimit}, Depth: madauDepth}

const madauLimit = 912

var madauLines = [...]struct{ wavelength, strength float64 }{{1216, 3.6e-3}, {1026, 1.7e-3}, {973, 1.2e-3}, {950, 9.3e-4}}

func madauDepth(wavelength, z float64) (depth float64) {
	source := 1 + z
	for _, line := range madauLines {
		if x := wavelength / line.wavelength; x > 1 && x < source {
			depth += line.strength * power(x, 3.46)
		}
	}
	x := max(wavelength/madauLimit, 1)
	if x >= source {
		return depth
	}
	rise := func(p float64) float64 { return power(source, p) - power(x, p) }
	return depth + max(x*x*x*(0.25*rise(0.46)+0.7*rise(-1.32))+9.4*x*math.Sqrt(x)*rise(0.18)-0.023*rise(1.68), 0)
}

// Inoue2014 has the forest and the damped systems of Inoue et al. (2014).
var Inoue2014 = &Medium{Edges: inoueEdges(), Depth: inoueDepth}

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

func inoueDepth(wavelength, z float64) (depth float64) {
	source := 1 + z
	if wavelength >= inoueLines[0].wavelength*source {
		return 0
	}
	seen := forestPowers(wavelength)
	for i := range inoueLines {
		line := &inoueLines[i]
		rest := &inouePowers[i]
		x := wavelength / line.wavelength
		if x >= source {
			break
		}
		if x > 1 {
			depth += line.forest*max(seen[0]*rest[0], seen[1]*rest[1], seen[2]*rest[2]) + line.damped*x*x*max(x/3, 1)
		}
	}
	if x := max(wavelength/inoueLimit, 1); x < source {
		depth += max(forestContinuum(x, source), 0) + max(dampedContinuum(x, source), 0)
	}
	return depth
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

// The continuum terms take 1 + z of the nearest absorber, x, and of the source.
func forestContinuum(x, source float64) float64 {
	var far, near float64
	switch {
	case source < 2.2:
		far = -0.3248 * power(source, -0.9)
	case source < 5.7:
		far = 2.545e-2*power(source, 1.6) - 0.2496
	default:
		far = 5.221e-4*power(source, 3.4) - 3.140e-2
	}
	switch {
	case x < 2.2:
		near = 0.3248 * power(x, -0.9)
	case x < 5.7:
		near = 0.2496 - 2.545e-2*power(x, 1.6)
	default:
		near = 3.140e-2 - 5.221e-4*power(x, 3.4)
	}
	return (far + near) * power(x, 2.1)
}

func dampedContinuum(x, source float64) float64 {
	fall := power(x, -0.3)
	if source < 3 {
		return 0.2113*source*source - 0.07661*power(source, 2.3)*fall - 0.1347*x*x
	}
	far := 0.04696*source*source*source - 0.01779*power(source, 3.3)*fall
	if x < 3 {
		return far + 0.6340 - 0.1347*x*x - 0.2905*fall
	}
	return far - 0.02916*x*x*x
}

// power is quicker than math.Pow, for a positive x.
func power(x, p float64) float64 { return math.Exp(p * math.Log(x)) }
