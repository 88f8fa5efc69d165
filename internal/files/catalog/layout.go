package catalog

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	sampleBytes   = 4 << 20
	sampleRecords = 200
)

// A layout says how a text table is arranged.
type layout struct {
	delimiter  byte
	names      []string
	units      []string // nil, or one for each name
	namesLine  int      // 0 if no one line has them
	headerLine int      // rows start after it
}

type sampled struct {
	line    int
	comment bool
	cells   []string
}

// A sample is the start of a file, split at one delimiter.
type sample struct {
	delimiter byte
	records   []sampled
	err       error   // that cut the sample short
	width     int     // the commonest number of cells
	score     float64 // one for each row of that width, and up to one more if it holds numbers
}

var excelHint = regexp.MustCompile(`^"?sep=(.)"?\r?\n`)

func detectLayout(r io.Reader, delimiter string, h *header) (layout, error) {
	data, err := io.ReadAll(io.LimitReader(r, sampleBytes))
	if err != nil {
		return layout{}, err
	}
	text := string(data)
	if hint := excelHint.FindStringSubmatch(text); hint != nil {
		delimiter = hint[1]
		text = "\n" + text[len(hint[0]):]
	}
	candidates, err := delimiters(delimiter)
	if err != nil {
		return layout{}, err
	}
	best := takeSample(text, candidates[0])
	for _, d := range candidates[1:] {
		if s := takeSample(text, d); s.score > best.score {
			best = s
		}
	}
	if best.width > maxColumns {
		return layout{}, fmt.Errorf("the table has %d columns, more than the limit of %d", best.width, maxColumns)
	}
	l, err := best.findHeader(h)
	l.findUnits(best.records)
	return l, err
}

func delimiters(option string) ([]byte, error) {
	switch {
	case option == "":
		return []byte{',', '\t', ';', '|', whitespace}, nil
	case option == "tab" || option == `\t`:
		return []byte{'\t'}, nil
	case option == "space":
		return []byte{whitespace}, nil
	case len(option) == 1 && option != `"`:
		return []byte(option), nil
	}
	return nil, fmt.Errorf("the delimiter %q is not one character, tab or space", option)
}

func takeSample(text string, delimiter byte) sample {
	s := sample{delimiter: delimiter}
	widths := map[int]int{}
	rows := 0
	for r := newRecords(strings.NewReader(text), delimiter); rows < sampleRecords; {
		s.err = r.next()
		if s.err != nil {
			break
		}
		s.records = append(s.records, sampled{r.line, r.comment, slices.Clone(r.cells)})
		if n := len(r.cells); !r.comment {
			rows++
			widths[n]++
			if widths[n] > widths[s.width] || widths[n] == widths[s.width] && n > s.width {
				s.width = n
			}
		}
	}
	if s.width > 1 {
		numbers := 0
		for _, r := range s.records {
			if !r.comment && len(r.cells) == s.width {
				numbers += countNumbers(r.cells)
			}
		}
		s.score = float64(widths[s.width]) + float64(numbers)/float64(s.width)
	}
	return s
}

func countNumbers(cells []string) (n int) {
	for _, cell := range cells {
		if looksNumeric(cell) {
			n++
		}
	}
	return n
}

func (s sample) findHeader(h *header) (layout, error) {
	var comments, titles []sampled
	for i, r := range s.records {
		switch {
		case r.comment:
			comments = append(comments, r)
		case s.isTitle(r, s.records[i+1:]):
			titles = append(titles, r)
		default:
			return s.headerAt(r, s.records[i+1:], comments, titles, h)
		}
	}
	if !errors.Is(s.err, io.EOF) && s.err != nil {
		return layout{}, s.err
	}
	return layout{}, errors.New("the file holds no table")
}

// isTitle recognises a line above the header: it has another width than the
// rows, or was padded to their width by a spreadsheet.
func (s sample) isTitle(r sampled, later []sampled) bool {
	if countNumbers(r.cells[:1]) > 0 {
		return false
	}
	next := slices.IndexFunc(later, func(r sampled) bool { return !r.comment && len(r.cells) == s.width })
	if next < 0 || s.width == 1 {
		return false
	}
	if countNumbers(later[next].cells) > 0 { // so no header is to come
		return filled(r.cells) == 1 && len(r.cells) == 1
	}
	names := filled(later[next].cells)
	return filled(r.cells) < names && (len(r.cells) != s.width || filled(r.cells) <= max(1, names/3)) ||
		filled(r.cells) > s.width && countNumbers(r.cells) < s.width/2
}

// headerAt decides whether first, the first line of the table, holds names or values.
func (s sample) headerAt(first sampled, later, comments, titles []sampled, h *header) (layout, error) {
	for _, title := range titles {
		h.warn("line %d is not part of the table: %.60q", title.line, strings.Join(title.cells[:filled(title.cells)], " "))
	}
	numbers := countNumbers(first.cells)
	named := layout{delimiter: s.delimiter, names: first.cells, namesLine: first.line, headerLine: first.line}
	if numbers == 0 {
		return named, nil
	}
	l := layout{delimiter: s.delimiter, headerLine: first.line - 1}
	l.names, l.units = numberedNames(comments, s.width)
	if l.names == nil {
		l.names, l.namesLine = commentedNames(comments, s.width, h)
	}
	if l.names != nil {
		return l, nil
	}
	if namesStandOverNumbers(first, later) {
		h.warn("line %d is taken as the header, though %d of its names are numbers", first.line, numbers)
		return named, nil
	}
	h.warn("found no header with %d names, so the columns are called col1 to col%[1]d", s.width)
	l.names = make([]string, s.width)
	return l, nil
}

func namesStandOverNumbers(first sampled, later []sampled) bool {
	i := slices.IndexFunc(later, func(r sampled) bool { return !r.comment && len(r.cells) == len(first.cells) })
	if i < 0 {
		return false
	}
	for j, name := range first.cells {
		if !isNullWord(name) && !looksNumeric(name) && looksNumeric(later[i].cells[j]) {
			return true
		}
	}
	return false
}

// commentedNames finds names in the comments above a table. Of several lines
// that could hold them it takes the first of the last run, since units and
// aliases follow names whereas prose comes before.
func commentedNames(comments []sampled, width int, h *header) (names []string, line int) {
	var chosen sampled
	found := 0
	previous := -1
	for _, c := range comments {
		if len(c.cells) == 1 {
			c.cells = strings.Fields(c.cells[0])
		}
		if len(c.cells) < width || filled(c.cells) > width || filled(c.cells) < width-1 || 2*countNumbers(c.cells) > width {
			continue
		}
		if c.line != previous+1 || strings.HasSuffix(chosen.cells[0], ":") {
			chosen = c
		}
		found++
		previous = c.line
	}
	if found > 1 {
		h.warn("%d comments could be the header; the names are taken from line %d", found, chosen.line)
	}
	return chosen.cells[:min(width, len(chosen.cells))], chosen.line
}

// numberedNames reads SExtractor's header: "# 1 NAME ... [unit]", a line for each
// column. A gap in the numbers is a vector.
func numberedNames(comments []sampled, width int) (names, units []string) {
	names = make([]string, width)
	units = make([]string, width)
	found := 0
	for _, c := range comments {
		words := strings.Fields(strings.Join(c.cells, " "))
		if n, err := strconv.Atoi(words[0]); err == nil && n >= 1 && n <= width && len(words) > 1 && !looksNumeric(words[1]) {
			names[n-1] = words[1]
			if m := bracketedUnit.FindStringSubmatch(strings.Join(words[2:], " ")); m != nil {
				units[n-1] = m[1]
			}
			found++
		}
	}
	if names[0] == "" || found < 2 {
		return nil, nil
	}
	for i, start := 1, 0; i < width; i++ {
		if names[i] != "" {
			start = i
		} else {
			names[i] = fmt.Sprintf("%s_%d", names[start], i-start+1)
			units[i] = units[start]
		}
	}
	return names, units
}

var bracketedUnit = regexp.MustCompile(`\[([^\[\]]+)\]$`)
