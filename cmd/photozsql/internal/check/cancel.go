package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	mssql "github.com/microsoft/go-mssqldb"
)

func cancelChecks() []check {
	const remedy = "A cancelled query may run on, or cost its connection. Look for a gateway or a pooler before the server that does not pass cancels on, " +
		"and limit the time of queries on the server itself."
	return []check{
		{name: "cancel: a fit", run: (*session).cancelFit, remedy: remedy},
		{name: "cancel: work on the server", run: (*session).cancelWork, remedy: remedy},
	}
}

// cancelFit stops reading at the first row of a result that is too large for the buffers on its way.
func (s *session) cancelFit(ctx context.Context) (string, error) {
	const pairs = sampleSize * sampleSize
	before := s.proxy.functions.Stats().Galaxies
	running, cancel := context.WithCancel(ctx)
	defer cancel()
	rows, err := s.conn.QueryContext(running, "SELECT REPLICATE('x', 600), "+fit+" FROM #galaxy AS g CROSS JOIN #galaxy AS h")
	if err != nil {
		return "", err
	}
	defer rows.Close()
	if !rows.Next() {
		return "", cmp.Or(rows.Err(), errors.New("the query gave no rows"))
	}
	cancel()
	rows.Close()
	if err := s.alive(ctx); err != nil {
		return "", fmt.Errorf("after the cancel: %w", err)
	}
	stats := s.proxy.functions.Stats()
	fitted := stats.Galaxies - before
	if fitted >= pairs || stats.RunningStatements > 0 {
		return "", fmt.Errorf("the fit went on, to %d of %d rows", fitted, pairs)
	}
	return fmt.Sprintf("stopped after %d of %d rows, and the connection lives", fitted, pairs), nil
}

// The work is sized to end by itself, so that a server that ignores the cancel is not left busy.
const (
	workTime    = 2 * time.Second
	cancelAfter = workTime / 10
	mostWork    = sampleSize * sampleSize * sampleSize

	driverPatience = 5 * time.Second // go-mssqldb's, for the acknowledgement of a cancel
)

// work is one statement that takes time in proportion to its size, and leaves a row only if it finishes.
func work(size int) string {
	return fmt.Sprintf(`INSERT INTO #finished SELECT MAX(ABS(a.dered_u * b.dered_g - c.x)) FROM #galaxy AS a CROSS JOIN #galaxy AS b CROSS JOIN
		(SELECT TOP %d d.dered_r + e.dered_i + f.dered_z AS x FROM #galaxy AS d CROSS JOIN #galaxy AS e CROSS JOIN #galaxy AS f) AS c`, size)
}

// sizeWork finds the size that takes about workTime. It takes the faster of two runs, as a delay only adds.
func (s *session) sizeWork(ctx context.Context) (int, error) {
	timed := func(size int) (time.Duration, error) {
		start := time.Now()
		err := s.exec(ctx, work(size))
		return time.Since(start), err
	}
	for size := 1; size < mostWork; size *= 4 {
		took, err := timed(size)
		if err != nil {
			return 0, err
		}
		if took < cancelAfter {
			continue
		}
		again, err := timed(size)
		if err != nil || again >= cancelAfter {
			return max(size, int(float64(size)*workTime.Seconds()/min(took, again).Seconds())), err
		}
	}
	return mostWork, nil
}

func (s *session) cancelWork(ctx context.Context) (string, error) {
	if err := s.exec(ctx, "CREATE TABLE #finished (x float)"); err != nil {
		return "", err
	}
	size, err := s.sizeWork(ctx)
	if err != nil {
		return "", err
	}
	for ; ; size *= 4 {
		finished, waited, err := s.interrupt(ctx, size)
		switch {
		case errors.Is(err, errUnanswered):
			s.disconnect()
			return "", s.uninterrupted("the write went on in spite of the cancel, until the driver gave up its connection")
		case err != nil:
			return "", err
		case !finished:
			return "the write was stopped, and the connection lives", nil
		case waited > workTime/2 || size >= mostWork: // else too short to tell: the cancel may have come at its very end
			return "", s.uninterrupted("the write finished in spite of the cancel; the connection lives")
		}
	}
}

var errUnanswered = errors.New("the cancel was not acknowledged")

// uninterrupted is a failure, unless the server is known to be unable to stop a query.
func (s *session) uninterrupted(detail string) error {
	if !s.babelfish {
		return errors.New(detail)
	}
	return &verdict{limited, "Babelfish does not interrupt a query: " + detail, "Limit the time of queries on the server itself."}
}

// interrupt cancels the work, and reports whether it finished all the same, and how long that took.
func (s *session) interrupt(ctx context.Context, size int) (finished bool, waited time.Duration, err error) {
	if err := s.exec(ctx, "DELETE FROM #finished"); err != nil {
		return false, 0, err
	}
	running, cancel := context.WithCancel(ctx) // the driver would take a deadline for a fault of the network
	defer cancel()
	defer time.AfterFunc(cancelAfter, cancel).Stop()
	start := time.Now()
	err = s.exec(running, work(size))
	waited = time.Since(start)
	if err != nil && running.Err() == nil {
		return false, 0, err
	}
	if _, broken := errors.AsType[mssql.StreamError](err); broken && waited >= driverPatience {
		return false, 0, errUnanswered
	}
	a, err := s.query(ctx, "SELECT x FROM #finished")
	if err != nil {
		return false, 0, fmt.Errorf("after the cancel: %w", err)
	}
	return len(a.cells()) > 0, waited, nil
}
