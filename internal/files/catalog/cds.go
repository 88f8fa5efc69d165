package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/files/textfile"
)

// The CDS's standard describes a table byte by byte: above its rows in the AAS's
// machine-readable tables (MRT), and in a file named ReadMe in VizieR's archive.
var (
	cdsMark   = regexp.MustCompile(`(?i)^ *byte-by-byte description of(?: files?)?:?(.*)`)
	cdsRule   = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*(-{6,}|={6,})\s*$`) })
	cdsColumn = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^\s*(\d{1,6})(?:\s*-\s*(\d{1,6}))?\s+(\d{0,3})([AIFED])\d+(?:\.\d+)?\s+(\S+)\s+(\S+)\s*(.*)`)
	})
	cdsBytes = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^ {0,4}\d+ *- *\d+\s`) })
	// An explanation starts with a note's star, the limits and the null, each if there is one.
	cdsNull = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\*?\s*(?:[\[\]][^\[\]]*[\[\]])?\s*\*?\?=(\S+)`) })
)

func findCDSDescription(text string) bool {
	const mostLines = 2000 // above it
	lines := 0
	for line := range strings.Lines(text) {
		lines++
		if lines > mostLines {
			break
		}
		if cdsMark.MatchString(line) {
			return true
		}
	}
	return false
}

func openMRT(d *document, h *header) (source, error) {
	lines := d.headLines()
	start := slices.IndexFunc(lines, cdsMark.MatchString)
	isEnd := func(line string) bool { return strings.HasPrefix(line, "(End)") }
	l, err := describeCDS(lines, start)
	if err != nil {
		return nil, err
	}
	for i, line := range lines { // notes may follow the columns, and end with a rule
		if cdsRule().MatchString(line) {
			l.headerLines = i + 1
		}
	}
	rest := lines[l.headerLines:]
	if slices.ContainsFunc(lines[start+1:], cdsMark.MatchString) || slices.ContainsFunc(rest, isEnd) || trim(strings.Join(rest, "")) == "" {
		return nil, errors.New("this describes tables, as a CDS ReadMe does, but holds no rows: give the data file, with the ReadMe beside it")
	}
	return openFixed(d, l, h)
}

// describeCDS reads the columns that are listed below a title: after a rule, a heading and another rule, and up to a third.
func describeCDS(lines []string, title int) (l fixedLayout, err error) {
	for i := title + 1; i < len(lines); i++ {
		switch m := cdsColumn().FindStringSubmatch(lines[i]); {
		case m != nil:
			if err := l.addCDSColumn(m); err != nil {
				return l, fmt.Errorf("line %d of the description: %w", i+1, err)
			}
		case cdsBytes().MatchString(lines[i]):
			return l, fmt.Errorf("line %d of the description does not give bytes, format, unit and label", i+1)
		case cdsRule().MatchString(lines[i]) && len(l.columns) > 0:
			return l, nil
		}
	}
	return l, errors.New("the byte-by-byte description is damaged or cut short")
}

func (l *fixedLayout) addCDSColumn(match []string) error {
	first, _ := strconv.Atoi(match[1])
	last, _ := strconv.Atoi(cmp.Or(match[2], match[1]))
	repeat, _ := strconv.Atoi(cmp.Or(match[3], "1"))
	if first < 1 || last < first || repeat < 1 || (last-first+1)%repeat != 0 {
		return fmt.Errorf("bytes %d to %d cannot hold column %q", first, last, match[6])
	}
	width := (last - first + 1) / repeat
	c := declared{Column: Column{Name: match[6], Type: fortranType(match[4], width), Unit: match[5], Description: trim(match[7])}}
	if strings.Trim(c.Unit, "-") == "" {
		c.Unit = ""
	}
	if m := cdsNull().FindStringSubmatch(c.Description); m != nil {
		c.blank = strings.Trim(m[1], `"`)
	}
	for i := range repeat {
		if repeat > 1 {
			c.Name = fmt.Sprintf("%s_%d", match[6], i+1)
		}
		l.columns = append(l.columns, c)
		l.spans = append(l.spans, span{first - 1 + i*width, first - 1 + (i+1)*width})
	}
	return nil
}

func fortranType(letter string, width int) Type {
	const int64Width = 20 // with a sign
	switch letter = strings.ToUpper(letter); {
	case letter == "A":
		return Text
	case letter == "I" && width > int64Width:
		return WideInt
	case letter == "I":
		return Int
	}
	return Float
}

// findInReadMe looks beside a data file for a ReadMe that describes it.
func findInReadMe(file string) (l fixedLayout, found bool, err error) {
	readMe := filepath.Join(filepath.Dir(file), "ReadMe")
	if info, err := os.Stat(readMe); err != nil || !info.Mode().IsRegular() {
		return l, false, nil
	}
	f, err := os.Open(readMe)
	if err != nil {
		return l, false, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(textfile.NewReader(f, nil), sampleBytes))
	if err != nil {
		return l, false, err
	}
	name := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(file), ".gz"), ".bz2")
	describesFile := func(pattern string) bool {
		matches, _ := path.Match(strings.TrimSuffix(pattern, ","), name)
		return matches
	}
	lines := splitLines(string(text))
	for i, line := range lines {
		if m := cdsMark.FindStringSubmatch(line); m != nil && slices.ContainsFunc(strings.Fields(m[1]), describesFile) {
			l, err = describeCDS(lines, i)
			if err != nil {
				err = fmt.Errorf("%s: %w", readMe, err)
			}
			return l, true, err
		}
	}
	return l, false, nil
}
