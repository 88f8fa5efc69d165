package plan

import (
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// lastDoneHolder keeps a statement's Done back, so that the functions' messages
// come before it: many clients stop reading there.
type lastDoneHolder struct {
	backend.Sink
	held *backend.Done
}

func (h *lastDoneHolder) Columns(columns []tds.Column) error {
	if err := h.release(); err != nil {
		return err
	}
	return h.Sink.Columns(columns)
}

func (h *lastDoneHolder) Done(done backend.Done) error {
	err := h.release()
	h.held = &done
	return err
}

func (h *lastDoneHolder) release() error {
	if h.held == nil {
		return nil
	}
	done := *h.held
	h.held = nil
	return h.Sink.Done(done)
}

// pipelineSink feeds a back end's rows to a pipeline, which starts once their
// types are known.
type pipelineSink struct {
	start    func(columns []tds.Column) (*pipeline, error)
	client   backend.Sink // gets the messages
	pipeline *pipeline
	done     backend.Done
}

func (s *pipelineSink) Columns(columns []tds.Column) (err error) {
	if s.pipeline != nil {
		return sqltype.Errorf(sqltype.NumberGeneral, "The back end answered one query with two result sets.")
	}
	s.pipeline, err = s.start(columns)
	return err
}

func (s *pipelineSink) Row(row tds.Row) error { return s.pipeline.add(row) }

func (s *pipelineSink) Done(done backend.Done) error {
	s.done = done
	return nil
}

func (s *pipelineSink) Message(message *sqltype.Message) error { return s.client.Message(message) }

// consume runs a query through the sink and waits until its last row is out.
func (s *pipelineSink) consume(exec func() error) error {
	defer func() {
		if s.pipeline != nil {
			s.pipeline.stop()
		}
	}()
	if err := exec(); err != nil {
		return err
	}
	if s.pipeline == nil {
		return sqltype.Errorf(sqltype.NumberGeneral, "The back end answered a query with no result set.")
	}
	return s.pipeline.flush()
}
