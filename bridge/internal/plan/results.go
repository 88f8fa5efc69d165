package plan

import (
	"fmt"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// resultSet is the rows of one result table: those of a table function, or those of all the scalars.
type resultSet struct {
	cells   []cellSource
	columns []tds.Column
	spool   spool
}

func (st *staging) resultSets() ([]*resultSet, error) {
	uses, err := st.uses()
	if err != nil {
		return nil, err
	}
	var sets []*resultSet
	var scalars *resultSet
	newSet := func() *resultSet {
		sets = append(sets, &resultSet{columns: []tds.Column{tds.NewColumn("_pz_row", sqltype.Type{Kind: sqltype.BigInt})}})
		sets[len(sets)-1].spool.space = st.run.calls.Quota()
		return sets[len(sets)-1]
	}
	for i, s := range st.program.sites {
		if s.table == nil {
			if scalars == nil {
				scalars = newSet()
			}
			scalars.add(cellSource{i, 0}, s.function.Result)
			continue
		}
		set := newSet()
		for cell, name := range s.columnNames() {
			if cell == 0 || uses(s.source(), name) {
				set.add(cellSource{i, cell}, s.function.Columns[cell].Type)
			}
		}
	}
	return sets, nil
}

func (set *resultSet) add(cell cellSource, t sqltype.Type) {
	set.cells = append(set.cells, cell)
	set.columns = append(set.columns, tds.NewColumn(fmt.Sprintf("_pz_v%d", len(set.cells)), t))
}

// collect spools a batch's results, each after the number of its input row.
func (set *resultSet) collect(b *batch) error {
	var in, result tds.Row
	out := make(tds.Row, 1+len(set.cells))
	for row := range b.in.Len() {
		in = b.in.Row(row, in[:0])
		out[0] = in[0]
		first, end := b.out[set.cells[0].site].span(row)
		for at := first; at < end; at++ {
			for i, c := range set.cells {
				if i == 0 || c.site != set.cells[i-1].site {
					result = b.out[c.site].rows.Row(at, result[:0])
				}
				out[1+i] = result[c.cell]
			}
			if err := set.spool.add(out); err != nil {
				return err
			}
		}
	}
	return nil
}

// evaluate reads the arguments, and loads the results.
func (st *staging) evaluate() error {
	sets, err := st.resultSets()
	if err != nil || len(sets) == 0 {
		return err
	}
	defer func() {
		for _, set := range sets {
			set.spool.close()
		}
	}()
	if err := st.fit(sets); err != nil {
		return err
	}
	for _, set := range sets {
		table, err := st.run.load(&set.spool, set.columns)
		if err != nil {
			return err
		}
		for i, c := range set.cells {
			s := st.program.sites[c.site]
			if _, ok := st.results[s]; !ok {
				st.results[s] = stagedResult{table, make([]string, max(1, len(s.function.Columns)))}
			}
			st.results[s].columns[c.cell] = set.columns[1+i].Name
		}
	}
	return nil
}

func (st *staging) fit(sets []*resultSet) error {
	r := st.run
	sql := "SELECT _pz_row"
	for i := range st.program.hidden {
		sql += ", " + argumentName(i)
	}
	sql += " FROM " + st.table
	if st.program.serial() {
		sql += " ORDER BY _pz_row"
	}
	emit := func(b *batch) error {
		st.rows += int64(b.in.Len())
		for _, set := range sets {
			if err := set.collect(b); err != nil {
				return err
			}
		}
		return nil
	}
	sink := &pipelineSink{client: r.sink, start: func(columns []tds.Column) (*pipeline, error) {
		return r.newPipeline(st.program, columns, emit)
	}}
	if err := sink.consume(func() error { return r.exec("read", sql, sink) }); err != nil {
		return err
	}
	return r.trace("evaluate", fmt.Sprintf("%s on %d rows", st.program.describe(), st.rows))
}
