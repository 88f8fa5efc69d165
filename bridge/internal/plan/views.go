package plan

import (
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/views"
)

// changeViews runs a CREATE, ALTER or DROP of the views that the proxy holds.
func (e *Executor) changeViews(change *views.Change, sink backend.Sink) error {
	if !e.options.DryRun() {
		if err := e.functions.ChangeViews(change, e.checkCalls); err != nil {
			return err
		}
	}
	return sink.Done(backend.Done{})
}

// checkCalls finds the faults in a statement's calls that need no back end to be seen.
func (e *Executor) checkCalls(sql string) error {
	_, err := analyse(&run{Executor: e, sql: sql})
	return err
}
