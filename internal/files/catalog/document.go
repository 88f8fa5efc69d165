package catalog

import (
	"io"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// A document is an input that holds text.
type document struct {
	in       *input
	encoding encoding.Encoding // nil to detect it
	head     string            // the start, in which any header must lie
	guessed  bool              // the head is not UTF-8
}

func openDocument(in *input, enc encoding.Encoding) (*document, error) {
	d := &document{in: in, encoding: enc}
	text := d.fromStart()
	head, err := io.ReadAll(io.LimitReader(text, sampleBytes))
	d.head = string(head)
	d.guessed = text.Guessed()
	return d, err
}

func (d *document) fromStart() *textfile.Reader {
	return textfile.NewReader(d.in.fromStart(), d.encoding)
}

func (d *document) headLines() []string { return splitLines(d.head) }

func splitLines(text string) []string {
	return strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
}

// endsInMidLine tells, in any encoding, that the last line has no line end.
func (d *document) endsInMidLine() bool {
	tail := make([]byte, min(d.in.size, 4))
	_, _ = d.in.file.ReadAt(tail, d.in.size-int64(len(tail))) // a failure comes back when the file is read in earnest
	last := strings.TrimRight(string(tail), "\x00\x1a")
	return !strings.HasSuffix(last, "\n") && !strings.HasSuffix(last, "\r")
}

// warnOfCut is for formats that programs write, which end each line.
func (d *document) warnOfCut(h *header) {
	if d.endsInMidLine() {
		h.warn("the last line has no line end, so the file may be cut short")
	}
}

func (d *document) warnOfDamage(h *header) {
	d.warnOfCut(h)
	if d.guessed {
		h.warnOfEncoding()
	}
}

func (h *header) warnOfEncoding() {
	h.warn("the text is not UTF-8 and is read as Windows-1252; give %v if that is wrong", setting.Encoding)
}
