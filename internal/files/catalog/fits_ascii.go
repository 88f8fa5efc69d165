package catalog

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The FITS Standard 4.0, section 7.2.
var asciiForm = regexp.MustCompile(`^([AIFED])(\d{1,8})(?:\.(\d{1,3}))?$`)

type asciiField struct {
	declared
	span
	decimals    int // implied, if a number has no point
	scale, zero float64
}

func (h *hdu) asciiField(number int, rowSize int64) asciiField {
	key := func(name string) string { return name + strconv.Itoa(number) }
	f := asciiField{scale: h.float(key("TSCAL"), "1"), zero: h.float(key("TZERO"), "0")}
	form := asciiForm.FindStringSubmatch(strings.ToUpper(h.cards[key("TFORM")]))
	if form == nil {
		h.refuse(key("TFORM"))
		return f
	}
	width, _ := strconv.Atoi(form[2])
	f.start = int(h.integer(key("TBCOL"), "", 1, rowSize-int64(width)+1)) - 1
	f.end = f.start + width
	f.Column = Column{Name: h.cards[key("TTYPE")], Type: fortranType(form[1], width), Unit: h.cards[key("TUNIT")], Description: h.cards[key("TCOMM")]}
	f.blank = h.cards[key("TNULL")]
	if f.Type == Float {
		f.decimals, _ = strconv.Atoi(form[3])
	}
	if f.Type != Text && (f.scale != 1 || f.zero != 0) {
		f.Type = Float
	}
	return f
}

func (f *asciiField) read(record []byte) (Value, bool) {
	cell := strings.ToValidUTF8(strings.Trim(string(record[f.start:f.end]), " \x00"), "\ufffd")
	v, ok := f.parse(cell)
	if !ok || v.Null || f.Type != Float {
		return v, ok
	}
	if f.decimals > 0 && !strings.Contains(cell, ".") {
		v.Float /= math.Pow10(f.decimals)
	}
	return floatValue(f.zero + f.scale*v.Float), true
}

type asciiSource struct {
	rowCounter
	data   *bufio.Reader
	fields []asciiField
	record []byte
}

func (s *asciiSource) next(row []Value) error {
	if _, err := io.ReadFull(s.data, s.record); err != nil {
		return err
	}
	s.row++
	for i := range s.fields {
		f := &s.fields[i]
		var ok bool
		row[i], ok = f.read(s.record)
		if !ok {
			return fmt.Errorf("row %d: %.40q does not suit column %q, which is declared as %v", s.row, s.record[f.start:f.end], f.Name, f.Type)
		}
	}
	return nil
}

func (h *hdu) openASCII(data *bufio.Reader, fields int, rowSize int64, table *header) (source, error) {
	s := &asciiSource{data: data, record: make([]byte, rowSize)}
	for i := range fields {
		f := h.asciiField(i+1, rowSize)
		s.fields = append(s.fields, f)
		table.columns = append(table.columns, f.Column)
	}
	return s, h.err
}
