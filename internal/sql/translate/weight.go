package translate

import (
	"regexp"
	"strconv"
	"strings"
)

// The databases put a derived column's expression in place of its name. So the name
// carries the expression's length in a comment, and counts as that long.
var weightComment = regexp.MustCompile(`/\*(\d{1,7})\*/`)

const (
	maxWeight = 1_000_000
	// maxInherited is the most that a column may take in from other derived columns before it is fenced.
	maxInherited = 20_000
)

func weight(sql string) int { return len(sql) + inherited(sql) }

func inherited(sql string) (total int) {
	if !strings.Contains(sql, "/*") {
		return 0
	}
	for _, comment := range weightComment.FindAllStringSubmatch(sql, -1) {
		n, _ := strconv.Atoi(comment[1])
		total += n
	}
	return total
}

// weighed returns the comment for a column that is computed by sql, or nothing for a stored column.
func weighed(sql string) string {
	switch {
	case strings.ContainsAny(sql, "( "):
		return "/*" + itoa(min(weight(sql), maxWeight)) + "*/"
	case strings.HasSuffix(sql, "*/"): // another derived column
		return sql[strings.LastIndex(sql, "/*"):]
	}
	return ""
}

func (o output) isHeavy() bool { return inherited(o.sql) > maxInherited }

// fenced keeps a planner from merging a query with the one around it. Layers of a + a would otherwise double each time.
func (r relation) fenced() relation {
	r.sql = "SELECT * FROM (" + r.sql + " OFFSET 0) AS _fenced"
	for i, c := range r.columns {
		if c.weight != "" {
			r.columns[i].weight = "/*0*/"
		}
	}
	return r
}
