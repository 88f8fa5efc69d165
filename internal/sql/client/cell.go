package client

import (
	"database/sql"
	"fmt"
	"math"
	"strconv"
	"time"

	mssql "github.com/microsoft/go-mssqldb"
)

// Cell is a value as text that loses nothing.
type Cell struct {
	Text   string
	Null   bool
	Number bool // Text is a number in JSON's syntax
}

// A rowFormatter turns the driver's values into cells, whose texts are parts of one string.
type rowFormatter struct {
	typeNames []string
	cells     []Cell
	text      []byte
	ends      []int // of each cell in text
}

func newRowFormatter(types []*sql.ColumnType) *rowFormatter {
	f := &rowFormatter{cells: make([]Cell, len(types)), ends: make([]int, len(types))}
	for _, t := range types {
		f.typeNames = append(f.typeNames, t.DatabaseTypeName())
	}
	return f
}

// format returns a slice that the next call overwrites.
func (f *rowFormatter) format(values []any) []Cell {
	f.text = f.text[:0]
	for i, value := range values {
		f.text, f.cells[i].Number = appendValue(f.text, value, f.typeNames[i])
		f.cells[i].Null = value == nil
		f.ends[i] = len(f.text)
	}
	row := string(f.text)
	start := 0
	for i, end := range f.ends {
		f.cells[i].Text = row[start:end]
		start = end
	}
	return f.cells
}

func appendValue(text []byte, value any, typeName string) (longer []byte, isNumber bool) {
	switch v := value.(type) {
	case nil:
		return text, false
	case string:
		return append(text, v...), false
	case bool:
		if v {
			return append(text, '1'), true
		}
		return append(text, '0'), true
	case int64:
		return strconv.AppendInt(text, v, 10), true
	case float32:
		return appendFloat(text, float64(v), 32)
	case float64:
		if typeName == "REAL" {
			return appendFloat(text, v, 32)
		}
		return appendFloat(text, v, 64)
	case time.Time:
		return v.AppendFormat(text, timeLayout(typeName)), false
	case []byte:
		return appendBytes(text, v, typeName)
	}
	return fmt.Append(text, value), false
}

func appendFloat(text []byte, v float64, bits int) (longer []byte, isNumber bool) {
	if bits == 64 {
		if longer, ok := appendShortDecimal(text, v); ok {
			return longer, true
		}
	}
	format := byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-5 || size >= 1e16) {
		format = 'e'
	}
	return strconv.AppendFloat(text, v, format, -1, bits), !math.IsNaN(v) && !math.IsInf(v, 0)
}

func timeLayout(typeName string) string {
	switch typeName {
	case "DATE":
		return time.DateOnly
	case "TIME":
		return "15:04:05.9999999"
	case "DATETIMEOFFSET":
		return "2006-01-02 15:04:05.9999999 -07:00"
	}
	return "2006-01-02 15:04:05.9999999"
}

func appendBytes(text, v []byte, typeName string) (longer []byte, isNumber bool) {
	switch typeName {
	case "DECIMAL", "NUMERIC", "MONEY", "SMALLMONEY":
		return append(text, v...), true
	case "UNIQUEIDENTIFIER":
		var id mssql.UniqueIdentifier
		if id.Scan(v) == nil {
			return append(text, id.String()...), false
		}
	}
	return fmt.Appendf(text, "0x%X", v), false
}
