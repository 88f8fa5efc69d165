package catalog

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// A declared column is written as text, under a header that gives its type.
type declared struct {
	Column
	blank string // how null is written, besides an empty cell
}

func (d *declared) parse(cell string) (v Value, ok bool) {
	switch {
	case cell == "" || strings.EqualFold(cell, d.blank):
		return null, true
	case d.Type == Text:
		return Value{Text: cell}, true
	case isNullWord(cell) || strings.Trim(cell, "-") == "":
		return null, true
	case d.Type == Bool:
		b, err := strconv.ParseBool(strings.ToLower(cell))
		return boolValue(b), err == nil
	}
	v, ok = parseNumber(d.Type, cell)
	if ok && d.blank != "" { // -99 and -99.00 are one marker
		if marker, isNumber := parseNumber(d.Type, d.blank); isNumber && marker == v {
			return null, true
		}
	}
	return v, ok
}

func parseNumber(t Type, cell string) (v Value, ok bool) {
	plain, shape := decimalPoint.plain(cell)
	if shape == notNumber || strings.Contains(cell, ",") { // a comma could mark decimals or thousands
		return v, false
	}
	switch t {
	case Int:
		n, err := strconv.ParseInt(plain, 10, 64)
		return intValue(n), err == nil
	case WideInt:
		n, ok := new(big.Int).SetString(plain, 10)
		if !ok || len(cutSign(plain)) > maxDigits {
			return v, false
		}
		x, _ := n.Float64()
		return Value{Text: n.String(), Float: x}, true
	case Real:
		x, err := strconv.ParseFloat(plain, 32)
		return floatValue(x), err == nil
	}
	x, err := strconv.ParseFloat(plain, 64)
	return floatValue(x), err == nil
}

// cellRows yields the cells of a table whose columns are declared.
type cellRows interface {
	// nextCells returns a cell for each column, or io.EOF.
	nextCells() ([]string, error)
	position() string
}

type declaredSource struct {
	cellRows
	columns []declared
}

func (s *declaredSource) next(row []Value) error {
	cells, err := s.nextCells()
	if err != nil {
		return err
	}
	if len(cells) != len(s.columns) {
		return fmt.Errorf("%s has %d cells, but the header has %d", s.position(), len(cells), len(s.columns))
	}
	for i := range s.columns {
		c := &s.columns[i]
		var ok bool
		row[i], ok = c.parse(cells[i])
		if !ok {
			return fmt.Errorf("%s: %.40q does not suit column %q, which is declared as %v", s.position(), cells[i], c.Name, c.Type)
		}
	}
	return nil
}

// openDeclared reads the rows through once, to count them and to show their faults before any work is done.
func openDeclared(columns []declared, fromStart func() cellRows, h *header) (source, error) {
	if len(columns) > maxColumns {
		return nil, fmt.Errorf("the table has %d columns, more than the limit of %d", len(columns), maxColumns)
	}
	for _, c := range columns {
		h.columns = append(h.columns, c.Column)
	}
	trial := &declaredSource{fromStart(), columns}
	row := make([]Value, len(columns))
	for h.rows = 0; ; h.rows++ {
		if err := trial.next(row); errors.Is(err, io.EOF) {
			return &declaredSource{fromStart(), columns}, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// declaredType knows the names that ECSV, IPAC and the archives' JSON give to types.
func declaredType(name string) (t Type, ok bool) {
	names := map[Type][]string{
		Bool:    {"bool", "boolean"},
		Int:     {"int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "unsignedbyte", "short", "int", "integer", "long"},
		WideInt: {"uint64"},
		Real:    {"float16", "float32"},
		Float:   {"float64", "float128", "float", "double", "real"},
		Text:    {"string", "str", "char", "unicodechar", "date"},
	}
	for t, spellings := range names {
		if slices.Contains(spellings, strings.ToLower(name)) {
			return t, true
		}
	}
	return Text, false
}

// A typeGuess finds the type of a column that its header leaves open.
type typeGuess struct{ survey survey }

func (g *typeGuess) observe(cell string) { g.survey.observe(1, cell) }

func (g *typeGuess) conclude() Type {
	s := &g.survey
	var c Column
	switch {
	case s.values == 0:
		return Float
	case s.holds(decimalPoint) && !strings.Contains(s.marked.cell, ","):
		s.concludeNumber(&c, s.readings[decimalPoint], &header{})
	case !s.notBool:
		return Bool
	}
	return c.Type
}
