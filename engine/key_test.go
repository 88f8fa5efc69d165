package engine

import "testing"

func TestTemplateKeysDoNotDependOnTheTemplateBefore(t *testing.T) {
	for _, c := range []Curve{
		{[]float64{1, 2, 3}, []float64{1, 1, 1}},
		{[]float64{1, 2, 3}, []float64{1, 2, 1}},
		{[]float64{1, 2, 4}, []float64{1, 2, 1}},
		{[]float64{1, 2}, []float64{1, 2}},
	} {
		if got, want := templateKey(c), keyOf("template", c.wavelength, c.value); got != want {
			t.Errorf("%v has the key %v, want %v", c, got, want)
		}
	}
}
