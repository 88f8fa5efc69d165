package catalog

import "io"

// A LineWriter is the Writer of a text format, in which a row's line depends on no other row.
type LineWriter struct {
	w          io.Writer
	appendLine func(text []byte, row []Value) []byte
	close      func() error // may be nil
	line       []byte
}

// AppendLine appends what Write would write. Several goroutines may call it at once.
func (l *LineWriter) AppendLine(text []byte, row []Value) []byte { return l.appendLine(text, row) }

// WriteLines writes what AppendLine made.
func (l *LineWriter) WriteLines(text []byte) error {
	_, err := l.w.Write(text)
	return err
}

func (l *LineWriter) Write(row []Value) error {
	l.line = l.appendLine(l.line[:0], row)
	return l.WriteLines(l.line)
}

// Close writes any end that the format has.
func (l *LineWriter) Close() error {
	if l.close == nil {
		return nil
	}
	return l.close()
}
