package funcs

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// A cause is what rows with the same explanation have in common.
type cause struct {
	function string // empty for a notice, which has no row count
	code     int    // what the function returned; 0 for a warning
	text     string
}

func (c cause) isConfigFailure() bool {
	return c.code == codeFailed && strings.HasPrefix(c.function, configSchema)
}

func (c cause) message(rows int64) *sqltype.Message {
	switch {
	case c.function == "":
		return sqltype.Infof("%s", c.text)
	case c.code == 0:
		return sqltype.Infof("%s, in %s: %.1500s.", c.function, counted(rows, "row"), c.text)
	}
	return sqltype.Infof("%s returned %d for %s: %.1500s.", c.function, c.code, counted(rows, "row"), c.text)
}

// notes counts the rows of a statement by cause.
type notes struct{ rows map[cause]int64 }

// maxCauses bounds the messages when, say, every row names another bad filter.
const maxCauses = 50

func (n *notes) add(c cause, rows int64) {
	if n.rows == nil {
		n.rows = map[cause]int64{}
	}
	if len(n.rows) >= maxCauses && n.rows[c] == 0 && c.function != "" {
		c.text = "further causes, too many to list"
	}
	n.rows[c] += rows
}

func (n *notes) causes() []cause {
	return slices.SortedFunc(maps.Keys(n.rows), func(a, b cause) int {
		return cmp.Or(cmp.Compare(a.function, b.function), cmp.Compare(a.code, b.code), cmp.Compare(a.text, b.text))
	})
}

func (n *notes) merge(other *notes) {
	for _, c := range other.causes() {
		n.add(c, other.rows[c])
	}
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.FormatInt(n, 10) + " " + noun + "s"
}
