package catalog

import (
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

func escapeXML(text string) string {
	if isPlainWord(text) {
		return text
	}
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

func newVOWriter(w io.Writer, columns []Column, keywords []Keyword) (Writer, error) {
	file := NewVOTableFile(w)
	table, err := file.Table(columns, keywords...)
	table.close = func() error { return errors.Join(file.endTable(), file.Close()) }
	return table, err
}

// Table starts a table, whose columns must not be vectors. Close it before the next.
// It is TABLEDATA, which needs no count of rows, and in which an empty cell is null.
func (f *VOTableFile) Table(columns []Column, keywords ...Keyword) (*LineWriter, error) {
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
	appendLine := func(text []byte, row []Value) []byte { return appendVOLine(text, columns, row) }
	return &LineWriter{w: f.w, appendLine: appendLine, close: f.endTable}, err
}

func (f *VOTableFile) endTable() error { return f.write("</TABLEDATA></DATA>\n</TABLE>\n") }

func appendVOLine(text []byte, columns []Column, row []Value) []byte {
	text = append(text, "<TR>"...)
	for i := range row {
		v := &row[i]
		text = append(text, "<TD>"...)
		if t := columns[i].Type; t == Text && !v.Null {
			text = append(text, escapeXML(v.Text)...)
		} else {
			text = t.appendISO(text, v)
		}
		text = append(text, "</TD>"...)
	}
	return append(text, "</TR>\n"...)
}
