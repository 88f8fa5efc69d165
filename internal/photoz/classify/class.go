// Package classify tells galaxies, stars and quasars apart by their evidences, and
// learns to do so from sources of known class. docs/classes.md has the formulas.
package classify

import (
	"slices"
	"strings"
)

// A Class is a kind of source.
type Class int

// The classes.
const (
	Galaxy Class = iota
	Star
	Quasar
	classCount = 3
)

var classNames = [classCount]string{"galaxy", "star", "quasar"}

func (c Class) String() string { return classNames[c] }

// otherNames are those that surveys use.
var otherNames = [classCount][]string{{"gal", "galaxies"}, {"stars"}, {"qso", "quasars", "agn"}}

// ParseClass reads a name, in any letter case.
func ParseClass(name string) (c Class, ok bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	for c := range Class(classCount) {
		if name == classNames[c] || slices.Contains(otherNames[c], name) {
			return c, true
		}
	}
	return 0, false
}

// A Result is the verdict on one source.
type Result struct {
	// Class is the most probable.
	Class Class
	// Probabilities are by class, and sum to 1.
	Probabilities [classCount]float64
	// QuasarRedshift holds if the source is a quasar. It is NaN if no quasar can be compared with it.
	QuasarRedshift float64
}
