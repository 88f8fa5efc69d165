// Package funcs holds the SQL functions that the server evaluates itself, and
// the state that they share. It turns SQL values into calls of the engine, and
// knows nothing of queries or connections.
//
// A Service belongs to a server, a Session to a connection, a Statement to one
// execution of a statement, and a Worker to one function on one goroutine.
package funcs

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Class says how a function may be scheduled.
type Class uint8

// The classes of function.
const (
	Pure    Class = iota // depends on its arguments alone
	Config               // reads or changes state: called one row at a time, in order
	Compute              // depends on the statement's configuration; safe on many goroutines
)

// Param is a parameter, or a column of a table function.
type Param struct {
	Name string
	Type sqltype.Type
}

// Function describes one SQL function. Lookup returns the same pointer for the
// same function, and it must not be changed.
type Function struct {
	Name    string // in full, such as PhotoZSQL.Config.SetupFlatPrior
	Class   Class
	Params  []Param
	Result  sqltype.Type // of a scalar function
	Columns []Param      // of a table function
	Doc     string
	Vector  bool // a Vector_N, whose items may be passed on as Arg.Elements

	scalar scalarBody
	table  tableBody
}

type (
	scalarBody func(ctx context.Context, w *Worker, args []Arg) (sqltype.Value, error)
	tableBody  func(ctx context.Context, w *Worker, args []Arg, out *tds.RowBuffer) error
)

// Arg is an argument, in the caller's type. When Elements is not nil it stands
// for a call of Vector_N: each item has been through Function.Element, a NULL
// item is NaN, and Value is ignored.
type Arg struct {
	sqltype.Value
	Elements []float64
}

var (
	typeBit    = sqltype.Type{Kind: sqltype.Bit}
	typeInt    = sqltype.Type{Kind: sqltype.Int}
	typeBigInt = sqltype.Type{Kind: sqltype.BigInt}
	typeReal   = sqltype.Type{Kind: sqltype.Real}
	typeFloat  = sqltype.Type{Kind: sqltype.Float}
	typeText   = sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}
	typeArray  = sqltype.Type{Kind: sqltype.VarBinary, Length: sqltype.Max}
)

// CheckArgCount returns an error unless the function takes n arguments.
func (f *Function) CheckArgCount(n int) error {
	switch {
	case n < len(f.Params):
		return sqltype.Errorf(sqltype.NumberTooFewArguments,
			"An insufficient number of arguments were supplied for the function %s: it takes %d, not %d. Write %s.",
			f.Name, len(f.Params), n, f.Signature())
	case n > len(f.Params):
		return sqltype.Errorf(sqltype.NumberTooManyArguments,
			"The function %s has too many arguments specified: it takes %d, not %d. Write %s.",
			f.Name, len(f.Params), n, f.Signature())
	}
	return nil
}

// Element converts an item of a Vector_N to the array's element type.
func (f *Function) Element(v float64) float64 {
	switch f.Params[0].Type.Kind {
	case sqltype.Int:
		return math.Trunc(v)
	case sqltype.Real:
		return float64(float32(v))
	}
	return v
}

// Signature returns the last part of the name, with the parameters.
func (f *Function) Signature() string {
	if f.Vector && len(f.Params) > 2 {
		return f.shortName() + "(" + describe(f.Params[:1]) + ", ..., " + describe(f.Params[len(f.Params)-1:]) + ")"
	}
	return f.shortName() + "(" + describe(f.Params) + ")"
}

// Returns spells the result's type, with the columns of a table.
func (f *Function) Returns() string {
	if f.Columns != nil {
		return "table (" + describe(f.Columns) + ")"
	}
	return f.Result.String()
}

func (f *Function) shortName() string { return f.Name[strings.LastIndexByte(f.Name, '.')+1:] }

func describe(params []Param) string {
	parts := make([]string, len(params))
	for i, p := range params {
		parts[i] = p.Name + " " + p.Type.String()
	}
	return strings.Join(parts, ", ")
}

// table declares every function once. Name lookup, argument checks and the
// reference all derive from it.
var table = slices.Concat(
	computeFunctions(), photometryFunctions(), classFunctions(), spectrumFunctions(),
	configFunctions(), unitFunctions(), groupFunctions(), calibrationFunctions(), refinementFunctions(), modelFunctions(),
	utilFunctions(), viewFunctions(), adminFunctions(), supervisionFunctions(), arrayFunctions(),
)
