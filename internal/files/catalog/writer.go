package catalog

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// A Writer writes a table. Close finishes it, and leaves the underlying writer open.
type Writer interface {
	Write(row []Value) error
	Close() error
}

// NewWriter starts a table in the format that the file name's extension stands
// for: .parquet, .tsv, or else CSV.
func NewWriter(w io.Writer, name string, columns []Column) (Writer, error) {
	text := &textWriter{w: w, columns: columns, delimiter: ','}
	switch extension := strings.ToLower(filepath.Ext(name)); extension {
	case ".parquet", ".pq":
		return newParquetWriter(w, columns), nil
	case ".tsv", ".tab":
		text.delimiter = '\t'
	case ".fits", ".fit", ".vot", ".xml", ".gz", ".json", ".xlsx", ".h5", ".hdf5":
		return nil, fmt.Errorf("cannot write %s files: name the output .csv, .tsv or .parquet", extension)
	}
	for i, c := range columns {
		text.line = append(appendQuoted(text.line, c.Name), text.separator(i))
	}
	_, err := w.Write(text.line)
	return text, err
}

type textWriter struct {
	w         io.Writer
	columns   []Column
	delimiter byte
	line      []byte
}

func (t *textWriter) separator(column int) byte {
	if column == len(t.columns)-1 {
		return '\n'
	}
	return t.delimiter
}

func (t *textWriter) Write(row []Value) error {
	t.line = t.line[:0]
	for i, v := range row {
		switch columnType := t.columns[i].Type; {
		case columnType == Text:
			t.line = appendQuoted(t.line, v.Text)
		case columnType == Float && v.Text != "":
			t.line = append(t.line, v.Text...)
		default:
			t.line = columnType.Append(t.line, v)
		}
		t.line = append(t.line, t.separator(i))
	}
	_, err := t.w.Write(t.line)
	return err
}

func (t *textWriter) Close() error { return nil }

// appendQuoted appends text so that it reads back as one cell. Text that a
// spreadsheet would run as a formula gets an apostrophe in front.
func appendQuoted(line []byte, text string) []byte {
	if len(text) > 1 && strings.IndexByte("=@+-", text[0]) >= 0 && strings.Trim(text[1:], "0123456789.:+-_ eE") != "" || strings.HasPrefix(text, "=") {
		text = "'" + text
	}
	if !strings.ContainsAny(text, ",;|\t\"\r\n#") {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, bytes.ReplaceAll([]byte(text), []byte(`"`), []byte(`""`))...)
	return append(line, '"')
}

// rowsPerGroup bounds the memory that a Parquet writer holds.
const rowsPerGroup = 1 << 16

type parquetWriter struct {
	*parquet.Writer
	columns []Column
	row     parquet.Row
}

// orderedGroup is a parquet.Group that keeps its columns in our order, not the alphabet's.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquetWriter(w io.Writer, columns []Column) *parquetWriter {
	nodes := map[Type]parquet.Node{
		Text: parquet.String(), WideInt: parquet.String(), Bytes: parquet.Leaf(parquet.ByteArrayType),
		Bool: parquet.Leaf(parquet.BooleanType), Int: parquet.Int(64),
		Real: parquet.Leaf(parquet.FloatType), Float: parquet.Leaf(parquet.DoubleType),
		Date: parquet.Timestamp(parquet.Microsecond), Timestamp: parquet.Timestamp(parquet.Microsecond),
	}
	group := orderedGroup{Group: parquet.Group{}}
	for _, c := range columns {
		group.Group[c.Name] = parquet.Optional(nodes[c.Type])
		group.fields = append(group.fields, parquet.Group{c.Name: group.Group[c.Name]}.Fields()[0])
	}
	writer := parquet.NewWriter(w, parquet.NewSchema("table", group), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(rowsPerGroup))
	return &parquetWriter{Writer: writer, columns: columns}
}

func (p *parquetWriter) Write(row []Value) error {
	p.row = p.row[:0]
	for i, v := range row {
		if v.Null {
			p.row = append(p.row, parquet.NullValue().Level(0, 0, i))
		} else {
			p.row = append(p.row, parquetValue(p.columns[i].Type, v).Level(0, 1, i))
		}
	}
	_, err := p.WriteRows([]parquet.Row{p.row})
	return err
}

func parquetValue(t Type, v Value) parquet.Value {
	switch t {
	case Bool:
		return parquet.BooleanValue(v.Int != 0)
	case Int, Date, Timestamp:
		return parquet.Int64Value(v.Int)
	case Real:
		return parquet.FloatValue(float32(v.Float))
	case Float:
		return parquet.DoubleValue(v.Float)
	}
	return parquet.ByteArrayValue([]byte(v.Text))
}
