package catalog

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

var voTypes = map[string]byte{
	"boolean": 'L', "bit": 'X', "unsignedbyte": 'B', "short": 'I', "int": 'J', "long": 'K', "char": 'A',
	"unicodechar": 'U', "float": 'E', "double": 'D', "floatcomplex": 'C', "doublecomplex": 'M',
}

type voField struct {
	Name        string `xml:"name,attr"`
	ID          string `xml:"ID,attr"`
	Datatype    string `xml:"datatype,attr"`
	Arraysize   string `xml:"arraysize,attr"`
	Unit        string `xml:"unit,attr"`
	Description string `xml:"DESCRIPTION"`
	Values      struct {
		Null string `xml:"null,attr"`
	} `xml:"VALUES"`
}

func (v voField) field() (field, error) {
	f := field{name: cmp.Or(v.Name, v.ID), unit: v.Unit, code: voTypes[strings.ToLower(v.Datatype)], count: 1, scale: 1}
	f.description = strings.TrimSpace(v.Description)
	if f.code == 0 {
		return f, fmt.Errorf("column %q has the unknown datatype %q", f.name, v.Datatype)
	}
	for dimension := range strings.SplitSeq(cmp.Or(v.Arraysize, "1"), "x") {
		f.variable = strings.HasSuffix(dimension, "*")
		if f.variable {
			break
		}
		n, err := strconv.Atoi(dimension)
		if err != nil || n < 1 || n > maxRecordBytes/f.count {
			return f, fmt.Errorf("column %q has the unusable arraysize %q", f.name, v.Arraysize)
		}
		f.count *= n
	}
	if f.isText() || f.code == 'E' || f.code == 'D' {
		f.blankText = strings.TrimSpace(v.Values.Null)
	} else if blank, err := parseVOInteger(strings.TrimSpace(v.Values.Null)); err == nil {
		f.blank = &blank
	}
	return f, nil
}

func parseVOInteger(text string) (int64, error) {
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		return strconv.ParseInt(digits, 16, 64)
	}
	return strconv.ParseInt(text, 10, 64)
}

// A voSource reads one table of a VOTable.
type voSource struct {
	rowCounter
	text    *bufio.Reader
	decoder *xml.Decoder
	fields  []field
	stream  *binarySource // nil for TABLEDATA
	ended   bool
	header  *header
	cell    []byte
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)`)

func newVOSource(d *document, h *header) *voSource {
	// Given a bufio.Reader the decoder reads no further than its token, so a binary stream can be read around it.
	s := &voSource{text: bufio.NewReaderSize(d.fromStart(), 64<<10), header: h}
	s.decoder = xml.NewDecoder(s.text)
	s.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return s
}

func openVOTable(d *document, h *header) (source, error) {
	head, _ := io.ReadAll(io.LimitReader(d.in.fromStart(), 200))
	if m := declaredEncoding.FindSubmatch(head); d.encoding == nil && m != nil && !bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
		d.encoding, _ = htmlindex.Get(string(m[1]))
	}
	number, err := chooseVOTable(d, h)
	if err != nil {
		return nil, err
	}
	s := newVOSource(d, h)
	if err := s.readHeader(number); errors.Is(err, io.EOF) {
		return nil, errors.New("this XML or HTML is not a VOTable with a table")
	} else if err != nil {
		return nil, err
	}
	h.rows = -1
	return s, h.addFields(s.fields)
}

// element returns the next start of an element, or ok false at the end of the named one.
func (s *voSource) element(within string) (start xml.StartElement, ok bool, err error) {
	for {
		token, err := s.decoder.Token()
		switch t := token.(type) {
		case nil:
			return start, false, err
		case xml.StartElement:
			return t, true, s.checkStatus(t)
		case xml.EndElement:
			if t.Name.Local == within {
				return start, false, nil
			}
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// checkStatus looks at the word that a query service gives on its answer.
func (s *voSource) checkStatus(e xml.StartElement) error {
	if e.Name.Local != "INFO" || attribute(e, "name") != "QUERY_STATUS" {
		return nil
	}
	switch attribute(e, "value") {
	case "ERROR":
		return errors.New("the VOTable reports that its query failed")
	case "OVERFLOW":
		s.header.warnOfRowLimit()
	}
	return nil
}

// readHeader reads up to the data of the table with that number, or of the first with fields.
func (s *voSource) readHeader(number int) error {
	masked := false
	for tables := 0; ; {
		e, ok, err := s.element("TABLE")
		s.ended = !ok
		if err != nil || !ok && len(s.fields) > 0 {
			return err
		}
		switch e.Name.Local {
		case "TABLE":
			tables++
			if tables < number {
				err = s.decoder.Skip()
			}
		case "PARAM":
			s.header.keywords = append(s.header.keywords, Keyword{attribute(e, "name"), attribute(e, "value")})
		case "FIELD":
			err = s.readField(e)
		case "TABLEDATA":
			return nil
		case "BINARY2":
			masked = true
		case "FITS", "STREAM":
			return s.openStream(e, masked)
		}
		if err != nil {
			return err
		}
	}
}

func (s *voSource) readField(e xml.StartElement) error {
	var v voField
	if err := s.decoder.DecodeElement(&v, &e); err != nil {
		return err
	}
	f, err := v.field()
	s.fields = append(s.fields, f)
	return err
}

func (s *voSource) openStream(e xml.StartElement, masked bool) error {
	if attribute(e, "encoding") != "base64" || attribute(e, "href") != "" {
		return errors.New("the VOTable's data is not in it as TABLEDATA, BINARY or BINARY2")
	}
	s.stream = &binarySource{data: bufio.NewReader(base64.NewDecoder(base64.StdEncoding, streamText{s.text})), fields: s.fields}
	if masked {
		s.stream.nullMask = make([]byte, (len(s.fields)+7)/8)
	}
	return nil
}

// streamText reads up to the next tag, without white space.
type streamText struct{ text *bufio.Reader }

func (t streamText) Read(p []byte) (n int, err error) {
	for n < len(p) {
		switch b, err := t.text.ReadByte(); {
		case err != nil:
			return n, errors.New("the VOTable is cut short")
		case b == '<':
			return n, cmp.Or(t.text.UnreadByte(), io.EOF)
		case b > ' ':
			p[n] = b
			n++
		}
	}
	return n, nil
}

func (s *voSource) next(row []Value) error {
	err := io.EOF
	s.row++
	switch {
	case s.ended:
	case s.stream != nil:
		err = s.stream.next(row)
	default:
		err = s.readRow(row)
	}
	if errors.Is(err, io.EOF) {
		s.ended = true
		return s.readRest()
	}
	return err
}

// readRest reads to the end, where a service may admit that the table is not whole.
func (s *voSource) readRest() error {
	for {
		e, _, err := s.element("")
		if err != nil {
			return err
		}
		if e.Name.Local == "TABLE" && !s.header.chosen { // in a form that the quick search missed
			s.header.warn("only the first table is read; %.60q is left out", attribute(e, "name"))
		}
	}
}

func (s *voSource) readRow(row []Value) error {
	if _, ok, err := s.element("TABLEDATA"); !ok {
		return cmp.Or(err, io.EOF)
	}
	for i := 0; ; i++ {
		_, ok, err := s.element("TR")
		switch {
		case err != nil:
			return err
		case ok != (i < len(s.fields)):
			return fmt.Errorf("row %d does not have %d cells, one for each field", s.row, len(s.fields))
		case !ok:
			return nil
		}
		f := &s.fields[i]
		text, err := s.cellText()
		if err != nil {
			return err
		}
		if !f.parse(row[:f.width()], text) {
			return fmt.Errorf("row %d: %.40q does not suit the datatype of column %q", s.row, text, f.name)
		}
		row = row[f.width():]
	}
}

func (s *voSource) cellText() (string, error) {
	for s.cell = s.cell[:0]; ; {
		token, err := s.decoder.Token()
		switch t := token.(type) {
		case nil:
			return "", err
		case xml.CharData:
			s.cell = append(s.cell, t...)
		case xml.StartElement:
			return "", fmt.Errorf("row %d has the element %s inside a cell", s.row, t.Name.Local)
		case xml.EndElement:
			return strings.TrimSpace(string(s.cell)), nil
		}
	}
}

// parse fills the field's columns from the text of one cell.
func (f *field) parse(values []Value, text string) (ok bool) {
	switch {
	case f.isText():
		values[0] = f.unlessBlank(textValue(text))
		return true
	case isNullWord(text) || len(values) == 0:
		setNull(values)
		return true
	}
	words := strings.Fields(text)
	if f.code == 'X' {
		words = strings.Split(strings.Join(words, ""), "")
	}
	ok = len(words) == len(values)
	for i := 0; ok && i < len(words); i++ {
		values[i], ok = f.parseElement(words[i])
		values[i] = f.unlessBlank(values[i])
	}
	return ok
}

func (f *field) parseElement(word string) (Value, bool) {
	if isNullWord(word) {
		return null, true
	}
	switch f.code {
	case 'L', 'X':
		v := logicalValue(word[0])
		return v, !v.Null || word == "?"
	case 'E', 'D':
		x, err := strconv.ParseFloat(word, 8*f.size(1))
		return floatValue(x), err == nil
	}
	n, err := parseVOInteger(word)
	var v Value
	f.setInteger(&v, n)
	return v, err == nil
}
