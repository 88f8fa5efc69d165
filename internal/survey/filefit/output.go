package filefit

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// A resultColumn is one column of a summary.
type resultColumn struct {
	name  string
	kind  catalog.Type
	value func(s *engine.Summary, templates []library.Template) catalog.Value
}

// Single precision holds more digits than any of these numbers deserves.
func number(name string, get func(*engine.Summary) float64) resultColumn {
	return resultColumn{name, catalog.Real, func(s *engine.Summary, _ []library.Template) catalog.Value {
		x := get(s)
		return catalog.Value{Float: x, Null: math.IsNaN(x)}
	}}
}

func flag(name string, get func(*engine.Summary) bool) resultColumn {
	return resultColumn{name, catalog.Int, func(s *engine.Summary, _ []library.Template) (v catalog.Value) {
		if get(s) {
			v.Int = 1
		}
		return v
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
	{"template", catalog.Text, func(s *engine.Summary, templates []library.Template) catalog.Value {
		return catalog.Value{Text: templates[s.Best.Template].Name}
	}},
	{"bands", catalog.Int, func(s *engine.Summary, _ []library.Template) catalog.Value {
		return catalog.Value{Int: int64(s.Best.Bands)}
	}},
	flag("poor_fit", func(s *engine.Summary) bool { return s.Best.PoorFit }),
	flag("at_edge", func(s *engine.Summary) bool { return s.AtEdge }),
}

var (
	posteriorColumns = []catalog.Column{{Name: "Redshift", Type: catalog.Real}, {Name: "Probability", Type: catalog.Float}}
	statusColumns    = []catalog.Column{{Name: "status", Type: catalog.Int}, {Name: "reason", Type: catalog.Text}}
)

type output struct {
	catalog.Writer
	job       Job
	redshifts []float64
	results   int // columns between the copied ones and the status
	row       []catalog.Value
	report    Report
}

func newOutput(j Job, copied []int, w io.Writer, name string) (out *output, err error) {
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
	return out, err
}

func (o *output) write(g *galaxy) error {
	o.report.add(g)
	o.row = append(o.row[:0], g.copied...)
	null := catalog.Value{Null: true}
	fitted := catalog.Value{}
	if g.failure != nil {
		o.row = append(o.row, slices.Repeat([]catalog.Value{null}, o.results)...)
		o.row = append(o.row, catalog.Value{Int: int64(g.failure.Code)}, catalog.Value{Text: g.failure.Cause})
		o.row = o.job.transform.appendValue(o.row, g)
		return o.Write(o.job.appendClass(o.job.distribution.appendValues(o.row, g), g))
	}
	if !o.job.Posteriors {
		for _, c := range summaryColumns {
			o.row = append(o.row, c.value(&g.summary, o.job.Setup.Templates))
		}
		o.row = append(append(o.row, g.magnitudes...), fitted, null)
		o.row = o.job.transform.appendValue(o.row, g)
		o.row = o.job.appendClass(o.job.distribution.appendValues(o.row, g), g)
		return o.Write(o.row)
	}
	for i, z := range o.redshifts {
		o.row = append(o.row[:len(g.copied)], catalog.Value{Float: z}, catalog.Value{Float: g.posterior[i]}, fitted, null)
		if err := o.Write(o.row); err != nil {
			return err
		}
	}
	return nil
}
