package filefit

import (
	"io"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// summaryColumns are filled by addSummary. Single precision holds more digits than any of these numbers deserves.
var summaryColumns = slices.Concat(
	columnsOf(catalog.Real, "z_phot", "z_ml", "z_mean", "z_median", "z_sigma"),
	columnsOf(catalog.Real, "z_low68", "z_high68", "z_low95", "z_high95"),
	columnsOf(catalog.Real, "odds", "z_second", "chi2"),
	columnsOf(catalog.Text, "template"),
	columnsOf(catalog.Int, "bands", "poor_fit", "at_edge"),
)

func addSummary(row *cells, s *engine.Summary, templateNames []string) {
	row.addNumbers(s.Peak, s.Best.Redshift, s.Mean, s.Median, s.StdDev)
	row.addNumbers(s.Low68, s.High68, s.Low95, s.High95)
	row.addNumbers(s.Odds, s.SecondPeak, s.Best.Chi2)
	row.add().Text = templateNames[s.Best.Template]
	row.add().Int = int64(s.Best.Bands)
	row.addFlag(s.Best.PoorFit)
	row.addFlag(s.AtEdge)
}

func columnsOf(kind catalog.Type, names ...string) (columns []catalog.Column) {
	for _, name := range names {
		columns = append(columns, catalog.Column{Name: name, Type: kind})
	}
	return columns
}

var (
	posteriorColumns = []catalog.Column{{Name: "Redshift", Type: catalog.Real}, {Name: "Probability", Type: catalog.Float}}
	statusColumns    = []catalog.Column{{Name: "status", Type: catalog.Int}, {Name: "reason", Type: catalog.Text}}
)

type output struct {
	catalog.Writer
	lines         *catalog.LineWriter // the Writer, if the format is text
	job           *Job
	redshifts     []float64
	templateNames []string
	results       int // columns between the copied ones and the status
	width         int // no row has more values
	row           cells
}

func newOutput(j *Job, copied []int, w io.Writer, name string) (out *output, err error) {
	results := posteriorColumns
	if !j.Posteriors {
		results = slices.Concat(summaryColumns, j.magnitudeColumns())
	}
	out = &output{job: j, redshifts: j.Setup.Config.Redshifts(), results: len(results)}
	out.templateNames = packNames(j.Setup.Templates)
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
	out.width = len(columns) + j.distribution.length()
	var keywords []catalog.Keyword
	if catalog.HoldsKeywords(name) { // the curves' checksums take a fifth of a small fit's time
		keywords = j.provenance()
	}
	out.Writer, err = j.distribution.newWriter(w, name, columns, keywords)
	out.lines, _ = out.Writer.(*catalog.LineWriter)
	return out, err
}

// packNames puts the names side by side in memory. The fits push scattered ones out of the processor's cache.
func packNames(templates []library.Template) []string {
	names := make([]string, len(templates))
	for i := range templates {
		names[i] = templates[i].Name
	}
	packed := strings.Join(names, "")
	for i, name := range names {
		names[i] = packed[:len(name)]
		packed = packed[len(name):]
	}
	return names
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
	row.start(o.width)
	*row = append(*row, g.copied...)
	switch {
	case g.failure != nil:
		row.addNulls(o.results)
	case o.job.Posteriors:
		row.add().Float = o.redshifts[n]
		row.add().Float = g.posterior[n]
	default:
		addSummary(row, &g.summary, o.templateNames)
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
