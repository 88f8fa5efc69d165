package classify

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// knots are even in ln(wavelength). A correction is in magnitudes, linear between them and constant beyond.
type knots struct {
	from, step float64
	count      int
}

func (k knots) wavelength(i int) float64 { return k.from * math.Exp(k.step*float64(i)) }

func (k knots) places(wavelengths []float64) (places []place) {
	for _, w := range wavelengths {
		x := min(max(math.Log(w/k.from)/k.step, 0), float64(k.count-1))
		below := min(int(x), k.count-2)
		places = append(places, place{below, x - float64(below)})
	}
	return places
}

func corrected(spectrum []float64, places []place, correction []float64) []float64 {
	values := make([]float64, len(spectrum))
	for i, at := range places {
		values[i] = spectrum[i] * math.Exp(-physics.FluxPerMag*at.mix(correction[at.below], correction[at.below+1]))
	}
	return values
}

// A flexibility is the size to expect of a correction, in magnitudes: a part that
// neighbouring knots share, and a part that each has to itself.
type flexibility struct{ smooth, rough float64 }

func (f flexibility) covariance(k knots) *mat.Dense {
	const length = 0.3
	kernel := engine.SmoothError{Magnitudes: f.smooth, Length: length}
	c := mat.NewDense(k.count, k.count, nil)
	c.Apply(func(i, j int, _ float64) float64 {
		if i == j {
			return f.smooth*f.smooth + f.rough*f.rough
		}
		return kernel.Covariance(k.wavelength(i), k.wavelength(j))
	}, c)
	return c
}

// normalEquations say that the log likelihood of a correction c is gradientᵀc - cᵀ curvature c / 2.
type normalEquations struct {
	curvature *mat.Dense
	gradient  *mat.VecDense
}

func newNormalEquations(knots int) normalEquations {
	return normalEquations{mat.NewDense(knots, knots, nil), mat.NewVecDense(knots, nil)}
}

// marginal returns the equations for the rest of a correction, when a part of it with
// the prior covariance K is summed over. Both are multiplied by (I + curvature K)⁻¹.
func (e normalEquations) marginal(covariance *mat.Dense) (normalEquations, error) {
	n := e.gradient.Len()
	var factor mat.Dense
	factor.Mul(e.curvature, covariance)
	for i := range n {
		factor.Set(i, i, factor.At(i, i)+1)
	}
	var lu mat.LU
	lu.Factorize(&factor)
	rest := newNormalEquations(n)
	if err := lu.SolveTo(rest.curvature, false, e.curvature); err != nil {
		return rest, err
	}
	return rest, lu.SolveVecTo(rest.gradient, false, e.gradient)
}

// solveCorrections returns the most probable common + own correction of each spectrum.
// With g and H the marginal equations, its own is K (g - H common).
func (k *kind) solveCorrections(bySpectrum []normalEquations) (corrections [][]float64, err error) {
	own := k.own.covariance(k.knots)
	total := newNormalEquations(k.knots.count)
	marginals := make([]normalEquations, len(bySpectrum))
	for i, e := range bySpectrum {
		marginals[i], err = e.marginal(own)
		if err != nil {
			return nil, err
		}
		total.curvature.Add(total.curvature, marginals[i].curvature)
		total.gradient.AddVec(total.gradient, marginals[i].gradient)
	}
	shared := k.common.covariance(k.knots)
	total, err = total.marginal(shared)
	if err != nil {
		return nil, err
	}
	var common mat.VecDense
	common.MulVec(shared, total.gradient)
	for _, e := range marginals {
		var left, correction mat.VecDense
		left.MulVec(e.curvature, &common)
		left.SubVec(e.gradient, &left)
		correction.MulVec(own, &left)
		correction.AddVec(&correction, &common)
		values := correction.RawVector().Data
		for i, v := range values {
			values[i] = math.Round(v*1000) / 1000
		}
		corrections = append(corrections, values)
	}
	return corrections, nil
}

// rounded keeps four digits, which makes files short.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 3, 64), 64) // whatever is formatted parses
	return short
}
