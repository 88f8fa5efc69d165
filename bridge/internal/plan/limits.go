package plan

import "fmt"

// stagedCellBytes is what a cell of a staged input counts for. Its true size is known only to the back end.
const stagedCellBytes = 8

func inputRowBytes(columns int) int64 { return stagedCellBytes * int64(1+columns) } // with the row number

// inputCap returns a TOP that stops the copy of an input one row past the
// statement's room, where stageInput refuses it. No result is ever cut by it.
func (r *run) inputCap(columns int) string {
	limits := r.calls.Quota()
	if limits == nil {
		return ""
	}
	return fmt.Sprintf("TOP (%d) ", limits.StagingRoom()/inputRowBytes(columns)+1)
}

// stageInput counts the copy of an input against the staging space.
func (r *run) stageInput(rows int64, columns int) error {
	return r.calls.Quota().Stage(rows * inputRowBytes(columns))
}

// needsTooManyTurns tells before any staging, which takes a turn for each block whose rows have a call.
func (q *query) needsTooManyTurns() bool {
	if len(q.sites) <= maxTurns {
		return false
	}
	blocks := map[*block]bool{}
	for _, s := range q.sites {
		if s.scope != nil && len(s.leaves) > 0 {
			blocks[s.scope.block] = true
		}
	}
	return len(blocks) > maxTurns
}

func tooManyTurns() error {
	return unsupported("The statement needs more than %d planning steps. Split it, keeping results in a #temp table.", maxTurns)
}
