package main

import (
	"errors"
	"strings"
	"testing"
)

func TestReport(t *testing.T) {
	const (
		logged  = `{"Action":"output","Package":"p","Test":"TestA","Output":"    a_test.go:7: the cause: in full\n"}`
		excused = `{"Action":"attr","Package":"p","Test":"TestA","Key":"no-reference-data","Value":"true"}`
		passed  = `{"Action":"pass","Package":"p","Test":"TestA"}`
		failed  = `{"Action":"fail","Package":"p","Test":"TestA"}`
		skipped = `{"Action":"skip","Package":"p","Test":"TestA"}`
		ok      = `{"Action":"output","Package":"p","Output":"PASS\n"} {"Action":"output","Package":"p","Output":"ok  \tp\t0.1s\n"}`
	)
	for name, c := range map[string]struct {
		events, want string
		err          error
	}{
		"pass":              {logged + passed + ok, "ok  \tp\t0.1s\nNo test skipped.\n", nil},
		"failure":           {logged + failed, "    a_test.go:7: the cause: in full\nNo test skipped.\n", nil},
		"crash":             {logged + `{"Action":"fail","Package":"p"}`, "    a_test.go:7: the cause: in full\nNo test skipped.\n", nil},
		"build failure":     {`{"Action":"build-output","Output":"a.go:1: bad\n"}`, "a.go:1: bad\nNo test skipped.\n", nil},
		"no test files":     {`{"Action":"skip","Package":"p"}`, "No test skipped.\n", nil},
		"no reference data": {excused + logged + skipped, "Skipped 1: the cause: in full\n    p TestA\n", nil},
		"another skip":      {logged + skipped, "Skipped 1: NOT ALLOWED: the cause: in full\n    p TestA\n", errUnexpectedSkip},
	} {
		var out strings.Builder
		err := run(strings.NewReader(c.events), &out)
		if out.String() != c.want || !errors.Is(err, c.err) {
			t.Errorf("%s: got %q and %v, want %q and %v", name, out.String(), err, c.want, c.err)
		}
	}
}
