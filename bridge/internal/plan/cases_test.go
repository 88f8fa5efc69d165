//go:build cgo

package plan_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

// testCase is one entry of a file in testdata, whose README gives the format.
type testCase struct {
	name     string
	head     string // all of the entry before its expected output
	ordered  bool
	fits     int64 // -1 if not stated
	sql      string
	oracle   string
	expected string
}

func parseCase(text string) *testCase {
	c := &testCase{fits: -1}
	head, expected, _ := strings.Cut(text, "\n====\n")
	c.head, c.expected = strings.TrimSpace(head), strings.TrimSpace(expected)
	c.name, c.sql, _ = strings.Cut(c.head, "\n")
	c.sql, c.ordered = strings.CutPrefix(c.sql, "ordered\n")
	if _, err := fmt.Sscanf(c.sql, "fits %d\n", &c.fits); err == nil {
		_, c.sql, _ = strings.Cut(c.sql, "\n")
	}
	var written bool
	if c.sql, c.oracle, written = strings.Cut(c.sql, "\n----\n"); !written {
		c.oracle = c.sql
	}
	return c
}

// eachCase runs the cases of some files. Under -update it stores their expected fields.
func eachCase(t *testing.T, pattern string, run func(t *testing.T, c *testCase)) {
	paths := must(filepath.Glob(filepath.Join("testdata", pattern)))
	if len(paths) == 0 {
		t.Fatalf("no files match %s", pattern)
	}
	for _, path := range paths {
		var entries []string
		for _, text := range strings.Split("\n"+string(must(os.ReadFile(path))), "\n# ")[1:] {
			c := parseCase(text)
			t.Run(strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+c.name, func(t *testing.T) { run(t, c) })
			entries = append(entries, "# "+c.head+"\n====\n"+c.expected+"\n")
		}
		if *update {
			if err := os.WriteFile(path, []byte(strings.Join(entries, "\n")), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}
