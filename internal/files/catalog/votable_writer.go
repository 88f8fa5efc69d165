package catalog

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

var voDatatypes = map[Type]string{
	Bool: `"boolean"`, Int: `"long"`, Real: `"float"`, Float: `"double"`,
	Text: `"unicodeChar" arraysize="*"`, WideInt: `"char" arraysize="*"`, Bytes: `"char" arraysize="*"`,
	Date: `"char" arraysize="*" xtype="timestamp"`, Timestamp: `"char" arraysize="*" xtype="timestamp"`,
}

// A voWriter writes TABLEDATA, which needs no count of rows, and in which an empty cell is null.
type voWriter struct {
	w       io.Writer
	columns []Column
	line    bytes.Buffer
}

func escapeXML(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}

// A VOTableFile writes tables, one after another, into one document.
type VOTableFile struct {
	w       io.Writer
	started bool
}

// NewVOTableFile starts a document, which is well-formed only after Close.
func NewVOTableFile(w io.Writer) *VOTableFile { return &VOTableFile{w: w} }

func (f *VOTableFile) write(text string) error {
	if !f.started {
		f.started = true
		// Version 1.4 keeps the namespace of 1.3.
		text = xml.Header + `<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">` + "\n<RESOURCE type=\"results\">\n" + text
	}
	_, err := io.WriteString(f.w, text)
	return err
}

// Info writes an INFO element, between tables.
func (f *VOTableFile) Info(name, value, text string) error {
	return f.write(fmt.Sprintf("<INFO name=\"%s\" value=\"%s\">%s</INFO>\n", escapeXML(name), escapeXML(value), escapeXML(text)))
}

// Close ends the document.
func (f *VOTableFile) Close() error { return f.write("</RESOURCE>\n</VOTABLE>\n") }

// onlyTable is a table that ends its document.
type onlyTable struct {
	Writer
	file *VOTableFile
}

func (t onlyTable) Close() error { return errors.Join(t.Writer.Close(), t.file.Close()) }

func newVOWriter(w io.Writer, columns []Column, keywords []Keyword) (Writer, error) {
	file := NewVOTableFile(w)
	table, err := file.Table(columns, keywords...)
	return onlyTable{table, file}, err
}

// Table starts a table, whose columns must not be vectors. Close it before the next.
func (f *VOTableFile) Table(columns []Column, keywords ...Keyword) (Writer, error) {
	header := []byte("<TABLE>\n")
	for _, k := range keywords {
		header = fmt.Appendf(header, "<PARAM name=\"%s\" datatype=%s value=\"%s\"/>\n", escapeXML(k.Name), voDatatypes[Text], escapeXML(k.Value))
	}
	for _, c := range columns {
		header = fmt.Appendf(header, `<FIELD name="%s" datatype=%s`, escapeXML(c.Name), voDatatypes[c.Type])
		if c.Unit != "" {
			header = fmt.Appendf(header, ` unit="%s"`, escapeXML(c.Unit))
		}
		header = append(header, '>')
		if c.Description != "" {
			header = fmt.Appendf(header, "<DESCRIPTION>%s</DESCRIPTION>", escapeXML(c.Description))
		}
		header = append(header, "</FIELD>\n"...)
	}
	err := f.write(string(header) + "<DATA><TABLEDATA>\n")
	return &voWriter{w: f.w, columns: columns}, err
}

func (v *voWriter) Write(row []Value) error {
	v.line.Reset()
	v.line.WriteString("<TR>")
	for i, value := range row {
		v.line.WriteString("<TD>")
		if t := v.columns[i].Type; t == Text && !value.Null {
			v.line.WriteString(escapeXML(value.Text))
		} else {
			v.line.Write(t.appendISO(v.line.AvailableBuffer(), value))
		}
		v.line.WriteString("</TD>")
	}
	v.line.WriteString("</TR>\n")
	_, err := v.w.Write(v.line.Bytes())
	return err
}

func (v *voWriter) Close() error {
	_, err := io.WriteString(v.w, "</TABLEDATA></DATA>\n</TABLE>\n")
	return err
}
