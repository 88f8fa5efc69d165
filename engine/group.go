package engine

import "fmt"

// Limits on a group of filters.
const (
	maxGroupName  = 200
	maxGroupWidth = 2 // magnitudes
)

func (s BandSettings) checkGroup() error {
	switch {
	case len(s.Group) > maxGroupName:
		return fmt.Errorf("the name of a group has at most %d bytes", maxGroupName)
	case !(s.GroupWidth >= 0 && s.GroupWidth <= maxGroupWidth):
		return fmt.Errorf("the width of a group's offset must be 0 to %d magnitudes, not %g", maxGroupWidth, s.GroupWidth)
	case s.Group == "" && s.GroupWidth > 0:
		return fmt.Errorf("an offset of width %g needs the name of a group", s.GroupWidth)
	}
	return nil
}

// hasGroups says that some filter of the observation shares an offset.
func (f *Fitter) hasGroups() bool {
	for _, b := range f.bands {
		if b.GroupWidth > 0 {
			return true
		}
	}
	return false
}

// groupCovariance is in the units of the smooth error, which the factor on all errors
// multiplies. A group's width is as stated, so that factor is taken out here.
func (f *Fitter) groupCovariance(a, b *boundFilter) float64 {
	if a.Group != b.Group {
		return 0
	}
	scale := f.config.refinements.errorScale()
	return a.GroupWidth * b.GroupWidth / (scale * scale)
}
