package filefit

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// A StatusLine rewrites one line on a terminal, and elsewhere prints a line now and then.
type StatusLine struct {
	w          io.Writer
	period     time.Duration
	clear, end string
	shown      time.Time
}

// NewStatusLine shows nothing until its first period is over.
func NewStatusLine(w io.Writer) *StatusLine {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &StatusLine{w: w, period: 200 * time.Millisecond, clear: "\r\x1b[K", shown: time.Now()}
	}
	return &StatusLine{w: w, period: 5 * time.Second, end: "\n", shown: time.Now()}
}

// Show asks for the text only when it is due.
func (s *StatusLine) Show(text func() string) {
	if time.Since(s.shown) >= s.period {
		s.shown = time.Now()
		fmt.Fprint(s.w, s.clear+text()+s.end)
	}
}

// Clear makes way for other text.
func (s *StatusLine) Clear() { fmt.Fprint(s.w, s.clear) }

// NewProgress returns a Job.Progress that shows a StatusLine. The total is -1 if unknown. Call finish at the end.
func NewProgress(w io.Writer, total int64) (progress func(rows int64), finish func()) {
	status := NewStatusLine(w)
	began := time.Now()
	progress = func(rows int64) {
		status.Show(func() string {
			rate := float64(rows) / time.Since(began).Seconds()
			if total > 0 {
				return fmt.Sprintf("%d of %d rows (%d%%), %.0f s left", rows, total, 100*rows/total, float64(total-rows)/rate)
			}
			return fmt.Sprintf("%d rows, %.0f a second", rows, rate)
		})
	}
	return progress, status.Clear
}
