package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const testedSize = 0.1

// randomFactor puts some bands at one wavelength, and raises errors that are too small for it.
func randomFactor(r *rand.Rand, values, errors []float64, inFlux bool) *SmoothFactor {
	values[0] = math.Abs(values[0]) + 1
	errors[0] = min(errors[0], 1)
	factor := new(SmoothFactor)
	position := -5 * r.Float64()
	for _, i := range r.Perm(len(values)) {
		errors[i] = max(errors[i], 0.01)
		precision := 1 / errors[i]
		if inFlux {
			precision *= max(values[i], 0)
		}
		position += max(r.NormFloat64(), 0)
		factor.Bands = append(factor.Bands, SmoothBand{i, position, math.Exp(position), precision})
	}
	if !factor.Factor(testedSize) {
		panic("the factor was refused")
	}
	return factor
}

// denseCovariance follows the definition of a SmoothFactor.
func denseCovariance(bands []SmoothBand) *mat.Dense {
	n := len(bands)
	var signal float64
	for _, b := range bands {
		signal += b.Precision * b.Precision
	}
	kernel := mat.NewDense(n, n, nil)
	projection := mat.NewDense(n, n, nil)
	identity := mat.NewDense(n, n, nil)
	for i, a := range bands {
		identity.Set(i, i, 1)
		for j, b := range bands {
			distance := math.Abs(a.Position - b.Position)
			kernel.Set(i, j, testedSize*testedSize*a.Precision*b.Precision*(1+distance)*math.Exp(-distance))
			projection.Set(i, j, identity.At(i, j)-a.Precision*b.Precision/signal)
		}
	}
	covariance := new(mat.Dense)
	covariance.Product(projection, kernel, projection)
	covariance.Add(covariance, identity)
	return covariance
}

func TestSmoothFactorAgreesWithTheDenseMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		n := 2 + r.IntN(Lanes-1)
		drawn := randomBlocks(r, 3, -1)
		values, errors, x := drawn[0][:n], drawn[1][:n], drawn[2][:n]
		floats.Scale(math.Pow(0.01, r.Float64()), errors)
		for i := range values {
			values[i] = min(values[i], 5)
		}
		factor := randomFactor(r, values, errors, r.IntN(2) == 0)
		covariance := denseCovariance(factor.Bands)
		var want mat.VecDense
		if err := want.SolveVec(covariance, mat.NewVecDense(n, x)); err != nil {
			t.Fatal(err)
		}
		if got := factor.solve(x); !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
			t.Fatalf("solved %g, want %g", got, want.RawVector().Data)
		}
		if want, _ := mat.LogDet(covariance); math.Abs(factor.LogDeterminant()-want) > 1e-9 {
			t.Fatalf("log determinant %g, want %g", factor.LogDeterminant(), want)
		}
	}
}

func TestSmoothFactorRefusesWhatWouldLoseDigits(t *testing.T) {
	for name, c := range map[string]struct{ size, precision float64 }{
		"an own error far below the smooth one": {0.1, 2000},
		"small errors of both kinds":            {1e-4, 1000},
		"no flux":                               {0.1, 0},
	} {
		factor := SmoothFactor{Bands: []SmoothBand{{0, 0, 1, c.precision}, {1, 1, math.E, c.precision}}}
		if factor.Factor(c.size) {
			t.Errorf("%s was accepted", name)
		}
	}
}
