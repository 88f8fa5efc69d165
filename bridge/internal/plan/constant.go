package plan

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// evaluateConstants evaluates, once, the scalar or else the table functions whose
// arguments are the same on every row. A scalar becomes a variable, and a table a temp table.
func (r *run) evaluateConstants(q *query, tables bool) (changes edits, err error) {
	var waiting *site // Config calls take effect in the order of the text
	for _, s := range q.sites {
		if (s.table != nil) != tables || waiting != nil && s.usesConfigClass() && !waiting.node.Contains(s.node.Span) {
			continue
		}
		once, err := q.sameOnEveryRow(s)
		if err != nil {
			return nil, err
		}
		var text string
		switch {
		case once && tables:
			text, err = r.constantTable(q, s)
		case once:
			text, err = r.constantScalar(q, s)
		case s.guard.isSet() && len(s.leaves) == 0 && !s.usesConfigClass():
			// The guard matters only if the call fails; the rows then decide.
			text, err = r.constantScalar(q, &site{call: s.call})
			if isSQLError(err) {
				continue
			}
		case s.usesConfigClass() && !s.tiedToBlock() && q.hasCalls(s.inputs()...):
			waiting = s
			continue
		default:
			continue
		}
		if err != nil {
			return nil, err
		}
		changes.replace(s.replaced(), text)
	}
	return changes, nil
}

func (q *query) sameOnEveryRow(s *site) (bool, error) {
	if s.tiedToBlock() || s.inputsUse(q.isAggregate) || s.inputsUse(q.isColumn) || q.hasCalls(s.inputs()...) {
		return false, nil
	}
	if q.run.confined() && len(s.inputs()) > 0 {
		return false, nil // the arguments must come through the procedure, with the rows
	}
	sources, err := q.outerSources(s.inputs()...)
	return len(sources) == 0, err
}

func (q *query) isColumn(n tsql.Node) bool {
	_, ok := n.(*tsql.ColumnRef)
	_, known := q.scopes[n]
	return ok && known
}

// tiedToBlock reports whether a call runs for each row of the block that it
// stands in, whatever columns it reads.
func (s *site) tiedToBlock() bool {
	if s.scope == nil || len(s.scope.sources) == 0 {
		return s.inputsUse(isWindow)
	}
	return s.table == nil && s.usesConfigClass() || s.inputsUse(isWindow) || s.inputsUse(isVolatile) || s.inputsUse(isOpaque)
}

func (r *run) evaluateOnce(q *query, s *site) (*tds.RowBuffer, error) {
	p := q.newProgram([]*site{s})
	input := &backend.Result{}
	input.Rows.EndRow()
	if len(p.hidden) > 0 {
		var err error
		input, err = r.fetch("arguments", q.standalone("SELECT "+strings.Join(p.argumentItems(), ", "), s.inputs()))
		if err != nil {
			return nil, err
		}
	}
	if err := r.trace("evaluate once", s.function.Name); err != nil {
		return nil, err
	}
	positions, err := p.locate(input.Header)
	if err != nil {
		return nil, err
	}
	out := make([]results, 1)
	return &out[0].rows, p.newEvaluator(r.ctx, r.calls, input.Header, positions).evaluate(r.ctx, &input.Rows, out)
}

func (r *run) constantScalar(q *query, s *site) (string, error) {
	rows, err := r.evaluateOnce(q, s)
	if err != nil {
		return "", err
	}
	if rows.Len() != 1 {
		return "", sqltype.Errorf(sqltype.NumberGeneral, "The back end gave %d rows for the arguments of %s.", rows.Len(), s.function.Name)
	}
	column := tds.NewColumn("", s.function.Result)
	value, err := column.Decode(rows.Row(0, nil)[0])
	if err != nil {
		return "", err
	}
	// Equal results share a name, so that GROUP BY still matches the select list.
	for _, v := range r.variables[len(r.statement.Variables):] {
		if v.Value.Type == value.Type && v.Value.Literal() == value.Literal() {
			return v.Name, nil
		}
	}
	variable := &backend.Variable{Name: "@" + r.newName("value"), Value: value}
	r.variables = append(r.variables, variable)
	return variable.Name, nil
}

func (r *run) constantTable(q *query, s *site) (string, error) {
	rows, err := r.evaluateOnce(q, s)
	if err != nil {
		return "", err
	}
	var stored spool
	defer stored.close()
	for i := range rows.Len() {
		if err := stored.add(rows.Row(i, nil)); err != nil {
			return "", err
		}
	}
	var columns []tds.Column
	var items []string
	for i, name := range s.columnNames() {
		columns = append(columns, tds.NewColumn(fmt.Sprintf("_pz_v%d", i+1), s.function.Columns[i].Type))
		items = append(items, columns[i].Name+" AS "+tsql.QuoteName(name))
	}
	table, err := r.load(&stored, columns)
	return derivedTable(items, table, s.source().name), err
}

func derivedTable(items []string, from, alias string) string {
	return fmt.Sprintf("(SELECT %s FROM %s) AS %s", strings.Join(items, ", "), from, tsql.QuoteName(alias))
}
