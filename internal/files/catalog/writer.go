package catalog

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// A Writer writes a table. Close finishes it, and leaves the underlying writer open.
type Writer interface {
	Write(row []Value) error
	Close() error
}

// NewWriter starts a table in the format that the file name's extension stands for, or
// else CSV. CSV and TSV have no place for units and keywords. No format needs to seek in w.
func NewWriter(w io.Writer, name string, columns []Column, keywords ...Keyword) (Writer, error) {
	if IsFITS(name) {
		return NewFITSFile(w).Table("", columns, keywords...)
	}
	switch extension := strings.ToLower(filepath.Ext(name)); extension {
	case ".ecsv":
		return newECSVWriter(w, spreadVectors(columns), keywords)
	case ".vot", ".votable", ".xml":
		return newVOWriter(w, spreadVectors(columns), keywords)
	case ".parquet", ".pq":
		return newParquetWriter(w, columns, keywords...), nil
	case ".tsv", ".tab":
		return newTextWriter(w, spreadVectors(columns), '\t')
	case ".gz", ".bz2", ".json", ".xlsx", ".h5", ".hdf5":
		return nil, fmt.Errorf("cannot write %s files: name the output .csv, .tsv, .parquet, .fits, .ecsv or .vot", extension)
	}
	return newTextWriter(w, spreadVectors(columns), ',')
}

// IsFITS reports whether an output of this name is written in FITS.
func IsFITS(name string) bool {
	return slices.Contains([]string{".fits", ".fit", ".fts"}, strings.ToLower(filepath.Ext(name)))
}

// HoldsKeywords reports whether an output of this name has a place for keywords.
func HoldsKeywords(name string) bool {
	return IsFITS(name) || slices.Contains([]string{".ecsv", ".vot", ".votable", ".xml", ".parquet", ".pq"}, strings.ToLower(filepath.Ext(name)))
}

// spreadVectors makes NAME_1 and on of a vector, as reading does.
func spreadVectors(columns []Column) (flat []Column) {
	for _, c := range columns {
		for i := range c.values() {
			element := c
			if c.Length > 0 {
				element.Name = fmt.Sprintf("%s_%d", c.Name, i+1)
				element.Length = 0
			}
			flat = append(flat, element)
		}
	}
	return flat
}

// writtenAsText tells the types that FITS, ECSV and VOTable lack.
func (t Type) writtenAsText() bool { return t != Bool && t != Int && t != Real && t != Float }

// appendISO is Append with the T in a time that those formats expect.
func (t Type) appendISO(text []byte, v *Value) []byte {
	if t == Timestamp && !v.Null {
		return v.Time().AppendFormat(text, "2006-01-02T15:04:05.999999")
	}
	return t.appendValue(text, v)
}

func newTextWriter(w io.Writer, columns []Column, delimiter byte) (Writer, error) {
	table := &delimited{columns, delimiter}
	var header []byte
	for i, c := range columns {
		header = append(appendQuoted(header, c.Name), table.separator(i))
	}
	_, err := w.Write(header)
	return &LineWriter{w: w, appendLine: table.appendLine}, err
}

// delimited is CSV or TSV.
type delimited struct {
	columns   []Column
	delimiter byte
}

func (d *delimited) separator(column int) byte {
	if column == len(d.columns)-1 {
		return '\n'
	}
	return d.delimiter
}

func (d *delimited) appendLine(text []byte, row []Value) []byte {
	for i := range row {
		v := &row[i]
		switch columnType := d.columns[i].Type; {
		case columnType == Real && !v.Null:
			text = appendReal(text, float32(v.Float))
		case columnType == Text:
			text = appendQuoted(text, v.Text)
		case columnType == Float && v.Text != "":
			text = append(text, v.Text...)
		default:
			text = columnType.appendValue(text, v)
		}
		text = append(text, d.separator(i))
	}
	return text
}

// appendQuoted appends text so that it reads back as one cell. Text that a
// spreadsheet would run as a formula gets an apostrophe in front.
func appendQuoted(line []byte, text string) []byte {
	if isPlainWord(text) {
		return append(line, text...)
	}
	if isFormula(strings.TrimLeft(text, " \t\r\n")) { // spreadsheets may skip these
		text = "'" + text
	}
	if !strings.ContainsAny(text, ",;|\t\"\r\n#") {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, bytes.ReplaceAll([]byte(text), []byte(`"`), []byte(`""`))...)
	return append(line, '"')
}

// isPlainWord quickly passes most names: they have only letters, digits and a few harmless marks.
func isPlainWord(text string) bool {
	for i := range len(text) {
		if c := text[i]; (c|0x20)-'a' >= 26 && c-'.' > '9'-'.' && c != '_' {
			return false
		}
	}
	return true
}

func isFormula(text string) bool {
	return len(text) > 1 && strings.IndexByte("=@+-", text[0]) >= 0 && strings.Trim(text[1:], "0123456789.:+-_ eE") != "" || strings.HasPrefix(text, "=")
}
