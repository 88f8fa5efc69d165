package quota

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// smallStagingBytes is what a statement may stage even when others have taken all the server's space.
const smallStagingBytes = 1 << 20

// Statement is one execution of a statement that calls our functions.
type Statement struct {
	server   *Server
	share    *share
	request  *Request // nil outside one
	galaxies atomic.Int64
	staged   atomic.Int64
	worked   time.Duration // on cores; guarded by the scheduler
}

// NewStatement starts a statement of the running request. End must follow.
func (s *Session) NewStatement() *Statement {
	if s == nil {
		return nil
	}
	return &Statement{server: s.server, share: &s.account.share, request: s.request.Load()}
}

// End gives back what the statement took, once its work has stopped. A second call does nothing.
func (st *Statement) End() {
	if st != nil {
		st.server.staged.Add(-st.staged.Swap(0))
		st.server.cores.forget(st)
	}
}

// Cancel stops the statement's whole request, so that no loop or CATCH block goes on.
// It reports whether there was one to stop.
func (st *Statement) Cancel(byLogin string) bool {
	if st == nil || st.request == nil {
		return false
	}
	st.request.stop(sqltype.Errorf(sqltype.NumberGeneral, "The request was cancelled by the login %q.", byLogin))
	return true
}

// CountGalaxy counts a galaxy that is about to be fitted.
func (st *Statement) CountGalaxy() error {
	if st == nil || st.galaxies.Add(1) <= st.server.limits.Galaxies {
		return nil
	}
	return sqltype.Errorf(sqltype.NumberGeneral,
		"The statement would fit more than the server's limit of %d galaxies. Split it into ranges of rows, or look for a join with no condition.",
		st.server.limits.Galaxies)
}

// StagingRoom returns the most that Stage might now accept.
func (st *Statement) StagingRoom() int64 {
	if st == nil {
		return math.MaxInt64
	}
	return max(0, min(st.server.limits.StagingBytes, st.server.limits.ServerStagingBytes)-st.staged.Load())
}

// Stage takes staging space until the statement ends.
func (st *Statement) Stage(bytes int64) error {
	if st == nil {
		return nil
	}
	limits := st.server.limits
	own := st.staged.Add(bytes)
	all := st.server.staged.Add(bytes)
	switch {
	case own > limits.StagingBytes:
		return sqltype.Errorf(sqltype.NumberGeneral,
			"The statement needs more than the server's limit of %s of staging space for one statement. "+
				"Split it into ranges of rows, use PhotoZSummary in place of whole posteriors, or look for a join with no condition.",
			humanize.IBytes(uint64(limits.StagingBytes)))
	case own > limits.ServerStagingBytes, own > smallStagingBytes && all > limits.ServerStagingBytes:
		return sqltype.Errorf(sqltype.NumberGeneral,
			"The running statements together need more than the server's limit of %s of staging space. Try again later, or on fewer rows.",
			humanize.IBytes(uint64(limits.ServerStagingBytes)))
	}
	return nil
}
