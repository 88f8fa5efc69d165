package library

import (
	"fmt"

	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
)

// Added describes a curve that was just added.
type Added struct {
	Entry
	Summary string // how its file was understood, so that a wrong unit shows
	Doubts  []string
}

// ultravioletLimit is where the atmosphere closes. Near-infrared bands in nm lie below it too.
const ultravioletLimit = 3000

func describeAdded(c curve, file curvefile.File) Added {
	added := Added{Entry: c.Entry}
	if c.Kind == KindTemplate {
		from, to := c.template.Curve().Range()
		added.Summary = fmt.Sprintf("%d points, %.0f to %.0f Angstrom, read as %v", c.template.Curve().Len(), from, to, file.Flux)
		return added
	}
	from, to := c.filter.Range()
	pivot := c.filter.Pivot()
	added.Summary = fmt.Sprintf("%d points, %.0f to %.0f Angstrom, pivot %.1f, %v counting", c.filter.Curve().Len(), from, to, pivot, c.filter.Detector())
	standard, isStandard := StandardFilter(c.Name)
	if isStandard {
		added.Doubts = append(added.Doubts, fmt.Sprintf("the name %s now gives your curve; the standard one, of pivot %.0f, is %s", c.Name, standard.Pivot, withSuffix(standard.Name)))
	}
	if file.Unit == 0 && pivot < ultravioletLimit {
		added.Doubts = append(added.Doubts, "the file gives no unit, and in Angstrom this is an ultraviolet band: if it is in nm, add it again with that unit")
	}
	return added
}
