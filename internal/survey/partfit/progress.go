package partfit

import (
	"fmt"
	"time"

	"github.com/photozsql/photozsql/internal/files/dataset"
)

// Progress covers all the parts of a run. It goes by their sizes, since counting their rows would mean opening them all.
type Progress struct {
	Part, Parts int     // the one at work, from 1; those of earlier runs come first
	Rows        int64   // of this run
	Share       float64 // of the bytes, with those of earlier runs
	Left        time.Duration
}

func (p Progress) String() string {
	text := fmt.Sprintf("part %d of %d, %d rows (%.0f%%)", p.Part, p.Parts, p.Rows, 100*p.Share)
	if p.Left > 0 {
		text += fmt.Sprintf(", %v left", p.Left.Round(time.Second))
	}
	return text
}

// A meter turns the rows done in one part into Progress.
type meter struct {
	show  func(Progress)
	began time.Time
	parts int
	todo  []dataset.Part // the first is at work

	allBytes, ourBytes, doneBytes float64
	doneRows, partRows            int64
}

func newMeter(show func(Progress), share, todo []dataset.Part) *meter {
	return &meter{show: show, began: time.Now(), parts: len(share), todo: todo, allBytes: bytesOf(share), ourBytes: bytesOf(todo)}
}

func bytesOf(parts []dataset.Part) (sum float64) {
	for _, part := range parts {
		sum += float64(part.Size)
	}
	return sum
}

// beginPart returns a filefit.Job's Progress. The total is -1 if unknown.
func (m *meter) beginPart(total int64) func(rows int64) {
	if m.show == nil {
		return nil
	}
	return func(rows int64) {
		m.partRows = rows
		done := m.doneBytes
		if total > 0 {
			done += float64(m.todo[0].Size) * float64(rows) / float64(total)
		}
		left := m.ourBytes - done
		p := Progress{Part: m.parts - len(m.todo) + 1, Parts: m.parts, Rows: m.doneRows + rows, Share: 1 - left/m.allBytes}
		if done > 0 {
			p.Left = time.Duration(float64(time.Since(m.began)) * left / done)
		}
		m.show(p)
	}
}

func (m *meter) endPart() {
	m.doneBytes += float64(m.todo[0].Size)
	m.doneRows += m.partRows
	m.partRows = 0
	m.todo = m.todo[1:]
}
