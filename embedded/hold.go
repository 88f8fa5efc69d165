//go:build cgo

package embedded

/*
extern void photozsqlHold(void *info, void *input, void *output);
*/
import "C"

import (
	"fmt"
	"unsafe"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/internal/sql/translate"
)

// heldTooMuch is the error of translate.Hold.
const heldTooMuch = "photozsql: the allowance is exceeded"

// registerHold gives the database the functions translate.Hold and translate.HoldEach.
func (c *conn) registerHold() error {
	for _, name := range []string{translate.Hold, translate.HoldEach} {
		set := duckdb.CreateScalarFunctionSet(name)
		addHold(set, name, duckdb.TypeVarchar)
		addHold(set, name, duckdb.TypeBlob)
		state := duckdb.RegisterScalarFunctionSet(c.handle, set)
		duckdb.DestroyScalarFunctionSet(&set)
		if state == duckdb.StateError {
			return fmt.Errorf("DuckDB refuses the function %s", name)
		}
	}
	return nil
}

func addHold(set duckdb.ScalarFunctionSet, name string, held duckdb.Type) {
	value := duckdb.CreateLogicalType(held)
	defer duckdb.DestroyLogicalType(&value)
	count := duckdb.CreateLogicalType(duckdb.TypeBigInt)
	defer duckdb.DestroyLogicalType(&count)
	function := duckdb.CreateScalarFunction()
	defer duckdb.DestroyScalarFunction(&function)
	duckdb.ScalarFunctionSetName(function, name)
	for _, parameter := range []duckdb.LogicalType{value, count, count} {
		duckdb.ScalarFunctionAddParameter(function, parameter)
	}
	duckdb.ScalarFunctionSetReturnType(function, value)
	duckdb.ScalarFunctionSetSpecialHandling(function)
	if name == translate.HoldEach {
		duckdb.ScalarFunctionSetVolatile(function)
	}
	duckdb.ScalarFunctionSetFunction(function, C.photozsqlHold)
	duckdb.AddScalarFunctionToSet(set, function)
}

// stringHeader is DuckDB's string_t.
type stringHeader struct {
	length uint32
	_      [12]byte
}

// flatVector reads an argument of a function. A NULL is read as zero.
func flatVector[T int64 | stringHeader](chunk duckdb.DataChunk, column duckdb.IdxT) func(row int) T {
	rows := int(duckdb.DataChunkGetSize(chunk))
	handle := duckdb.DataChunkGetVector(chunk, column)
	values := unsafe.Slice((*T)(duckdb.VectorGetData(handle)), rows)
	var valid []uint64
	if mask := duckdb.VectorGetValidity(handle); mask != nil {
		valid = unsafe.Slice((*uint64)(mask), (rows+63)/64)
	}
	return func(row int) (value T) {
		if valid == nil || valid[row>>6]&(1<<(row&63)) != 0 {
			value = values[row]
		}
		return value
	}
}

//export photozsqlHold
func photozsqlHold(info, input, output unsafe.Pointer) {
	chunk := duckdb.DataChunk{Ptr: input}
	value := flatVector[stringHeader](chunk, 0)
	copies := flatVector[int64](chunk, 1)
	allowance := flatVector[int64](chunk, 2)
	total := 0.0
	for row := range int(duckdb.DataChunkGetSize(chunk)) {
		total += float64(value(row).length) * float64(max(copies(row), 0))
		if total > float64(allowance(row)) {
			duckdb.ScalarFunctionSetError(duckdb.FunctionInfo{Ptr: info}, heldTooMuch)
			return
		}
	}
	duckdb.VectorReferenceVector(duckdb.Vector{Ptr: output}, duckdb.DataChunkGetVector(chunk, 0))
}
