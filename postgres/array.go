package postgres

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var typeBytes = sqltype.Type{Kind: sqltype.VarBinary, Length: sqltype.Max}

// A NULL among floats is a missing band. Among integers it leaves the array short, and so unreadable.
var (
	floatArray = arrayColumn(sqlarray.Float, 8, "float8send(COALESCE(CAST(_v AS FLOAT8), 'NaN'))")
	realArray  = arrayColumn(sqlarray.Real, 4, "float4send(COALESCE(_v, 'NaN'))")
	intArray   = arrayColumn(sqlarray.Int, 4, "int4send(CAST(_v AS INTEGER))")
)

// arrayColumn reads an array as the bytes of a SqlArray of one dimension. They are
// built on the server, so that they are the same wherever the column is used or copied.
func arrayColumn(element sqlarray.Type, size int, bigEndian string) translate.Column {
	header := fmt.Sprintf("decode('%x', 'hex')", sqlarray.Vector(element, nil)[:4])
	count := littleEndian("int4send(cardinality($1))", 4)
	elements := fmt.Sprintf("(SELECT string_agg(%s, '' ORDER BY _n) FROM unnest($1) WITH ORDINALITY AS _u(_v, _n))", littleEndian(bigEndian, size))
	return translate.Column{Type: typeBytes, Read: fmt.Sprintf("(%s || %s || %[2]s || COALESCE(%s, ''))", header, count, elements)}
}

func littleEndian(bigEndian string, size int) string {
	bytes := make([]string, size)
	for i := range bytes {
		bytes[i] = fmt.Sprintf("substr(%s, %d, 1)", bigEndian, size-i)
	}
	return strings.Join(bytes, " || ")
}
