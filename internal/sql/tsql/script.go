package tsql

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Batch is the text between two GO lines.
type Batch struct {
	SQL     string
	Line    int // of the script, from 1
	Repeats int
}

var goLine = regexp.MustCompile(`(?i)^\s*go(?:\s+(\d+))?\s*;?\s*(?:--.*)?\s*$`)

// SplitScript cuts a script at each GO that stands on a line of its own, outside
// strings and comments. Empty batches are left out.
func SplitScript(script string) ([]Batch, error) {
	var batches []Batch
	start := 0
	line := 1
	empty := true
	cut := func(end, next, repeats int) {
		if !empty {
			batches = append(batches, Batch{script[start:end], line, repeats})
		}
		empty = true
		line = line + strings.Count(script[start:next], "\n")
		start = next
	}
	lexer := NewLexer(script)
	for span, kind := lexer.Next(); kind != EOF; span, kind = lexer.Next() {
		if span.Start < start {
			continue
		}
		var match []string
		var from, to int
		if kind == Word && strings.EqualFold(span.Text(script), "go") {
			from = strings.LastIndexByte(script[:span.Start], '\n') + 1
			to = len(script)
			if n := strings.IndexByte(script[span.Start:], '\n'); n >= 0 {
				to = span.Start + n + 1
			}
			match = goLine.FindStringSubmatch(script[from:to])
		}
		if match == nil {
			empty = false
			continue
		}
		repeats := 1
		if match[1] != "" {
			var err error
			repeats, err = strconv.Atoi(match[1])
			if err != nil {
				return nil, fmt.Errorf("line %d: GO cannot repeat %s times", LineOf(script, from), match[1])
			}
		}
		cut(from, to, repeats)
	}
	cut(len(script), len(script), 1)
	return batches, nil
}
