package curvefile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	fitsMark  = "SIMPLE  ="
	fitsBlock = 2880
	fitsCard  = 80
)

var errCutShort = errors.New("the FITS file is cut short or damaged")

// An hdu is one header of a FITS file, with its data.
type hdu struct {
	keywords map[string]string
	data     []byte
}

// parseFITS finds the curves in all the tables of a file.
func parseFITS(data []byte) (entries Entries, err error) {
	var primary table // its keywords hold for the extensions too
	for first := true; first || len(data) >= fitsBlock && strings.HasPrefix(string(data[:fitsCard]), "XTENSION"); first = false {
		t := primary
		var h hdu
		h, data, err = readHDU(data, t.readKeyword)
		if err != nil {
			return nil, err
		}
		if first {
			primary = t
		}
		if kind := h.keywords["XTENSION"]; kind != "BINTABLE" && kind != "TABLE" {
			continue
		}
		t.columns, err = h.columns()
		if err != nil {
			return nil, err
		}
		found, _ := t.entries() // another table may hold the curve
		for _, entry := range found {
			entry.Name = strings.TrimSpace(h.keywords["EXTNAME"] + " " + entry.Name)
			entries = append(entries, entry)
		}
	}
	if len(entries) == 0 {
		return nil, errors.New("the FITS file holds no curve: expected a table of wavelengths and values")
	}
	return entries, nil
}

func padded(size int) int { return (size + fitsBlock - 1) / fitsBlock * fitsBlock }

// readHDU reads the unit with which data start, and shows each of its keywords to visit.
func readHDU(data []byte, visit func(key, value string)) (h hdu, rest []byte, err error) {
	h.keywords = map[string]string{}
	at := 0
	for key := ""; key != "END"; at += fitsCard {
		if at+fitsCard > len(data) {
			return h, nil, errCutShort
		}
		var value string
		key, value = parseCard(string(data[at : at+fitsCard]))
		h.keywords[key] = value
		visit(key, value)
	}
	data = data[min(padded(at), len(data)):]
	// In floating point, so that no product overflows.
	cells := min(h.number("NAXIS", 0), 1)
	for axis := 1; axis <= int(min(h.number("NAXIS", 0), 999)); axis++ {
		cells *= h.number(fmt.Sprint("NAXIS", axis), 0)
	}
	size := (cells + h.number("PCOUNT", 0)) * math.Abs(h.number("BITPIX", 8)) / 8
	if !(size >= 0 && size <= float64(len(data))) {
		return h, nil, errCutShort
	}
	h.data = data[:int(size)]
	return h, data[min(padded(int(size)), len(data)):], nil
}

func parseCard(card string) (key, value string) {
	key = strings.TrimSpace(card[:8])
	value, hasValue := strings.CutPrefix(card[8:], "=")
	value = strings.TrimSpace(value)
	if quoted, isText := strings.CutPrefix(value, "'"); hasValue && isText {
		value, _, _ = strings.Cut(quoted, "'")
	} else if hasValue {
		value, _, _ = strings.Cut(value, "/")
	}
	return key, strings.TrimSpace(value)
}

// number returns the value of a keyword, which is NaN if it is not a number.
func (h hdu) number(key string, absent float64) float64 {
	text, ok := h.keywords[key]
	if !ok {
		return absent
	}
	return fortranNumber(text)
}

func fortranNumber(text string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), "D", "E", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// A field says where a column lies in a row.
type field struct {
	offset, size, repeat int
	decode               func(cell []byte) float64 // nil unless the column holds numbers
}

// columns reads the numeric columns. The elements of a vector count as rows.
func (h hdu) columns() (columns []column, err error) {
	width := int(h.number("NAXIS1", 0))
	rows := int(h.number("NAXIS2", 0))
	if width < 1 || rows < 0 || rows > len(h.data)/width {
		return nil, errCutShort
	}
	offset := 0
	for n := 1; n <= int(min(h.number("TFIELDS", 0), 999)); n++ {
		key := func(stem string) string { return stem + strconv.Itoa(n) }
		form := h.keywords[key("TFORM")]
		f, ok := binaryField(form, offset)
		if h.keywords["XTENSION"] == "TABLE" {
			f, ok = textField(form, int(h.number(key("TBCOL"), 0))-1)
		}
		offset = f.offset + f.size*f.repeat
		if !ok || f.offset < 0 || f.offset > width || offset > width {
			return nil, fmt.Errorf("column %d of the FITS table, of form %q, is unknown or does not fit in a row", n, form)
		}
		if f.decode == nil {
			continue
		}
		c := column{name: h.keywords[key("TTYPE")], unit: h.keywords[key("TUNIT")]}
		null := h.number(key("TNULL"), math.NaN())
		scale := h.number(key("TSCAL"), 1)
		zero := h.number(key("TZERO"), 0)
		for i := range rows * f.repeat {
			v := f.decode(h.data[i/f.repeat*width+f.offset+i%f.repeat*f.size:][:f.size])
			if v == null {
				v = math.NaN()
			}
			c.values = append(c.values, zero+scale*v)
		}
		columns = append(columns, c)
	}
	return columns, nil
}

var (
	binaryForm = pattern(`^(\d{0,8})([LXBIJKAEDCMPQ])`)
	textForm   = pattern(`^([AIFED])(\d{1,4})(?:\.(\d{1,3}))?$`)
)

func binaryField(form string, offset int) (field, bool) {
	m := binaryForm().FindStringSubmatch(form)
	if m == nil {
		return field{}, false
	}
	f := field{offset: offset, size: 1}
	f.repeat, _ = strconv.Atoi(cmp.Or(m[1], "1"))
	order := binary.BigEndian
	switch m[2] {
	case "X":
		f.repeat = (f.repeat + 7) / 8
	case "B":
		f.decode = func(cell []byte) float64 { return float64(cell[0]) }
	case "I":
		f.size = 2
		f.decode = func(cell []byte) float64 { return float64(int16(order.Uint16(cell))) }
	case "J":
		f.size = 4
		f.decode = func(cell []byte) float64 { return float64(int32(order.Uint32(cell))) }
	case "K":
		f.size = 8
		f.decode = func(cell []byte) float64 { return float64(int64(order.Uint64(cell))) }
	case "E":
		f.size = 4
		f.decode = func(cell []byte) float64 { return float64(math.Float32frombits(order.Uint32(cell))) }
	case "D":
		f.size = 8
		f.decode = func(cell []byte) float64 { return math.Float64frombits(order.Uint64(cell)) }
	case "C", "P":
		f.size = 8
	case "M", "Q":
		f.size = 16
	}
	return f, true
}

func textField(form string, offset int) (field, bool) {
	m := textForm().FindStringSubmatch(form)
	if m == nil {
		return field{}, false
	}
	f := field{offset: offset, repeat: 1}
	f.size, _ = strconv.Atoi(m[2])
	decimals, _ := strconv.Atoi(m[3])
	if m[1] != "A" {
		f.decode = func(cell []byte) float64 {
			if text := string(cell); !strings.Contains(text, ".") { // Fortran then implies the point
				return fortranNumber(text) / math.Pow10(decimals)
			}
			return fortranNumber(string(cell))
		}
	}
	return f, true
}
