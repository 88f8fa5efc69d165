package funcs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// An arrayKind is one of SqlArray's schemas.
type arrayKind struct {
	schema  string
	stored  sqlarray.Type
	element sqltype.Type
}

func arrayFunctions() []*Function {
	var functions []*Function
	for _, k := range []arrayKind{
		{"IntArrayMax", sqlarray.Int, typeInt},
		{"FloatArrayMax", sqlarray.Float, typeFloat},
		{"RealArrayMax", sqlarray.Real, typeReal},
	} {
		functions = append(functions, k.functions()...)
	}
	return functions
}

func (k arrayKind) functions() []*Function {
	schema := sqlArrayDatabase + "." + k.schema + "."
	array := Param{"array", typeArray}
	nullItem := "A NULL item becomes NaN, which a fit takes as a missing band."
	if k.stored == sqlarray.Int {
		nullItem = "A NULL item makes the array NULL."
	}
	toString := func(name string) *Function {
		return &Function{
			Name: schema + name, Params: []Param{array}, Result: typeText, scalar: k.reading(arrayText),
			Doc: "Writes an array as text that Parse reads.",
		}
	}
	return []*Function{
		{
			Name: schema + "Vector_2", Params: vectorParams(k.element, 2), Result: typeArray, Vector: true, scalar: k.vector,
			Doc: fmt.Sprintf("Makes an array of its arguments. There is a Vector_N for each N from 1 to %d. %s", maxVectorLength, nullItem),
		},
		parseFunction(schema+"Parse", k.stored),
		parseFunction(schema+"ParseInvariant", k.stored),
		toString("ToString"),
		toString("ToStringInvariant"),
		{
			Name: schema + "Item_1", Params: []Param{array, {"index", typeInt}}, Result: k.element, scalar: k.reading(arrayItem),
			Doc: "Returns the element at an index counted from 0; NULL for NaN or an infinity, which SQL cannot hold.",
		},
		{
			Name: schema + "TotalLength", Params: []Param{array}, Result: typeInt, scalar: k.reading(arrayLength),
			Doc: "Returns the number of elements.",
		},
	}
}

func parseFunction(name string, t sqlarray.Type) *Function {
	return &Function{
		Name: name, Params: []Param{{"text", typeText}}, Result: typeArray,
		Doc: fmt.Sprintf("Reads text such as '[1,2,3]' as an array of %s.", t),
		scalar: func(_ context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
			if args[0].Null {
				return sqltype.NewNull(typeArray), nil
			}
			encoded, err := sqlarray.Parse(t, args[0].Text)
			if err != nil {
				return sqltype.Value{}, w.errorf("%v", err)
			}
			return sqltype.NewBytes(encoded), nil
		},
	}
}

// maxVectorLength holds the covariance matrix of 45 bands.
const maxVectorLength = 2025

var vectors sync.Map // by full name

// vectorNamed returns the Vector_N in the schema of model, or nil if name is not one.
func vectorNamed(model *Function, name string) *Function {
	const prefix = "Vector_"
	if len(name) <= len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return nil
	}
	digits := name[len(prefix):]
	n, err := strconv.Atoi(digits)
	if err != nil || digits[0] < '1' || n > maxVectorLength {
		return nil
	}
	fullName := model.schemaName() + prefix + digits
	known, ok := vectors.Load(fullName)
	if !ok {
		f := *model
		f.Name = fullName
		f.Params = longestParams(model.Params[0].Type)[:n:n]
		known, _ = vectors.LoadOrStore(fullName, &f)
	}
	return known.(*Function)
}

var longestByElement sync.Map

// longestParams are those of the longest Vector_N. The others share them.
func longestParams(element sqltype.Type) []Param {
	known, ok := longestByElement.Load(element)
	if !ok {
		known, _ = longestByElement.LoadOrStore(element, vectorParams(element, maxVectorLength))
	}
	return known.([]Param)
}

func vectorParams(element sqltype.Type, n int) []Param {
	params := make([]Param, n)
	for i := range params {
		params[i] = Param{"v" + strconv.Itoa(i+1), element}
	}
	return params
}

func (k arrayKind) vector(_ context.Context, _ *Worker, args []Arg) (sqltype.Value, error) {
	elements := make([]float64, len(args))
	for i := range args {
		switch item := &args[i]; {
		case item.Null:
			elements[i] = math.NaN()
		case k.stored == sqlarray.Int:
			elements[i] = float64(item.Int)
		default:
			elements[i] = item.Float
		}
	}
	return k.encode(elements), nil
}

func (k arrayKind) encode(elements []float64) sqltype.Value {
	if k.stored == sqlarray.Int && !allInts(elements) {
		return sqltype.NewNull(typeArray)
	}
	return sqltype.NewBytes(sqlarray.Vector(k.stored, elements))
}

func allInts(elements []float64) bool {
	for _, v := range elements {
		if v != math.Trunc(v) || v < math.MinInt32 || v > math.MaxInt32 {
			return false
		}
	}
	return true
}

// reading makes a function whose first argument is an array of this kind, and
// which is NULL when any argument is.
func (k arrayKind) reading(body func(*Worker, sqlarray.Array, []Arg) (sqltype.Value, error)) scalarBody {
	return func(_ context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
		stored := args[0].Value
		if args[0].Elements != nil {
			stored = k.encode(args[0].Elements)
		}
		if stored.Null || len(args) > 1 && args[1].Null {
			return sqltype.NewNull(w.function.Result), nil
		}
		array, err := viewArray(&stored)
		if err != nil {
			return sqltype.Value{}, w.errorf("the argument is not an array: %v", err)
		}
		if array.Type != k.stored {
			return sqltype.Value{}, w.errorf("the array holds %s, not %s", array.Type, k.stored)
		}
		return body(w, array, args)
	}
}

func viewArray(v *sqltype.Value) (sqlarray.Array, error) {
	switch {
	case v.Null:
		return sqlarray.Array{}, errors.New("it is NULL")
	case !v.Type.Kind.IsBinary():
		return sqlarray.Array{}, fmt.Errorf("it is of type %s; make an array with SqlArray's Vector_N or Parse", v.Type.Kind)
	}
	return sqlarray.View(v.Bytes)
}

func arrayText(_ *Worker, array sqlarray.Array, _ []Arg) (sqltype.Value, error) {
	return sqltype.NewString(array.String()), nil
}

func arrayLength(_ *Worker, array sqlarray.Array, _ []Arg) (sqltype.Value, error) {
	return sqltype.NewInt(int32(array.Len())), nil
}

func arrayItem(w *Worker, array sqlarray.Array, args []Arg) (sqltype.Value, error) {
	index := int(args[1].Int)
	if index < 0 || index >= array.Len() {
		return sqltype.Value{}, w.errorf("the index %d is outside an array of %s, counted from 0", index, counted(int64(array.Len()), "element"))
	}
	switch v := array.At(index); {
	case array.Type == sqlarray.Int:
		return sqltype.NewInt(int32(v)), nil
	case math.IsNaN(v) || math.IsInf(v, 0):
		return sqltype.NewNull(w.function.Result), nil
	default:
		return sqltype.Value{Type: w.function.Result, Float: v}, nil
	}
}
