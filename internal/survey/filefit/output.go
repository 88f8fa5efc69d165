package filefit

import (
	"io"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// A resultColumn is one column of a summary.
type resultColumn struct {
	name string
	kind catalog.Type
	add  func(row *cells, s *engine.Summary, templates []library.Template)
}

// Single precision holds more digits than any of these numbers deserves.
func number(name string, get func(*engine.Summary) float64) resultColumn {
	return resultColumn{name, catalog.Real, func(row *cells, s *engine.Summary, _ []library.Template) { row.addNumber(get(s)) }}
}

func flag(name string, get func(*engine.Summary) bool) resultColumn {
	return resultColumn{name, catalog.Int, func(row *cells, s *engine.Summary, _ []library.Template) {
		v := row.add()
		if get(s) {
			v.Int = 1
		}
	}}
}

var summaryColumns = []resultColumn{
	number("z_phot", func(s *engine.Summary) float64 { return s.Peak }),
	number("z_ml", func(s *engine.Summary) float64 { return s.Best.Redshift }),
	number("z_mean", func(s *engine.Summary) float64 { return s.Mean }),
	number("z_median", func(s *engine.Summary) float64 { return s.Median }),
	number("z_sigma", func(s *engine.Summary) float64 { return s.StdDev }),
	number("z_low68", func(s *engine.Summary) float64 { return s.Low68 }),
	number("z_high68", func(s *engine.Summary) float64 { return s.High68 }),
	number("z_low95", func(s *engine.Summary) float64 { return s.Low95 }),
	number("z_high95", func(s *engine.Summary) float64 { return s.High95 }),
	number("odds", func(s *engine.Summary) float64 { return s.Odds }),
	number("z_second", func(s *engine.Summary) float64 { return s.SecondPeak }),
	number("chi2", func(s *engine.Summary) float64 { return s.Best.Chi2 }),
	{"template", catalog.Text, func(row *cells, s *engine.Summary, templates []library.Template) {
		row.add().Text = templates[s.Best.Template].Name
	}},
	{"bands", catalog.Int, func(row *cells, s *engine.Summary, _ []library.Template) { row.add().Int = int64(s.Best.Bands) }},
	flag("poor_fit", func(s *engine.Summary) bool { return s.Best.PoorFit }),
	flag("at_edge", func(s *engine.Summary) bool { return s.AtEdge }),
}

var (
	posteriorColumns = []catalog.Column{{Name: "Redshift", Type: catalog.Real}, {Name: "Probability", Type: catalog.Float}}
	statusColumns    = []catalog.Column{{Name: "status", Type: catalog.Int}, {Name: "reason", Type: catalog.Text}}
)

type output struct {
	catalog.Writer
	lines     *catalog.LineWriter // the Writer, if the format is text
	job       *Job
	redshifts []float64
	results   int // columns between the copied ones and the status
	row       cells
}

func newOutput(j *Job, copied []int, w io.Writer, name string) (out *output, err error) {
	results := posteriorColumns
	if !j.Posteriors {
		results = nil
		for _, c := range summaryColumns {
			results = append(results, catalog.Column{Name: c.name, Type: c.kind})
		}
		results = append(results, j.magnitudeColumns()...)
	}
	out = &output{job: j, redshifts: j.Setup.Config.Redshifts(), results: len(results)}
	columns := slices.Concat(results, statusColumns, j.transform.columns(), j.distribution.columns(), j.classColumns())
	for i, column := range copied {
		c := catalog.Column{Name: "row", Type: catalog.Int}
		if column >= 0 {
			c = j.Table.Columns()[column]
		}
		for slices.ContainsFunc(columns, func(other catalog.Column) bool { return strings.EqualFold(other.Name, c.Name) }) {
			c.Name = "input_" + c.Name
		}
		columns = slices.Insert(columns, i, c)
	}
	var keywords []catalog.Keyword
	if catalog.HoldsKeywords(name) { // the curves' checksums take a fifth of a small fit's time
		keywords = j.provenance()
	}
	out.Writer, err = j.distribution.newWriter(w, name, columns, keywords)
	out.lines, _ = out.Writer.(*catalog.LineWriter)
	return out, err
}

// print makes the lines of a batch, if the output is text. Several workers may call it at once.
func (o *output) print(w *worker, b *batch) {
	if o.lines == nil {
		return
	}
	b.lines = b.lines[:0]
	for i := range b.galaxies {
		g := &b.galaxies[i]
		for n := range o.rowsOf(g) {
			o.fill(&w.row, g, n)
			b.lines = o.lines.AppendLine(b.lines, w.row)
		}
	}
}

// write follows print.
func (o *output) write(b *batch) error {
	if o.lines != nil {
		return o.lines.WriteLines(b.lines)
	}
	for i := range b.galaxies {
		g := &b.galaxies[i]
		for n := range o.rowsOf(g) {
			o.fill(&o.row, g, n)
			if err := o.Write(o.row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *output) rowsOf(g *galaxy) int {
	if o.job.Posteriors && g.failure == nil {
		return len(o.redshifts)
	}
	return 1
}

// fill makes row n of those of a galaxy.
func (o *output) fill(row *cells, g *galaxy, n int) {
	*row = append((*row)[:0], g.copied...)
	switch {
	case g.failure != nil:
		row.addNulls(o.results)
	case o.job.Posteriors:
		row.add().Float = o.redshifts[n]
		row.add().Float = g.posterior[n]
	default:
		for i := range summaryColumns {
			summaryColumns[i].add(row, &g.summary, o.job.Setup.Templates)
		}
		*row = append(*row, g.magnitudes...)
	}
	addStatus(row, g.failure)
	if o.job.Posteriors && g.failure == nil {
		return
	}
	o.job.transform.addValue(row, g)
	o.job.distribution.addValues(row, g)
	o.job.addClass(row, g)
}

func addStatus(row *cells, failure *engine.Failure) {
	if failure == nil {
		row.add().Int = 0
		row.addNulls(1)
		return
	}
	row.add().Int = int64(failure.Code)
	row.add().Text = failure.Cause
}
