package eval

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A function takes evaluated arguments, and gives a NULL of its result's type for NULLs.
// POWER, EXP, LOG and their kind are absent because their last bit depends on the maths library.
type function struct {
	least, most int // arguments
	apply       func(*evaluator, []sqltype.Value) (sqltype.Value, error)
}

const mostArguments = 254

var functions = map[string]function{
	"ABS":     {1, 1, abs},
	"CEILING": {1, 1, rounding(math.Ceil, decimal.Decimal.Ceil)},
	"FLOOR":   {1, 1, rounding(math.Floor, decimal.Decimal.Floor)},
	"PI": {0, 0, func(ev *evaluator, _ []sqltype.Value) (sqltype.Value, error) {
		return ev.leaf(sqltype.NewFloat(math.Pi)), nil
	}},
	"SQRT":       {1, 1, sqrt},
	"SQUARE":     {1, 1, square},
	"CHAR":       {1, 1, char},
	"CHARINDEX":  {2, 3, charIndex},
	"CONCAT":     {2, mostArguments, concat},
	"DATALENGTH": {1, 1, dataLength},
	"LEN":        {1, 1, length},
	"LEFT":       {2, 2, left},
	"RIGHT":      {2, 2, right},
	"SUBSTRING":  {3, 3, substring},
	"LTRIM":      {1, 1, trimming(strings.TrimLeft)},
	"RTRIM":      {1, 1, trimming(strings.TrimRight)},
	"REPLICATE":  {2, 2, replicate},
}

// Functions lists the functions that are evaluated here.
func Functions() []string {
	return append(slices.Sorted(maps.Keys(functions)), "COALESCE", "IIF", "ISNULL", "NULLIF")
}

func (ev *evaluator) call(e *tsql.Call) (sqltype.Value, error) {
	if e.Over != nil || e.Distinct || e.WithinGroup != nil {
		return sqltype.Value{}, ErrNeedsBackend
	}
	name := ""
	count := len(e.Args)
	if len(e.Name.Parts) == 1 && !e.Name.Parts[0].Quoted {
		name = strings.ToUpper(e.Name.Last())
	}
	switch f, known := functions[name]; {
	case name == "IIF" && count == 3:
		return ev.iif(e.Args)
	case name == "COALESCE" && count >= 2:
		return ev.coalesce(e.Args)
	case name == "ISNULL" && count == 2:
		return ev.isNull(e.Args)
	case name == "NULLIF" && count == 2:
		return ev.nullIf(e.Args)
	case known && count >= f.least && count <= f.most:
		args, err := ev.values(e.Args...)
		if err != nil {
			return sqltype.Value{}, err
		}
		v, err := f.apply(ev, args)
		if name == "LEFT" || name == "RIGHT" || name == "SUBSTRING" {
			v.Type = partType(v.Type, e.Args[count-1])
		}
		return v, err
	case ev.env.Call != nil && !ev.typing:
		return ev.env.Call(e)
	}
	return sqltype.Value{}, ErrNeedsBackend
}

var (
	intType   = sqltype.Type{Kind: sqltype.Int}
	floatType = sqltype.Type{Kind: sqltype.Float}
)

// widened gives a number the type that ABS, CEILING and FLOOR work in.
func widened(v sqltype.Value) (sqltype.Value, error) {
	if kind := v.Type.Kind; !kind.IsNumber() || kind == sqltype.Bit || isMoney(kind) {
		return v, ErrNeedsBackend
	}
	return convert(v, typerule.Number(v.Type))
}

func abs(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, err := widened(args[0])
	if err == nil && (v.Int < 0 || math.Signbit(v.Float) || v.Decimal.IsNegative()) {
		return negate(v)
	}
	return v, err
}

func rounding(ofFloat func(float64) float64, ofDecimal func(decimal.Decimal) decimal.Decimal) func(*evaluator, []sqltype.Value) (sqltype.Value, error) {
	return func(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
		v, err := widened(args[0])
		v.Float = ofFloat(v.Float)
		if v.Type.Kind.IsDecimal() {
			v.Type = typerule.Whole(v.Type)
			v.Decimal = ofDecimal(v.Decimal)
		}
		return v, err
	}
}

func sqrt(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, err := Assign(args[0], floatType)
	if err != nil || v.Null {
		return v, err
	}
	if v.Float < 0 {
		return v, sqltype.Errorf(sqltype.NumberInvalidFloatOperation, "An invalid floating point operation occurred.")
	}
	return sqltype.NewFloat(math.Sqrt(v.Float)), nil
}

func square(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, err := Assign(args[0], floatType)
	if err != nil || v.Null {
		return v, err
	}
	return floatResult("*", v.Float, v.Float, floatType)
}
