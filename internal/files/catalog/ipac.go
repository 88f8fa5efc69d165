package catalog

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// An IPAC table has keywords after backslashes; then lines of names, types, units
// and nulls between bars; then rows without bars, which line up with those.
type ipacHeader struct {
	keywords []Keyword
	barred   []string
	lines    int
}

// findIPACHeader tells IPAC from text that is delimited by bars, whose rows have them too.
func findIPACHeader(text string) (h ipacHeader, ok bool) {
	slashes := false
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \t\r\n")
		switch {
		case strings.HasPrefix(line, `\`):
			slashes = true
			if name, value, ok := strings.Cut(line[1:], "="); ok && !strings.HasPrefix(name, " ") {
				h.keywords = append(h.keywords, Keyword{trim(name), strings.Trim(value, ` '"`)})
			}
		case strings.HasPrefix(line, "|") && len(h.barred) < 4:
			h.barred = append(h.barred, line)
		case line != "" && (len(h.barred) > 0 || !isComment(line)):
			isRow := strings.HasPrefix(line, " ") && !strings.Contains(line, "|")
			return h, len(h.barred) > 0 && (slashes || isRow && !decoration.MatchString(strings.ReplaceAll(line, " ", "")))
		}
		h.lines++
	}
	return h, slashes && (len(h.barred) > 0 || len(h.keywords) > 0)
}

func openIPAC(d *document, ipac ipacHeader, h *header) (source, error) {
	l, err := ipac.layout()
	if err != nil {
		return nil, err
	}
	if len(ipac.barred) == 1 {
		if err := l.inferTypes(d); err != nil {
			return nil, err
		}
	}
	h.keywords = ipac.keywords
	s, err := openFixed(d, l, h)
	stated, notStated := strconv.ParseInt(h.keyword("RowsRetrieved"), 10, 64)
	if err == nil && notStated == nil && stated > h.rows {
		h.warn("the header counts %d rows, but there are %d: the file may be cut short", stated, h.rows)
	}
	return s, err
}

func (h ipacHeader) layout() (l fixedLayout, err error) {
	if len(h.barred) == 0 {
		return l, errors.New("the IPAC table is cut short in its header")
	}
	l.headerLines = h.lines
	var cells [4][]string // names, types, units, nulls
	for i := range cells {
		cells[i] = make([]string, len(cells[0]))
		if i < len(h.barred) {
			cells[i] = strings.Split(strings.TrimSuffix(h.barred[i][1:], "|"), "|")
		}
		if len(cells[i]) != len(cells[0]) || i < len(h.barred) && !strings.HasSuffix(h.barred[i][1:], "|") {
			return l, errors.New("the IPAC header is damaged or cut short: its lines must have the same bars, and end with one")
		}
	}
	start := 1
	for i, name := range cells[0] {
		c := declared{Column: Column{Name: strings.Trim(name, " -"), Unit: strings.Trim(cells[2][i], " -")}, blank: trim(cells[3][i])}
		c.Type, err = ipacType(strings.Trim(cells[1][i], " -"))
		if err != nil {
			return l, fmt.Errorf("column %q: %w", c.Name, err)
		}
		if len(h.barred) < 4 {
			c.blank = "null"
		}
		end := start + len([]rune(name))
		l.columns = append(l.columns, c)
		l.spans = append(l.spans, span{start, end})
		start = end + 1
	}
	return l, nil
}

// ipacType reads a type, which may be cut to its first letters.
func ipacType(word string) (Type, error) {
	for _, name := range []string{"char", "double", "float", "real", "integer", "long", "date"} {
		if strings.HasPrefix(name, strings.ToLower(word)) {
			t, _ := declaredType(name)
			return t, nil
		}
	}
	return Text, fmt.Errorf("IPAC has no type %q", word)
}
