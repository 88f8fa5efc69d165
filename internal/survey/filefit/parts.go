package filefit

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// Describe adds to the user's choices all that they came to: the bands, the curves, and the columns that are copied.
func (j Job) Describe(choices []catalog.Keyword) ([]catalog.Keyword, error) {
	copied, err := j.CopiedColumns()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, column := range copied {
		if column >= 0 {
			c := j.Table.Columns()[column]
			names = append(names, strings.TrimSpace(c.Name+" "+c.Unit))
		}
	}
	j.Origin = choices
	j.keywords = nil
	keywords := append(j.provenance(), catalog.Keyword{Name: "copied", Value: strings.Join(names, ", ")})
	for i, f := range j.Magnitudes {
		keywords = append(keywords, catalog.Keyword{Name: fmt.Sprint("magnitude", i+1), Value: describeCurve(f.Entry, f.Filter.Curve())})
	}
	return keywords, nil
}

// ForParts returns a job to be run on many tables with the binding of this one's. It describes the curves only once.
func (j Job) ForParts() Job {
	j.keywords = j.provenance()
	return j
}

// Merge adds the report of a later part of the same catalogue.
func (r *Report) Merge(other *Report, part string) {
	r.Rows += other.Rows
	r.Failed += other.Failed
	r.AtEdge += other.AtEdge
	r.PoorFits += other.PoorFits
	r.TooBright += other.TooBright
	for class, rows := range other.Classes {
		r.Classes[class] += rows
	}
	mergeTallies(&r.failures, other.failures, part)
	mergeTallies(&r.warnings, other.warnings, part)
}

func mergeTallies[K comparable](sums *map[K]*tally, others map[K]*tally, part string) {
	if *sums == nil {
		*sums = map[K]*tally{}
	}
	for cause, other := range others {
		if (*sums)[cause] == nil {
			(*sums)[cause] = &tally{first: other.first, within: " of " + part}
		}
		(*sums)[cause].rows += other.rows
	}
}
