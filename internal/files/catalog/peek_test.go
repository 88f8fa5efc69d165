package catalog

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestNeededColumnsKeepTheirValues(t *testing.T) {
	for _, name := range []string{"t.csv", "t.fits", "t.parquet"} {
		var file bytes.Buffer
		w, err := NewWriter(&file, name, []Column{{Name: "a", Type: Int}, {Name: "b", Type: Int}, {Name: "c", Type: Int}})
		if err != nil {
			t.Fatal(err)
		}
		for n := range int64(6) {
			err = errors.Join(err, w.Write([]Value{intValue(n), intValue(n % 2), intValue(10 * n)}))
		}
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		r, err := Open(save(t, file.String()), Options{Only: "b=1"})
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		r.Head(1, []int{0})
		r.Need([]int{2, 2})
		got := ""
		for row, err := r.Next(); err == nil; row, err = r.Next() {
			got += fmt.Sprint(row[2].Int, " ")
			if !row[0].Null && 10*row[0].Int != row[2].Int {
				t.Errorf("%s: a value of another row in %v", name, row)
			}
		}
		if got != "10 30 50 " {
			t.Errorf("%s: read %s", name, got)
		}
	}
}

func TestAnOverflowIsAnErrorInAColumnThatIsNotNeeded(t *testing.T) {
	for _, huge := range []string{"1e999", "-1.5D+400", strings.Repeat("9", 400), strings.Repeat("9", 300) + "e99"} {
		r, err := Open(save(t, "a,b\n1,0.5\n2,0.5\n3,"+huge+"\n"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		r.Need([]int{0})
		for err == nil {
			_, err = r.Next()
		}
		if !strings.Contains(err.Error(), "line 4") {
			t.Errorf("%.20s: %v", huge, err)
		}
	}
}
