package catalog

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// SplitPath parts FILE#TABLE, or FILE[TABLE] as CFITSIO has it, into the file and the
// name or number of a table in it. A file that really has such a name is left whole.
func SplitPath(path string) (file, table string) {
	if _, err := os.Stat(path); err == nil {
		return path, ""
	}
	for i := len(path) - 2; i > 0; i-- {
		table = path[i+1:]
		if path[i] == '[' && strings.HasSuffix(table, "]") {
			table = strings.TrimSuffix(table, "]")
		} else if path[i] != '#' {
			continue
		}
		if _, err := os.Stat(path[:i]); err == nil || path[:i] == "-" {
			return path[:i], table
		}
	}
	return path, ""
}

// A listed table is one of those in a file.
type listed struct {
	number int // in FITS that of the extension; elsewhere from 1
	name   string
}

func (t listed) String() string {
	if t.name == "" {
		return strconv.Itoa(t.number)
	}
	return fmt.Sprintf("%d %.60q", t.number, t.name)
}

func listTables(tables []listed) string {
	const most = 20
	var names []string
	for _, t := range tables[:min(most, len(tables))] {
		names = append(names, t.String())
	}
	if len(tables) > most {
		names = append(names, fmt.Sprintf("and %d more", len(tables)-most))
	}
	return strings.Join(names, ", ")
}

// choose returns the index of the table that was asked for, or else the usual one.
func (h *header) choose(tables []listed, usual int) (int, error) {
	h.chosen = true
	if h.table == "" {
		if len(tables) > 1 {
			other := tables[(usual+1)%len(tables)]
			h.warn("only table %v is read, of %s; choose by name or number, as in %s#%d", tables[usual], listTables(tables), h.file, other.number)
		}
		return usual, nil
	}
	if i := slices.IndexFunc(tables, func(t listed) bool { return strconv.Itoa(t.number) == h.table }); i >= 0 {
		return i, nil
	}
	isNamed := func(t listed) bool { return strings.EqualFold(t.name, h.table) }
	i := slices.IndexFunc(tables, isNamed)
	switch {
	case i < 0:
		return 0, fmt.Errorf("there is no table %q; the file has %s", h.table, listTables(tables))
	case slices.ContainsFunc(tables[i+1:], isNamed):
		return 0, fmt.Errorf("several tables are named %q, so choose by number from %s", h.table, listTables(tables))
	}
	return i, nil
}

// checkChoice refuses a choice that the file's format had no use for.
func (h *header) checkChoice() error {
	if h.chosen || h.table == "" || h.table == "1" {
		return nil
	}
	return errors.New("the file holds one table, so there is none to choose")
}
