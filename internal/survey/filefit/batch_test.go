package filefit

import (
	"errors"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/survey/photometry"
)

func TestRowsBeforeAnUnreadableOneAreFinished(t *testing.T) {
	const bad = 3*maxBatchRows + 7
	errUnreadable := errors.New("unreadable")
	job := simulatedJob(t, "in.csv", 1, photometry.Mapping{})
	finished := int64(0)
	_, err := job.runPass(t.Context(), pass{
		read: func(g *galaxy) error {
			if g.number == bad {
				return errUnreadable
			}
			return nil
		},
		fit: func(*worker, *galaxy) error { return nil },
		finish: func(b *batch) error {
			finished += int64(len(b.galaxies))
			return nil
		},
	})
	if !errors.Is(err, errUnreadable) || finished != bad-1 {
		t.Errorf("%d rows were finished, and the error is %v", finished, err)
	}
}

func TestBatchesSettleAtTheirTime(t *testing.T) {
	p := pace{most: maxBatchRows}
	for _, c := range []struct {
		eachRow time.Duration
		want    int
	}{{0, maxBatchRows}, {time.Second, 1}, {batchTime / 40, 40}} {
		for range 12 {
			p.observe(p.rows(), time.Duration(p.rows())*c.eachRow)
		}
		if p.rows() != c.want {
			t.Errorf("at %v a row, a batch has %d rows, want %d", c.eachRow, p.rows(), c.want)
		}
	}
}
