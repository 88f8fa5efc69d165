package catalog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// A span is the characters of a line that one column takes, from 0 and without end.
type span struct{ start, end int }

// A fixedLayout describes a table whose columns are told by position.
type fixedLayout struct {
	columns     []declared
	spans       []span
	headerLines int
}

func openFixed(d *document, l fixedLayout, h *header) (source, error) {
	if len(l.spans) == 0 {
		return nil, errNoColumn
	}
	d.warnOfDamage(h)
	return openDeclared(l.columns, func() cellRows { return l.rows(d) }, h)
}

func (l fixedLayout) rows(d *document) *fixedRows {
	covered := make([]bool, slices.MaxFunc(l.spans, func(a, b span) int { return a.end - b.end }).end+1)
	for _, s := range l.spans {
		for i := s.start; i < s.end; i++ {
			covered[i] = true
		}
	}
	return &fixedRows{records: newRecords(d.fromStart(), whitespace), fixedLayout: l, covered: covered, unended: d.endsInMidLine()}
}

// inferTypes is for a header that gives only names.
func (l fixedLayout) inferTypes(d *document) error {
	guesses := make([]typeGuess, len(l.columns))
	for rows := l.rows(d); ; {
		cells, err := rows.nextCells()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for i, cell := range cells {
			guesses[i].observe(cell)
		}
	}
	for i := range guesses {
		l.columns[i].Type = guesses[i].conclude()
	}
	return nil
}

type fixedRows struct {
	*records
	fixedLayout
	covered []bool // the positions that belong to some column
	unended bool   // the file's last line has no line end
	short   bool   // the line last read stops before its last value does
}

func (r *fixedRows) nextCells() ([]string, error) {
	for {
		line, err := r.readLine()
		if err != nil && r.short && r.unended {
			return nil, fmt.Errorf("the table is cut short in line %d", r.line)
		} else if err != nil {
			return nil, err
		}
		r.line = r.linesRead
		r.short = false
		if r.line > r.headerLines && trim(line) != "" {
			return r.cut(line)
		}
	}
}

func (r *fixedRows) cut(line string) ([]string, error) {
	if strings.Contains(trim(line), "\t") {
		return nil, fmt.Errorf("line %d has tabs, but the header places its columns by position", r.line)
	}
	characters := []rune(line)
	strays := func(i int) bool {
		if i < 0 || i >= len(characters) || r.covered[i] {
			return false
		}
		return unicode.IsDigit(characters[i]) || strings.ContainsRune("-.,;", characters[i])
	}
	r.cells = r.cells[:0]
	for i, s := range r.spans {
		if strays(s.start-1) || strays(s.end) {
			return nil, fmt.Errorf("line %d is out of line with the header: column %q should take characters %d to %d",
				r.line, r.columns[i].Name, s.start+1, s.end)
		}
		r.cells = append(r.cells, trim(string(characters[min(s.start, len(characters)):min(s.end, len(characters))])))
		r.short = len(characters) <= s.start || len(characters) < s.end && r.columns[i].Type != Text
	}
	return r.cells, nil
}
