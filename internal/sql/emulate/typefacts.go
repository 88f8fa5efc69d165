package emulate

import (
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// typeFacts is how the catalogue and ODBC describe a type.
type typeFacts struct {
	id        int // system_type_id
	wireID    int
	odbc      int
	bytes     int // -1 for (max)
	precision int
	scale     int
}

var kindFacts = [...]typeFacts{
	sqltype.Bit:              {104, 104, -7, 1, 1, 0},
	sqltype.TinyInt:          {48, 38, -6, 1, 3, 0},
	sqltype.SmallInt:         {52, 38, 5, 2, 5, 0},
	sqltype.Int:              {56, 38, 4, 4, 10, 0},
	sqltype.BigInt:           {127, 38, -5, 8, 19, 0},
	sqltype.Real:             {59, 109, 7, 4, 24, 0},
	sqltype.Float:            {62, 109, 6, 8, 53, 0},
	sqltype.Decimal:          {106, 106, 3, 17, 38, 38},
	sqltype.Numeric:          {108, 108, 2, 17, 38, 38},
	sqltype.SmallMoney:       {122, 110, 3, 4, 10, 4},
	sqltype.Money:            {60, 110, 3, 8, 19, 4},
	sqltype.Char:             {175, 175, 1, 8000, 0, 0},
	sqltype.VarChar:          {167, 167, 12, 8000, 0, 0},
	sqltype.Text:             {35, 35, -1, 16, 0, 0},
	sqltype.NChar:            {239, 239, -8, 8000, 0, 0},
	sqltype.NVarChar:         {231, 231, -9, 8000, 0, 0},
	sqltype.NText:            {99, 99, -10, 16, 0, 0},
	sqltype.Binary:           {173, 173, -2, 8000, 0, 0},
	sqltype.VarBinary:        {165, 165, -3, 8000, 0, 0},
	sqltype.Image:            {34, 34, -4, 16, 0, 0},
	sqltype.UniqueIdentifier: {36, 36, -11, 16, 0, 0},
	sqltype.Date:             {40, 40, 91, 3, 10, 0},
	sqltype.Time:             {41, 41, -154, 5, 16, 7},
	sqltype.SmallDateTime:    {58, 111, 93, 4, 16, 0},
	sqltype.DateTime:         {61, 111, 93, 8, 23, 3},
	sqltype.DateTime2:        {42, 42, 93, 8, 27, 7},
	sqltype.DateTimeOffset:   {43, 43, -155, 10, 34, 7},
	sqltype.XML:              {241, 241, -152, -1, 0, 0},
}

// factsOf applies a type's length, precision and scale to the facts of its kind.
func factsOf(t sqltype.Type) typeFacts {
	facts := kindFacts[t.Kind]
	column := tds.NewColumn("", t)
	switch t.Kind {
	case sqltype.Text, sqltype.NText, sqltype.Image:
		return facts
	case sqltype.Decimal, sqltype.Numeric:
		facts.precision = int(t.Precision)
		facts.scale = int(t.Scale)
	case sqltype.Time, sqltype.DateTime2, sqltype.DateTimeOffset:
		facts.precision = facts.precision - 7 + int(t.Scale)
		facts.scale = int(t.Scale)
		if t.Scale == 0 {
			facts.precision-- // the point goes too
		}
	}
	facts.bytes = column.Size()
	return facts
}

func typeRows(*request) (rows [][]sqltype.Value, err error) {
	for kind := sqltype.Bit; kind <= sqltype.XML; kind++ {
		f := kindFacts[kind]
		rows = append(rows, []sqltype.Value{
			text(kind.String()), text(family(kind)), number(f.id), number(f.odbc),
			number(f.bytes), number(f.precision), number(f.scale),
		})
	}
	return rows, nil
}

func family(kind sqltype.Kind) string {
	switch {
	case kind.IsFloat():
		return "float"
	case kind.IsNumber():
		return "exact"
	case kind.IsUnicode():
		return "unicode"
	case kind.IsString():
		return "text"
	case kind.IsBinary():
		return "binary"
	case kind.IsTemporal():
		return "time"
	}
	return "other"
}
