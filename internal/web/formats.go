package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// An output writes the results of a request in one format.
type output interface {
	// table ends the last table, and starts another.
	table(columns []catalog.Column) (rowWriter, error)
	finish(messages []string) error
	// spoil ends the output in such a way that no reader can take it for whole.
	spoil(f *failure)
}

type rowWriter interface {
	Write(row []catalog.Value) error
}

type format struct {
	contentType, extension string
	open                   func(io.Writer) output
}

var formats = map[string]format{
	"csv":     {"text/csv; charset=utf-8", "csv", func(w io.Writer) output { return &csvOutput{w: w} }},
	"json":    {"application/json", "json", func(w io.Writer) output { return &jsonOutput{w: w} }},
	"votable": {"application/x-votable+xml", "vot", func(w io.Writer) output { return &voOutput{file: catalog.NewVOTableFile(w)} }},
	"fits":    {"application/fits", "fits", newFITSOutput},
}

// writeTexts adds a table of one column.
func writeTexts(out output, name string, texts []string) error {
	table, err := out.table([]catalog.Column{{Name: name}})
	for _, text := range texts {
		if err == nil {
			err = table.Write([]catalog.Value{{Text: text}})
		}
	}
	return err
}

// csvOutput has no place for messages: readers that skip only the first line would take comments for rows.
type csvOutput struct {
	w       io.Writer
	rows    catalog.Writer
	tables  int
	columns int
}

func (c *csvOutput) table(columns []catalog.Column) (_ rowWriter, err error) {
	c.tables++
	c.columns = len(columns)
	if _, err := fmt.Fprintf(c.w, "#Table%d\n", c.tables); err != nil {
		return nil, err
	}
	c.rows, err = catalog.NewWriter(c.w, "result.csv", columns)
	if len(columns) == 1 {
		return soleColumn{c, columns[0].Type}, err
	}
	return c.rows, err
}

// soleColumn quotes an empty cell, since readers skip an empty line.
type soleColumn struct {
	*csvOutput
	columnType catalog.Type
}

func (c soleColumn) Write(row []catalog.Value) error {
	if row[0].Null || c.columnType == catalog.Text && row[0].Text == "" {
		_, err := io.WriteString(c.w, "\"\"\n")
		return err
	}
	return c.rows.Write(row)
}

func (c *csvOutput) finish([]string) error { return nil }

// spoil writes a line with too many cells, at which pandas and astropy stop.
func (c *csvOutput) spoil(f *failure) {
	fmt.Fprintf(c.w, "error_message,\"Incomplete result: %s\"%s\n", strings.NewReplacer(`"`, `'`, "#", " ").Replace(f.oneCell()), strings.Repeat(",", c.columns))
}

// toJSON takes only values that can be encoded.
func toJSON[T any](value T) []byte {
	encoded, _ := json.Marshal(value)
	return encoded
}

// jsonOutput writes SkyServer's [{"TableName": "Table1", "Rows": [{...}]}].
type jsonOutput struct {
	w       io.Writer
	tables  int
	rows    int64
	columns []catalog.Column
	keys    [][]byte
	line    []byte
}

func (j *jsonOutput) table(columns []catalog.Column) (rowWriter, error) {
	return j, j.begin(fmt.Sprint("Table", j.tables+1), columns)
}

func (j *jsonOutput) begin(name string, columns []catalog.Column) error {
	before := "]},\n"
	if j.tables == 0 {
		before = "["
	}
	j.tables++
	j.rows = 0
	j.columns = columns
	j.keys = nil
	for _, column := range columns {
		j.keys = append(j.keys, append(toJSON(column.Name), ':'))
	}
	_, err := fmt.Fprintf(j.w, `%s{"TableName":"%s","Rows":[`, before, name)
	return err
}

func (j *jsonOutput) Write(row []catalog.Value) error {
	line := j.line[:0]
	if j.rows > 0 {
		line = append(line, ',')
	}
	j.rows++
	line = append(line, "\n{"...)
	for i, value := range row {
		if i > 0 {
			line = append(line, ',')
		}
		line = appendJSON(append(line, j.keys[i]...), j.columns[i].Type, value)
	}
	j.line = append(line, '}')
	_, err := j.w.Write(j.line)
	return err
}

func (j *jsonOutput) finish(messages []string) (err error) {
	if len(messages) > 0 || j.tables == 0 {
		err = j.begin("Messages", []catalog.Column{{Name: "Message"}})
	}
	for _, text := range messages {
		err = errors.Join(err, j.Write([]catalog.Value{{Text: text}}))
	}
	_, last := io.WriteString(j.w, "]}]\n")
	return errors.Join(err, last)
}

// spoil leaves the arrays open.
func (j *jsonOutput) spoil(f *failure) { fmt.Fprintf(j.w, "\n%s\n", toJSON(f)) }

type voOutput struct {
	file *catalog.VOTableFile
	open catalog.Writer
}

func (v *voOutput) endTable() error {
	if v.open == nil {
		return nil
	}
	return v.open.Close()
}

func (v *voOutput) table(columns []catalog.Column) (_ rowWriter, err error) {
	if err := v.endTable(); err != nil {
		return nil, err
	}
	v.open, err = v.file.Table(columns)
	return v.open, err
}

func (v *voOutput) finish(messages []string) error {
	err := v.endTable()
	for _, text := range messages {
		err = errors.Join(err, v.file.Info("Message", "info", text))
	}
	return errors.Join(err, v.file.Info("QUERY_STATUS", "OK", ""), v.file.Close())
}

// spoil leaves the document open as well, since few readers look at the status.
func (v *voOutput) spoil(f *failure) {
	_ = v.endTable()
	_ = v.file.Info("QUERY_STATUS", "ERROR", "error_message: "+f.Error())
}

// A FITS header counts its rows, so tables wait in temporary files, and nothing is sent until all are whole.
const (
	maxFITSBytes  = 4 << 30
	maxFITSTables = 100
)

type fitsOutput struct {
	w         io.Writer
	file      *catalog.FITSFile
	tables    []catalog.Writer
	bytes     int64
	abandoned bool
}

func newFITSOutput(w io.Writer) output {
	f := &fitsOutput{w: w}
	f.file = catalog.NewFITSFile(writerFunc(func(p []byte) (int, error) {
		if f.abandoned {
			return 0, io.ErrClosedPipe
		}
		return f.w.Write(p)
	}))
	return f
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

var errFITSTooLarge = refusalf(http.StatusUnprocessableEntity,
	"A FITS result is limited to %d GiB and %d tables. Ask for less, or for another format.", maxFITSBytes>>30, maxFITSTables)

func (f *fitsOutput) table(columns []catalog.Column) (rowWriter, error) {
	if len(f.tables) == maxFITSTables {
		return nil, errFITSTooLarge
	}
	return f, f.begin(fmt.Sprint("Table", len(f.tables)+1), columns)
}

func (f *fitsOutput) begin(name string, columns []catalog.Column) error {
	table, err := f.file.Table(name, columns)
	if err == nil {
		f.tables = append(f.tables, table)
	}
	return err
}

func (f *fitsOutput) Write(row []catalog.Value) error {
	for i := range row {
		f.bytes += 8 + int64(len(row[i].Text))
	}
	if f.bytes > maxFITSBytes {
		return errFITSTooLarge
	}
	return f.tables[len(f.tables)-1].Write(row)
}

func (f *fitsOutput) finish(messages []string) (err error) {
	if len(messages) > 0 || len(f.tables) == 0 {
		err = f.begin("Messages", []catalog.Column{{Name: "Message"}})
	}
	for _, text := range messages {
		if err == nil {
			err = f.Write([]catalog.Value{{Text: text}})
		}
	}
	for err == nil && len(f.tables) > 0 {
		err = f.tables[0].Close()
		f.tables = f.tables[1:]
	}
	return err
}

// spoil only removes the temporary files. A table that was cut has fewer rows than its header says.
func (f *fitsOutput) spoil(*failure) {
	f.abandoned = true
	for _, table := range f.tables {
		_ = table.Close()
	}
}
