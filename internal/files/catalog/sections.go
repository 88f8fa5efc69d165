package catalog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"strings"
)

// VizieR and SkyServer put each table of an answer under a comment: "#Table<tab>II_246_out:" or "#Table1".
var (
	sectionMark = regexp.MustCompile(`^#(?:(Table\d+)[\s,;]*$|Table[\t,;| ]([^\s,;|]+):[\s,;]*$)`)
	overflow    = regexp.MustCompile(`(?i)^#.*(QUERY_STATUS=OVERFLOW|truncated result)`)
)

// A section is the lines of one table, from first and without end.
type section struct {
	name       string
	first, end int
	lines      int // that are neither blank nor comments
}

// chooseSection finds the table to read in a text file.
func chooseSection(d *document, h *header) (section, error) {
	if !strings.HasPrefix(d.head, "#Table") && !strings.Contains(d.head, "\n#Table") {
		return section{end: math.MaxInt}, nil
	}
	sections, err := findSections(d, h)
	if err != nil {
		return section{}, err
	}
	tables := make([]listed, len(sections))
	for i, s := range sections {
		tables[i] = listed{i + 1, s.name}
	}
	i, err := h.choose(tables, 0)
	return sections[i], err
}

func findSections(d *document, h *header) ([]section, error) {
	sections := []section{{end: math.MaxInt}}
	for lines := newRecords(d.fromStart(), whitespace); ; {
		line, err := lines.readLine()
		last := &sections[len(sections)-1]
		switch {
		case errors.Is(err, io.EOF):
			return sections, nil
		case err != nil:
			return nil, err
		case trim(line) == "":
		case !isComment(line):
			last.lines++
		case overflow.MatchString(line):
			h.warnOfRowLimit()
		}
		if !strings.HasPrefix(line, "#Table") {
			continue
		}
		switch m := sectionMark.FindStringSubmatch(line); {
		case m == nil || m[1]+m[2] == last.name: // as in files that were joined
		case last.lines == 0, last.lines == 1 && last.name == "": // which is a title
			last.name = m[1] + m[2]
		default:
			last.end = lines.linesRead
			sections = append(sections, section{name: m[1] + m[2], first: lines.linesRead, end: math.MaxInt})
		}
	}
}

func (h *header) warnOfRowLimit() {
	h.warn("the service that wrote this table cut it short at its row limit")
}

// within reads the section. Earlier lines come out empty, so that lines keep their numbers.
func (s section) within(text io.Reader) io.Reader {
	if s.first == 0 && s.end == math.MaxInt {
		return text
	}
	return &sectionReader{section: s, text: bufio.NewReader(text), line: 1}
}

type sectionReader struct {
	section
	text    *bufio.Reader
	line    int
	pending []byte
}

func (r *sectionReader) Read(p []byte) (int, error) {
	for len(r.pending) == 0 {
		if r.line >= r.end {
			return 0, io.EOF
		}
		part, err := r.text.ReadSlice('\n')
		if len(part) == 0 {
			return 0, err
		}
		r.pending = part
		if r.line < r.first {
			r.pending = part[len(bytes.TrimSuffix(part, []byte("\n"))):]
		}
		if err == nil {
			r.line++
		}
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}
