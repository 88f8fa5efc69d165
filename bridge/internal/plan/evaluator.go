package plan

import (
	"context"
	"math"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// results holds a site's results for a batch. A scalar gives one row of one cell for each input row.
type results struct {
	rows tds.RowBuffer
	ends []int // of each input row's rows
}

// span returns the range of rows that input row i gave.
func (r *results) span(i int) (first, end int) {
	if i > 0 {
		first = r.ends[i-1]
	}
	return first, r.ends[i]
}

// evaluator runs a program on one goroutine.
type evaluator struct {
	program     *program
	calls       *funcs.Statement
	core        *quota.Core
	columns     []tds.Column // the hidden ones
	positions   []int        // of those in a row
	roots       []*boundCall
	guards      []int // of each root: a hidden column, or -1
	row, hidden tds.Row
}

// boundCall is a call with its worker, and the steps that fill in its arguments for a row.
type boundCall struct {
	worker *funcs.Worker
	result tds.Column
	table  bool
	args   []funcs.Arg
	fills  []func(ctx context.Context, hidden tds.Row) error
}

func (p *program) newEvaluator(ctx context.Context, calls *funcs.Statement, columns []tds.Column, positions []int) *evaluator {
	e := &evaluator{program: p, calls: calls, core: calls.Quota().NewCore(), positions: positions, hidden: make(tds.Row, len(positions))}
	for _, at := range positions {
		e.columns = append(e.columns, columns[at])
	}
	for _, s := range p.sites {
		column, guarded := p.guardColumn[s]
		if !guarded {
			column = -1
		}
		e.roots = append(e.roots, e.bind(ctx, s.call))
		e.guards = append(e.guards, column)
	}
	return e
}

func (e *evaluator) bind(ctx context.Context, c *call) *boundCall {
	b := &boundCall{worker: e.calls.NewWorker(c.function), table: c.function.Columns != nil, args: make([]funcs.Arg, len(c.args))}
	if !b.table {
		b.result = tds.NewColumn("", c.function.Result)
	}
	for i, a := range c.args {
		arg := &b.args[i]
		switch {
		case a.nested != nil && c.function.Class == funcs.Compute && e.flatten(b, arg, a.nested):
		case a.nested != nil:
			e.bindNested(ctx, b, arg, a.nested)
		case a.expr != nil:
			column := e.program.leafColumn[a.expr]
			b.fills = append(b.fills, func(_ context.Context, hidden tds.Row) (err error) {
				arg.Value, err = e.columns[column].Decode(hidden[column])
				return err
			})
		default:
			arg.Value = a.constant
		}
	}
	return b
}

func (e *evaluator) bindNested(ctx context.Context, b *boundCall, arg *funcs.Arg, c *call) {
	inner := e.bind(ctx, c)
	fill := func(ctx context.Context, hidden tds.Row) (err error) {
		arg.Value, err = inner.scalar(ctx, hidden)
		return err
	}
	// A constant that fails is tried again on each row, since no row may reach it.
	if len(inner.fills) > 0 || c.function.Class != funcs.Pure || fill(ctx, nil) != nil {
		b.fills = append(b.fills, fill)
	}
}

// flatten passes a Vector_N of plain numbers on as floats, with no array in between.
func (e *evaluator) flatten(b *boundCall, arg *funcs.Arg, vector *call) bool {
	if !vector.function.Vector {
		return false
	}
	elements := make([]float64, len(vector.args))
	columns := make([]int, len(vector.args))
	for i, a := range vector.args {
		if a.expr == nil {
			return false
		}
		columns[i] = e.program.leafColumn[a.expr]
		if kind := e.columns[columns[i]].Type().Kind; !kind.IsFloat() && !kind.IsInteger() {
			return false
		}
	}
	arg.Elements = elements
	b.fills = append(b.fills, func(_ context.Context, hidden tds.Row) error {
		for i, column := range columns {
			elements[i] = math.NaN()
			if cell := hidden[column]; cell != nil {
				value, err := e.columns[column].Float(cell)
				if err != nil {
					return err
				}
				elements[i] = vector.function.Element(value)
			}
		}
		return nil
	})
	return true
}

func (b *boundCall) fill(ctx context.Context, hidden tds.Row) error {
	for _, fill := range b.fills {
		if err := fill(ctx, hidden); err != nil {
			return err
		}
	}
	return nil
}

func (b *boundCall) scalar(ctx context.Context, hidden tds.Row) (sqltype.Value, error) {
	if err := b.fill(ctx, hidden); err != nil {
		return sqltype.Value{}, err
	}
	return b.worker.Call(ctx, b.args)
}

func (b *boundCall) appendResult(ctx context.Context, hidden tds.Row, out *tds.RowBuffer) error {
	if b.table {
		if err := b.fill(ctx, hidden); err != nil {
			return err
		}
		return b.worker.Rows(ctx, b.args, out)
	}
	value, err := b.scalar(ctx, hidden)
	if err != nil {
		return err
	}
	defer out.EndRow()
	return out.AppendValue(&b.result, value)
}

// evaluate fills out, which has one entry for each site, from the rows of in.
func (e *evaluator) evaluate(ctx context.Context, in *tds.RowBuffer, out []results) error {
	for i := range out {
		out[i].rows.Reset()
		out[i].ends = out[i].ends[:0]
	}
	defer e.core.Release()
	for row := range in.Len() {
		if err := e.core.Hold(ctx); err != nil {
			return err
		}
		e.row = in.Row(row, e.row[:0])
		hidden := e.hidden
		for i, at := range e.positions {
			hidden[i] = e.row[at]
		}
		for i, root := range e.roots {
			if guard := e.guards[i]; guard >= 0 && hidden[guard] == nil {
				out[i].rows.AppendRow(tds.Row{nil}) // only a scalar has a guard
			} else if err := root.appendResult(ctx, hidden, &out[i].rows); err != nil {
				return err
			}
			out[i].ends = append(out[i].ends, out[i].rows.Len())
		}
	}
	return nil
}
