package catalog

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"strings"
	"unicode"
)

const (
	// whitespace, as a delimiter, stands for any run of blanks.
	whitespace = ' '

	maxRecordBytes = 16 << 20
)

// records splits text into lines and cells. encoding/csv cannot do runs of
// blanks, nor show us the comments, in which a header may stand.
type records struct {
	blocks    *bufio.Scanner // nil if pending is all there is
	pending   string         // whole lines
	delimiter byte
	linesRead int
	keepEmpty bool // a line of empty cells is a row of nulls

	line    int // on which the current record starts
	comment bool
	cells   []string // of a comment, the cells after its mark
}

func newRecords(r io.Reader, delimiter byte) *records {
	return &records{blocks: newBlocks(r, 128<<10), delimiter: delimiter}
}

func (r *records) readLine() (line string, err error) {
	if r.pending == "" {
		if err := r.readBlock(); err != nil {
			return "", err
		}
	}
	end := strings.IndexByte(r.pending, '\n')
	if end < 0 {
		end = len(r.pending)
	}
	line = r.pending[:end]
	r.pending = r.pending[min(end+1, len(r.pending)):]
	r.linesRead++
	return strings.TrimSuffix(line, "\r"), nil
}

func (r *records) readBlock() error {
	switch {
	case r.blocks == nil:
		return io.EOF
	case r.blocks.Scan():
		r.pending = r.blocks.Text()
		return nil
	case errors.Is(r.blocks.Err(), bufio.ErrTooLong):
		return fmt.Errorf("line %d is longer than the limit of %d MiB", r.linesRead+1, maxRecordBytes>>20)
	}
	return cmp.Or(r.blocks.Err(), io.EOF)
}

func (r *records) position() string { return fmt.Sprint("line ", r.line) }

// next moves to the next record that is not blank, or returns io.EOF.
func (r *records) next() error {
	for {
		line, err := r.readLine()
		if err != nil {
			return err
		}
		r.line = r.linesRead
		line = strings.TrimPrefix(line, "\ufeff") // as in files that were joined
		r.comment = isComment(line)
		if r.comment {
			r.splitPlain(strings.TrimLeft(strings.ReplaceAll(line, `"`, ""), "# \t"))
		} else if strings.IndexByte(line, '"') < 0 {
			r.splitPlain(line)
		} else if err := r.splitQuoted(line); err != nil {
			return err
		}
		if filled(r.cells) > 0 || r.keepEmpty && trim(line) != "" {
			return nil
		}
	}
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "#N/A")
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func trim(cell string) string {
	if cell != "" && cell[0] > ' ' && cell[0] < 0x80 && cell[len(cell)-1] > ' ' && cell[len(cell)-1] < 0x80 {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\x1a' })
}

func (r *records) splitPlain(line string) {
	r.cells = r.cells[:0]
	if r.delimiter == whitespace {
		for cell := range strings.FieldsSeq(trim(line)) {
			r.cells = append(r.cells, cell)
		}
		return
	}
	cells := r.cells
	delimiters := uint64(r.delimiter) * eachByte
	var unusual uint64 // a byte's top bit tells that it, or one before it, is a blank or is not ASCII
	start := 0
	i := 0
	for ; i+8 <= len(line); i += 8 {
		word := wordAt(line, i)
		unusual |= word | (word - '!'*eachByte)
		for found := zeroBytes(word ^ delimiters); found != 0; found &= found - 1 {
			end := i + bits.TrailingZeros64(found)/8
			cells = append(cells, line[start:end])
			start = end + 1
		}
	}
	for ; i < len(line); i++ {
		unusual |= uint64(line[i] | (line[i] - '!'))
		if line[i] == r.delimiter {
			cells = append(cells, line[start:i])
			start = i + 1
		}
	}
	r.cells = append(cells, line[start:])
	if unusual&topBits != 0 {
		for i, cell := range r.cells {
			r.cells[i] = trim(cell)
		}
	}
}

// splitQuoted splits a line with quotes, which count only at the start of a cell.
func (r *records) splitQuoted(rest string) (err error) {
	r.cells = r.cells[:0]
	separators := string(r.delimiter)
	padding := " "
	if r.delimiter == whitespace {
		separators = " \t"
		padding = " \t"
	}
	for {
		rest = strings.TrimLeft(rest, padding)
		if rest == "" && r.delimiter == whitespace {
			return nil
		}
		var cell string
		quoted := strings.HasPrefix(rest, `"`)
		if quoted {
			cell, rest, err = r.unquote(rest[1:])
			if err != nil {
				return err
			}
		}
		end := strings.IndexAny(rest, separators)
		if end < 0 {
			end = len(rest)
		}
		if !quoted {
			cell = rest[:end]
		} else if trim(rest[:end]) != "" {
			return fmt.Errorf("line %d: text follows the closing quote of cell %d", r.line, len(r.cells)+1)
		}
		r.cells = append(r.cells, trim(cell))
		if end == len(rest) {
			return nil
		}
		rest = rest[end+1:]
	}
}

// unquote reads up to the closing quote, which may be on a later line.
func (r *records) unquote(rest string) (cell, after string, err error) {
	var text strings.Builder
	for {
		part, after, closed := strings.Cut(rest, `"`)
		ends := closed && !strings.HasPrefix(after, `"`)
		if ends && text.Len() == 0 {
			return part, after, nil
		}
		text.WriteString(part)
		switch {
		case ends:
			return text.String(), after, nil
		case closed:
			text.WriteByte('"')
			rest = after[1:]
		default:
			text.WriteByte('\n')
			rest, err = r.readLine()
			if errors.Is(err, io.EOF) || text.Len() > maxRecordBytes {
				return "", "", fmt.Errorf("line %d: a quote is never closed", r.line)
			} else if err != nil {
				return "", "", err
			}
		}
	}
}
