package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// A cell is one of the row that the user chose.
type cell struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// describeGalaxy fits again one galaxy of a query's result.
func (s *Server) describeGalaxy(w http.ResponseWriter, r *http.Request) {
	q, err := s.readRequest(w, r)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	var row []cell
	if err := json.Unmarshal([]byte(q.parameters["row"]), &row); err != nil {
		s.refuse(w, r, refusalf(http.StatusBadRequest, "The row cannot be read: %v.", err))
		return
	}
	script, err := galaxyScript(q.parameters["cmd"], row)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	q.readOnly = true
	s.streamEvents(w, r, q, script)
}

func cannotPlot(reason string) error { return refusalf(http.StatusUnprocessableEntity, "%s", reason) }

var fitName = regexp.MustCompile(`(?i)^PhotoZ(?:MinChiSqr|Bayesian|Summary|Photometry|Spectrum)(_ID|_URL)$`)

// galaxyArguments is how many arguments all of those functions begin with.
const galaxyArguments = 7

// A fit is a call of a Compute function, in its query.
type fit struct {
	batch tsql.Batch
	// statement is the one of the batch that holds the call.
	statement tsql.Statement
	block     *tsql.Select
	call      *tsql.Call
}

// galaxyScript returns a script whose last three results are a summary, a posterior and a spectrum. Two summaries
// mean that the row's ID is not unique. It repeats the query's own set-up and arguments, so that all are of the same fit.
func galaxyScript(script string, row []cell) (string, error) {
	f, err := onlyFit(script)
	if err != nil {
		return "", err
	}
	sql := f.batch.SQL
	statement, isSelect := f.statement.(*tsql.SelectStatement)
	if !isSelect {
		return "", cannotPlot("A galaxy can be drawn only if the fit is in a SELECT of its own.")
	}
	source := f.source()
	where := ""
	if source != "" {
		key, err := f.key(row)
		if err != nil {
			return "", err
		}
		source += " CROSS APPLY "
		where = " WHERE " + key
	}
	with := ""
	if statement.With != nil {
		with = statement.With.Text(sql) + " "
	}
	var arguments []string
	for _, argument := range f.call.Args[:galaxyArguments] {
		arguments = append(arguments, argument.Pos().Text(sql))
	}
	form := fitName.FindStringSubmatch(f.call.Name.Last())[1]
	query := func(items, function string) string {
		return fmt.Sprintf("\n;%sSELECT %s FROM %sPhotoZSQL.[Compute].%s%s(%s) AS chosen_fit%s",
			with, items, source, function, form, strings.Join(arguments, ", "), where)
	}
	earlierLines := strings.SplitAfterN(script, "\n", f.batch.Line)[:f.batch.Line-1]
	return strings.Join(earlierLines, "") + sql[:statement.Start] +
		query("TOP 2 chosen_fit.*", "PhotoZSummary") +
		query("TOP 10000 chosen_fit.*", "PhotoZBayesian") +
		query("TOP 2000 chosen_fit.*", "PhotoZSpectrum"), nil
}

func onlyFit(script string) (fit, error) {
	batches, err := tsql.SplitScript(script)
	if err != nil {
		return fit{}, cannotPlot(err.Error())
	}
	var fits []fit
	for _, batch := range batches {
		statements, err := tsql.Parse(batch.SQL)
		if err != nil {
			return fit{}, cannotPlot(err.Error())
		}
		for _, statement := range statements {
			fits = append(fits, fitsIn(batch, statement)...)
		}
	}
	if len(fits) != 1 {
		return fit{}, cannotPlot("To draw a galaxy, the query must itself have exactly one call of a PhotoZSQL.Compute function.")
	}
	return fits[0], nil
}

func fitsIn(batch tsql.Batch, statement tsql.Statement) (fits []fit) {
	var blocks []*tsql.Select
	tsql.Walk(statement, func(node tsql.Node) bool {
		switch node := node.(type) {
		case *tsql.Select:
			blocks = append(blocks, node)
		case *tsql.Call:
			if !fitName.MatchString(node.Name.Last()) || len(node.Args) < galaxyArguments {
				break
			}
			for _, block := range slices.Backward(blocks) {
				if block.Contains(node.Span) {
					fits = append(fits, fit{batch, statement, block, node})
					break
				}
			}
		}
		return true
	})
	return fits
}

// source returns the tables that the call's arguments can come from: all that stand before it.
func (f fit) source() string {
	from := f.block.From
	if len(from) == 0 {
		return ""
	}
	span := tsql.Span{Start: from[0].Pos().Start, End: from[len(from)-1].Pos().End}
	for _, table := range from {
		tsql.Walk(table, func(node tsql.Node) bool {
			if join, ok := node.(*tsql.Join); ok && join.Right.Pos().Contains(f.call.Span) {
				span.End = join.Left.Pos().End
			}
			return true
		})
	}
	if span.Contains(f.call.Span) { // it stands first, so its arguments are constants
		return ""
	}
	return span.Text(f.batch.SQL)
}

var idName = regexp.MustCompile(`(?i:^id|_id|objid|objectid|sourceid|targetid)$|[a-z]I[Dd]$`)

// key returns the condition that picks the row's galaxy from the source.
func (f fit) key(row []cell) (string, error) {
	for _, c := range row {
		if !idName.MatchString(c.Name) || strings.EqualFold(c.Name, "TemplateID") {
			continue
		}
		return f.columnNamed(c.Name) + " = " + tsql.QuoteString(c.Value), nil // text converts to the column's type
	}
	return "", cannotPlot("To draw a galaxy, select a column that identifies it, with a name such as objID or id.")
}

// columnNamed returns the expression that the select list gives a name, or else the name, as for a *.
func (f fit) columnNamed(name string) string {
	for _, item := range f.block.Items {
		column, isColumn := item.Expr.(*tsql.ColumnRef)
		if item.Alias != nil && item.Alias.Name == name || item.Alias == nil && isColumn && column.Name.Last() == name {
			return "(" + item.Expr.Pos().Text(f.batch.SQL) + ")"
		}
	}
	return tsql.QuoteName(name)
}
