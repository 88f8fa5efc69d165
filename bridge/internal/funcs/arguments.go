package funcs

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// convert gives each argument its parameter's kind. Arrays are left for
// readArray, and Compute functions read numbers in any type, to save a copy.
func (w *Worker) convert(args []Arg) ([]Arg, error) {
	f := w.function
	if err := f.CheckArgCount(len(args)); err != nil || f.Class == Compute {
		return args, err
	}
	w.converted = append(w.converted[:0], args...)
	for i, p := range f.Params {
		if p.Type == typeArray {
			continue
		}
		v, err := w.convertArg(args, i)
		if err != nil {
			return nil, err
		}
		w.converted[i].Value = v
	}
	return w.converted, nil
}

func (w *Worker) convertArg(args []Arg, i int) (sqltype.Value, error) {
	p := w.function.Params[i]
	if args[i].Elements != nil {
		return sqltype.Value{}, w.errorf("the argument %s must be of type %s, not an array", p.Name, p.Type)
	}
	v, err := sqltype.Convert(args[i].Value, p.Type)
	if cause, ok := errors.AsType[*sqltype.Message](err); ok {
		return v, sqltype.Errorf(cause.Number, "%s It is the argument %s of %s.", cause.Text, p.Name, w.function.Name)
	}
	return v, err
}

func (w *Worker) badArgument(i int, why string) error {
	return &engine.Failure{Code: engine.CodeBadArgument, Cause: "the argument " + w.function.Params[i].Name + " " + why}
}

func (w *Worker) rejectNulls(args []Arg) error {
	for i := range args {
		if args[i].Null && args[i].Elements == nil {
			return w.badArgument(i, "is NULL")
		}
	}
	return nil
}

// readArray returns the elements of argument i, in buffer if they need decoding.
func (w *Worker) readArray(args []Arg, i int, buffer *[]float64) ([]float64, error) {
	if args[i].Elements != nil {
		return args[i].Elements, nil
	}
	array, err := viewArray(&args[i].Value)
	if err != nil {
		return nil, w.badArgument(i, fmt.Sprintf("is not an array: %v", err))
	}
	*buffer = array.AppendTo((*buffer)[:0])
	return *buffer, nil
}

func (w *Worker) readIDs(args []Arg, i int, buffer *[]float64) ([]float64, error) {
	ids, err := w.readArray(args, i, buffer)
	if err == nil && !allInts(ids) {
		err = w.badArgument(i, "holds an item that is NULL or not an integer ID")
	}
	return ids, err
}

// readNumber returns argument i, which is not NULL, as a float or a bit. It
// does not allocate for the types that queries use.
func (w *Worker) readNumber(args []Arg, i int) (float64, error) {
	// of a float64, so that one division rounds correctly
	const (
		exactDigits = 15
		exactPowers = 22
	)
	switch arg := &args[i]; {
	case arg.Elements != nil:
	case arg.Type.Kind.IsFloat():
		return arg.Float, nil
	case arg.Type.Kind.IsInteger():
		return float64(arg.Int), nil
	case arg.Type.Kind.IsDecimal():
		if scale := -int(arg.Decimal.Exponent()); scale >= 0 && scale <= exactPowers && arg.Decimal.NumDigits() <= exactDigits {
			return float64(arg.Decimal.CoefficientInt64()) / math.Pow10(scale), nil
		}
	}
	v, err := w.convertArg(args, i)
	if v.Type.Kind == sqltype.Bit {
		return float64(v.Int), err
	}
	return v.Float, err
}

// listItems yields the items of a list that is joined by bars, without blank ones.
func listItems(list string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for item := range strings.SplitSeq(list, "|") {
			item = strings.TrimSpace(item)
			if item != "" && !yield(item) {
				return
			}
		}
	}
}
