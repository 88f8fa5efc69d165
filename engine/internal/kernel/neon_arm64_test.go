//go:build !noasm && gc

package kernel

import (
	"reflect"
	"testing"
)

// Without this, the tests that compare every set could be comparing Go with itself.
func TestNEONIsInUse(t *testing.T) {
	if active != &neon {
		t.Fatalf("the kernels in use are %s", active.Name)
	}
	inUse := reflect.ValueOf(*active)
	plain := reflect.ValueOf(generic)
	for i := range inUse.NumField() {
		loop := inUse.Field(i)
		if loop.Kind() == reflect.Func && (loop.IsNil() || loop.Pointer() == plain.Field(i).Pointer()) {
			t.Errorf("%s has no NEON version", inUse.Type().Field(i).Name)
		}
	}
}
