// Package holdout keeps the galaxies on which accuracy is measured out of
// everything that is fitted. Not all catalogues have positions, so redshift and
// brightness decide.
package holdout

import (
	"math"
	"slices"
)

// Marks are what a galaxy is recognised by.
type Marks struct {
	Redshift   float64
	Magnitudes map[string]float64 // by filter, without the missing ones
}

// A Tolerance is how far apart two catalogues may put one galaxy.
type Tolerance struct{ Redshift, Magnitude float64 }

// Without returns the galaxies that cannot be a scored one. A galaxy can be if
// it agrees in redshift and in every filter that both have, of which there must be one.
func Without[Galaxy any](galaxies, scored []Galaxy, marksOf func(Galaxy) Marks, t Tolerance) []Galaxy {
	scoredMarks := make([]Marks, len(scored))
	for i, g := range scored {
		scoredMarks[i] = marksOf(g)
	}
	return slices.DeleteFunc(slices.Clone(galaxies), func(g Galaxy) bool {
		marks := marksOf(g)
		return slices.ContainsFunc(scoredMarks, func(other Marks) bool { return t.matches(marks, other) })
	})
}

func (t Tolerance) matches(a, b Marks) bool {
	if !(math.Abs(a.Redshift-b.Redshift) < t.Redshift) {
		return false
	}
	shared := 0
	for filter, magnitude := range a.Magnitudes {
		other, ok := b.Magnitudes[filter]
		if !ok {
			continue
		}
		if math.Abs(magnitude-other) > t.Magnitude {
			return false
		}
		shared++
	}
	return shared > 0
}
