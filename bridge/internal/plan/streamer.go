package plan

import (
	"slices"

	"github.com/photozsql/photozsql/tds"
)

// streamer merges the back end's rows with their results.
type streamer struct {
	*streamPlan
	run      *run
	pipeline *pipeline
	cells    []cellSource
	sent     int64

	in, result, out tds.Row
}

// cellSource says where an output cell comes from: a site's results, or the back end's row when site is -1.
type cellSource struct{ site, cell int }

func (r *run) stream(p *streamPlan) error {
	if err := r.trace("stream", p.program.describe()); err != nil {
		return err
	}
	s := &streamer{streamPlan: p, run: r}
	if r.wrapper != nil {
		return r.streamWrapped(s)
	}
	sink := &pipelineSink{start: s.start, client: r.sink}
	sql := p.changes.apply(p.query.sql)
	if len(p.program.hidden) > 0 {
		r.statement.OwnPrefix = argumentPrefix
	}
	if err := sink.consume(func() error { return r.finish(sql, sink) }); err != nil {
		return err
	}
	sink.done.RowCount = s.sent
	return r.sink.Done(sink.done)
}

func (s *streamer) start(columns []tds.Column) (*pipeline, error) {
	visible := slices.Clone(columns)
	if first := slices.IndexFunc(columns, func(c tds.Column) bool { return c.Name == argumentName(0) }); first >= 0 {
		visible = visible[:first]
	}
	for i := range visible {
		cell := cellSource{-1, i}
		if result, ok := s.results[visible[i].Name]; ok {
			visible[i] = result.column
			cell = cellSource{slices.Index(s.program.sites, result.site), result.cell}
		}
		s.cells = append(s.cells, cell)
	}
	s.out = make(tds.Row, len(visible))
	var err error
	s.pipeline, err = s.run.newPipeline(s.program, columns, s.emit)
	if err != nil {
		return nil, err
	}
	return s.pipeline, s.run.sink.Columns(visible)
}

func (s *streamer) emit(b *batch) error {
	tableSite := slices.Index(s.program.sites, s.table)
	for row := range b.in.Len() {
		s.in = b.in.Row(row, s.in[:0])
		for i, c := range s.cells {
			switch c.site {
			case -1:
				s.out[i] = s.in[c.cell]
			case tableSite:
			default:
				s.result = b.out[c.site].rows.Row(row, s.result[:0])
				s.out[i] = s.result[0]
			}
		}
		var err error
		if tableSite < 0 {
			err = s.send()
		} else {
			err = s.sendApplied(&b.out[tableSite], tableSite, row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *streamer) sendApplied(table *results, site, row int) error {
	first, end := table.span(row)
	for at := first; at < end; at++ {
		s.result = table.rows.Row(at, s.result[:0])
		for i, c := range s.cells {
			if c.site == site {
				s.out[i] = s.result[c.cell]
			}
		}
		if err := s.send(); err != nil {
			return err
		}
	}
	return nil
}

// send passes on a row, up to the limit. The back end's remaining rows are then
// read rather than cancelled, since a cancel can roll back the user's transaction.
func (s *streamer) send() error {
	if s.sent == s.limit {
		s.pipeline.satisfied = true
		return nil
	}
	s.sent++
	return s.run.sink.Row(s.out)
}
