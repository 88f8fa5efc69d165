package web

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A decoder turns the rows of one result into those of a file.
type decoder struct {
	from    []tds.Column
	columns []catalog.Column
	values  []catalog.Value
}

// newDecoder gives every column a name of its own, which JSON's objects and most readers need.
func newDecoder(from []tds.Column) *decoder {
	d := &decoder{from: from, values: make([]catalog.Value, len(from))}
	given := map[string]bool{}
	for _, column := range from {
		given[strings.ToLower(column.Name)] = true
	}
	taken := map[string]bool{"": true}
	for i := range from {
		name := from[i].Name
		for n := 1; taken[strings.ToLower(name)] || n > 1 && given[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s_%d", from[i].Name, n+1)
			if from[i].Name == "" {
				name = "Column" + strconv.Itoa(n)
			}
		}
		taken[strings.ToLower(name)] = true
		d.columns = append(d.columns, catalog.Column{Name: name, Type: fileType(from[i].Type())})
	}
	return d
}

func fileType(t sqltype.Type) catalog.Type {
	const digitsInBigInt = 18
	whole := (t.Kind == sqltype.Decimal || t.Kind == sqltype.Numeric) && t.Scale == 0
	switch {
	case t.Kind == sqltype.Bit:
		return catalog.Bool
	case t.Kind.IsInteger(), whole && t.Precision <= digitsInBigInt:
		return catalog.Int
	case whole:
		return catalog.WideInt
	case t.Kind == sqltype.Real:
		return catalog.Real
	case t.Kind.IsNumber():
		return catalog.Float
	}
	return catalog.Text
}

// decode returns values that are valid until the next call.
func (d *decoder) decode(row tds.Row) (_ []catalog.Value, err error) {
	for i, cell := range row {
		value := &d.values[i]
		*value = catalog.Value{Null: cell == nil}
		switch kind := d.from[i].Type().Kind; {
		case value.Null:
		case kind.IsFloat():
			value.Float, err = d.from[i].Float(cell)
		case kind.IsInteger():
			value.Int, err = d.from[i].Int(cell)
		default:
			*value, err = decodeOther(&d.from[i], cell)
		}
		if err != nil {
			return nil, err
		}
	}
	return d.values, nil
}

func decodeOther(column *tds.Column, cell []byte) (catalog.Value, error) {
	v, err := column.Decode(cell)
	if err != nil {
		return catalog.Value{}, err
	}
	value := catalog.Value{Null: v.Null, Int: v.Int, Text: v.String()}
	if v.Type.Kind.IsDecimal() {
		value.Int = v.Decimal.IntPart()
		value.Float = v.Decimal.InexactFloat64()
	}
	return value, nil
}

// appendJSON appends a cell as JSON, which has no infinity and no NaN.
func appendJSON(line []byte, t catalog.Type, v catalog.Value) []byte {
	switch {
	case v.Null, math.IsNaN(v.Float), math.IsInf(v.Float, 0):
		return append(line, "null"...)
	case t == catalog.Text:
		return append(line, toJSON(v.Text)...)
	case t == catalog.Float && v.Text != "": // a decimal, with all its digits
		return append(line, v.Text...)
	}
	return t.Append(line, v)
}
