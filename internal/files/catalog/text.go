package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// textRows yields the rows of a text table, each as wide as the header.
type textRows struct {
	*records
	layout

	skipped skips
}

// The kinds of line that someone could take for rows.
const (
	commentedRow = iota
	repeatedHeader
)

var skipNames = [...]string{commentedRow: "comments that look like rows", repeatedHeader: "repeats of the header"}

// skips counts the lines of each kind.
type skips [len(skipNames)]struct{ firstLine, count int }

func (s *skips) add(later skips) {
	for what := range s {
		s[what].firstLine = cmp.Or(s[what].firstLine, later[what].firstLine)
		s[what].count += later[what].count
	}
}

func (t *textRows) skip(what int) {
	t.skipped[what].firstLine = cmp.Or(t.skipped[what].firstLine, t.line)
	t.skipped[what].count++
}

// decoration is what SQL clients print round a result: a rule, or a row count.
var decoration = regexp.MustCompile(`^([-=+:]{4,}|\(\d+rows?(affected)?\))$`)

func (t *textRows) next() error {
	width := len(t.names)
	for {
		if err := t.records.next(); err != nil {
			return err
		}
		switch {
		case t.line <= t.headerLine:
		case t.comment:
			if len(t.cells) == width && countNumbers(t.cells) > 0 {
				t.skip(commentedRow)
			}
		case t.cells[0] == t.names[0] && slices.Equal(t.cells, t.names):
			t.skip(repeatedHeader)
		case isDecoration(t.cells):
		case len(t.cells) < filled(t.names) || filled(t.cells) > width:
			return fmt.Errorf("line %d has %d cells, but the header has %d", t.line, len(t.cells), width)
		default:
			for len(t.cells) < width {
				t.cells = append(t.cells, "")
			}
			return nil
		}
	}
}

func isDecoration(cells []string) bool {
	if last := cells[filled(cells)-1]; !slices.Contains([]byte("-=+:)"), last[len(last)-1]) {
		return false
	}
	return decoration.MatchString(strings.ReplaceAll(strings.Join(cells, ""), " ", ""))
}

type textSource struct {
	selection
	rows     *textRows
	columns  []textColumn
	cellOf   []int // for each column
	expected int64 // rows still to come
}

func openText(d *document, opts Options, h *header) (source, error) {
	table, err := chooseSection(d, h)
	if err != nil {
		return nil, err
	}
	l, err := detectLayout(table.within(d.fromStart()), opts.Delimiter, h)
	if err != nil {
		return nil, err
	}
	surveys, err := surveyText(d, table, l, h)
	if err != nil {
		return nil, err
	}
	if isVizieR := table.name != "" && l.units != nil; isVizieR {
		d.warnOfCut(h)
	}
	usual, sure, err := fileNotation(surveys, opts.Decimal)
	if err != nil {
		return nil, err
	}
	rows := &textRows{records: newRecords(table.within(d.fromStart()), l.delimiter), layout: l}
	s := &textSource{rows: rows, expected: h.rows}
	for i, name := range l.names {
		if name == "" && surveys[i].values == 0 && filled(l.names) > 0 {
			continue // a margin, or a delimiter at the end of each line
		}
		c, err := surveys[i].conclude(name, usual, sure, h)
		if err != nil {
			return nil, err
		}
		if l.units != nil {
			c.Unit = l.units[i]
		}
		s.columns = append(s.columns, c)
		s.cellOf = append(s.cellOf, i)
		h.columns = append(h.columns, c.Column)
	}
	s.selection = selectAll(h)
	if !slices.ContainsFunc(s.columns, func(c textColumn) bool { return c.mayOverflow }) { // which is an error in any column
		h.narrow = s.narrow
	}
	return s, nil
}

func (s *textSource) next(row []Value) error {
	err := s.rows.next()
	if ended := errors.Is(err, io.EOF); ended && s.expected > 0 || err == nil && s.expected == 0 {
		return errors.New("the file changed while it was being read")
	} else if err != nil {
		return err
	}
	s.expected--
	for _, i := range s.toFill(row) {
		c := &s.columns[i]
		cell := s.rows.cells[s.cellOf[i]]
		if !c.convert(&row[i], cell) {
			return fmt.Errorf("line %d: %.40q in column %q is outside the range of %v", s.rows.line, cell, c.Name, c.Type)
		}
	}
	return nil
}

func (s *textSource) position() string { return s.rows.position() }
