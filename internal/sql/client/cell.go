package client

import (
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

func newCell(value any, typeName string) Cell {
	switch v := value.(type) {
	case nil:
		return Cell{Null: true}
	case bool:
		if v {
			return Cell{Text: "1", Number: true}
		}
		return Cell{Text: "0", Number: true}
	case int64:
		return Cell{Text: strconv.FormatInt(v, 10), Number: true}
	case float32:
		return floatCell(float64(v), 32)
	case float64:
		if typeName == "REAL" {
			return floatCell(v, 32)
		}
		return floatCell(v, 64)
	case time.Time:
		return Cell{Text: v.Format(timeLayout(typeName))}
	case []byte:
		return bytesCell(v, typeName)
	}
	return Cell{Text: fmt.Sprint(value)}
}

func floatCell(v float64, bits int) Cell {
	format := byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-5 || size >= 1e16) {
		format = 'e'
	}
	return Cell{Text: strconv.FormatFloat(v, format, -1, bits), Number: !math.IsNaN(v) && !math.IsInf(v, 0)}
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

func bytesCell(v []byte, typeName string) Cell {
	switch typeName {
	case "DECIMAL", "NUMERIC", "MONEY", "SMALLMONEY":
		return Cell{Text: string(v), Number: true}
	case "UNIQUEIDENTIFIER":
		var id mssql.UniqueIdentifier
		if id.Scan(v) == nil {
			return Cell{Text: id.String()}
		}
	}
	return Cell{Text: fmt.Sprintf("0x%X", v)}
}
