package plan

import (
	"slices"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// probeMarker is a column by which the answer to a question of ours is known among a procedure's results.
const probeMarker = "_pz_probe"

func columnNamed(columns []tds.Column, name string) int {
	return slices.IndexFunc(columns, func(c tds.Column) bool { return c.Name == name })
}

// refusal is what a procedure sent in place of an answer. It ends the statement, and goes to the user.
type refusal struct{ backend.Result }

func (*refusal) Error() string { return "the procedure refused the query" }

func (r *refusal) send(sink backend.Sink) error {
	for _, message := range r.Messages {
		if err := sink.Message(message); err != nil {
			return err
		}
	}
	if r.Header != nil {
		if err := sink.Columns(r.Header); err != nil {
			return err
		}
	}
	for i := range r.Rows.Len() {
		if err := sink.Row(r.Rows.Row(i, nil)); err != nil {
			return err
		}
	}
	return sink.Done(r.End)
}

// probeSink keeps the column names of the marked result.
type probeSink struct {
	refusal
	names []string
}

func (s *probeSink) Columns(columns []tds.Column) error {
	if s.names == nil && columnNamed(columns, probeMarker) >= 0 {
		for i := range columns {
			s.names = append(s.names, columns[i].Name)
		}
	}
	return s.refusal.Columns(columns)
}

// askProcedure runs a query of our own that has the marker and no rows, and returns its column names.
func (r *run) askProcedure(step, sql string) ([]string, error) {
	sink := &probeSink{}
	if err := r.callProcedure(step, sql, sink); err != nil {
		return nil, err
	}
	if sink.names == nil {
		return nil, &sink.refusal
	}
	return sink.names, nil
}

// streamWrapped is stream for a query that a procedure runs.
func (r *run) streamWrapped(s *streamer) error {
	if err := s.applyRowLimit(r.wrapper); err != nil {
		return err
	}
	if len(s.program.hidden) == 0 { // the result is known by its arguments
		s.program.hidden = []string{"0"}
		s.changes.insert(s.block.sel.Items[len(s.block.sel.Items)-1].End, ", 0 AS "+argumentName(0))
	}
	r.statement.OwnPrefix = argumentPrefix
	defer func() {
		if s.pipeline != nil {
			s.pipeline.stop()
		}
	}()
	return r.finish(s.changes.apply(s.query.sql), &procedureSink{Sink: r.sink, streamer: s})
}

// applyRowLimit counts a table function's rows, where the procedure's TOP sees only the rows of its arguments.
func (p *streamPlan) applyRowLimit(wrapper *Wrapper) error {
	switch {
	case p.table == nil:
	case wrapper.RowLimit > 0:
		p.limit = min(p.limit, wrapper.RowLimit)
	case wrapper.RowLimit == UnknownLimit && p.block.sel.Top == nil && isPosterior(p.table.function):
		return unsupported("%s gives many rows for each galaxy, and the proxy does not know the row limit of %s. Write SELECT TOP n.",
			p.table.function.Name, wrapper.Name)
	}
	return nil
}

func isPosterior(f *funcs.Function) bool {
	return slices.ContainsFunc(f.Columns, func(column funcs.Param) bool { return column.Name == "Probability" })
}

// procedureSink fits the result that has the argument columns, and passes on all others.
type procedureSink struct {
	backend.Sink
	streamer *streamer
	fitting  bool // the current result is that one
}

func (s *procedureSink) Columns(columns []tds.Column) error {
	s.fitting = columnNamed(columns, argumentName(0)) >= 0
	switch {
	case !s.fitting:
		return s.Sink.Columns(columns)
	case s.streamer.pipeline != nil:
		return sqltype.Errorf(sqltype.NumberGeneral, "%s answered one query with two result sets.", s.streamer.run.wrapper.Name)
	}
	_, err := s.streamer.start(columns)
	return err
}

func (s *procedureSink) Row(row tds.Row) error {
	if s.fitting {
		return s.streamer.pipeline.add(row)
	}
	return s.Sink.Row(row)
}

func (s *procedureSink) Done(done backend.Done) error {
	if s.fitting {
		s.fitting = false
		if err := s.streamer.pipeline.flush(); err != nil {
			return err
		}
		done.RowCount = s.streamer.sent
	}
	return s.Sink.Done(done)
}
