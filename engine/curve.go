package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
)

// A Curve is an immutable function of wavelength: linear between its points
// and zero outside them. The zero Curve has no points.
type Curve struct {
	wavelength, value []float64
}

// stepWidth is the relative distance put between the two sides of a step.
const stepWidth = 1e-9

// NewCurve copies the points and sorts them by wavelength. A wavelength that
// is repeated with different values is a step, from the first to the last.
// Wavelengths must be positive, all numbers finite, and two wavelengths distinct.
func NewCurve(wavelength, value []float64) (Curve, error) {
	if len(wavelength) != len(value) {
		return Curve{}, fmt.Errorf("the curve has %d wavelengths but %d values", len(wavelength), len(value))
	}
	spaced := len(wavelength) >= 2 // in order, with no step
	for i, w := range wavelength {
		if !finite(w) || w <= 0 {
			return Curve{}, fmt.Errorf("point %d of the curve has the wavelength %g; it must be positive and finite", i+1, w)
		}
		if !finite(value[i]) {
			return Curve{}, errNotFinite(i, w, value[i])
		}
		spaced = spaced && (i == 0 || w > wavelength[i-1]*(1+stepWidth/2))
	}
	if spaced {
		return Curve{slices.Clone(wavelength), slices.Clone(value)}, nil
	}
	points := make([]point, len(wavelength))
	for i, w := range wavelength {
		points[i] = point{w, value[i]}
	}
	if len(points) > 0 && points[0].x > points[len(points)-1].x {
		slices.Reverse(points) // so that a step keeps its direction
	}
	if !slices.IsSorted(wavelength) {
		slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	}
	if len(points) == 0 || points[0].x == points[len(points)-1].x {
		return Curve{}, errors.New("a curve needs at least two different wavelengths")
	}
	return mergeRepeats(points), nil
}

// WithValues returns a curve at the same wavelengths, whose point i has value(i),
// which must be finite. The two share the memory of their wavelengths.
func (c Curve) WithValues(value func(i int) float64) (Curve, error) {
	values := make([]float64, c.Len())
	for i := range values {
		values[i] = value(i)
		if !finite(values[i]) {
			return Curve{}, errNotFinite(i, c.wavelength[i], values[i])
		}
	}
	return Curve{c.wavelength, values}, nil
}

func errNotFinite(i int, wavelength, value float64) error {
	return fmt.Errorf("point %d of the curve (wavelength %g) has the value %g", i+1, wavelength, value)
}

type point struct{ x, y float64 }

func mergeRepeats(points []point) Curve {
	c := Curve{make([]float64, 0, len(points)), make([]float64, 0, len(points))}
	add := func(x, y float64) {
		c.wavelength = append(c.wavelength, x)
		c.value = append(c.value, y)
	}
	for first := 0; first < len(points); {
		p := points[first]
		next := first + 1
		for next < len(points) && points[next].x <= p.x*(1+stepWidth/2) {
			next++
		}
		add(p.x, p.y)
		if last := points[next-1]; last.y != p.y {
			add(p.x*(1+stepWidth/2), last.y)
		}
		first = next
	}
	return c
}

// Len returns the number of points.
func (c Curve) Len() int { return len(c.wavelength) }

// Point returns point i, in order of wavelength.
func (c Curve) Point(i int) (wavelength, value float64) { return c.wavelength[i], c.value[i] }

// Wavelengths returns a copy of the wavelengths, in ascending order.
func (c Curve) Wavelengths() []float64 { return slices.Clone(c.wavelength) }

// Values returns a copy of the values, in order of wavelength.
func (c Curve) Values() []float64 { return slices.Clone(c.value) }

// Range returns the first and last wavelength.
func (c Curve) Range() (from, to float64) {
	if c.Len() == 0 {
		return 0, 0
	}
	return c.wavelength[0], c.wavelength[c.Len()-1]
}

// At returns the value at a wavelength.
func (c Curve) At(wavelength float64) float64 {
	i := sort.Search(c.Len(), func(i int) bool { return c.wavelength[i] >= wavelength })
	if i < c.Len() && c.wavelength[i] == wavelength {
		return c.value[i]
	}
	if i == 0 || i == c.Len() {
		return 0
	}
	t := (wavelength - c.wavelength[i-1]) / (c.wavelength[i] - c.wavelength[i-1])
	return c.value[i-1]*(1-t) + c.value[i]*t
}

// withoutNegatives sets negative values to zero. It refuses a curve that has
// none above zero, or one so far below that it cannot be noise.
func (c Curve) withoutNegatives() (Curve, error) {
	if c.Len() == 0 {
		return Curve{}, errors.New("the curve is empty")
	}
	lowest, peak := extremes(c.value)
	switch {
	case peak <= 0:
		return Curve{}, errors.New("the curve has no value above zero")
	case lowest < -0.1*peak:
		return Curve{}, fmt.Errorf("the curve falls to %g, too far below zero for noise (its peak is %g)", lowest, peak)
	case lowest >= 0:
		return c, nil
	}
	value := c.Values()
	for i, v := range value {
		value[i] = max(v, 0)
	}
	return Curve{c.wavelength, value}, nil
}

// extremes is several times as fast as slices.Min and Max, which allow for NaN.
func extremes(values []float64) (least, greatest float64) {
	least = values[0]
	greatest = values[0]
	for _, v := range values {
		if v < least {
			least = v
		}
		if v > greatest {
			greatest = v
		}
	}
	return least, greatest
}

func finite(x float64) bool { return x-x == 0 }
