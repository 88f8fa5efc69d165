package filefit

import (
	"reflect"
	"testing"
)

func TestMergeAddsEveryCount(t *testing.T) {
	var part, sum Report
	for _, field := range reflect.ValueOf(&part).Elem().Fields() {
		if field.CanInt() {
			field.SetInt(3)
		}
	}
	sum.Merge(&part, "a")
	sum.Merge(&part, "b")
	for described, field := range reflect.ValueOf(sum).Fields() {
		if field.CanInt() && field.Int() != 6 {
			t.Errorf("%s is %d, want 6", described.Name, field.Int())
		}
	}
}
