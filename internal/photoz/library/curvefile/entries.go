package curvefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/setting"
)

// An Entry is one curve of a file, not yet read.
type Entry struct {
	Name string // empty if the file gives none
	Read func() (File, error)
}

// Entries are the curves of a file, in its order. EAZY's filter n is the one at n-1.
type Entries []Entry

// maxListed bounds the entries that a message names.
const maxListed = 12

// Choose finds an entry by its number, from 1, by its name, or by words that
// only its name has. The empty choice is the only entry.
func (all Entries) Choose(choice string) (Entry, error) {
	if n, err := strconv.Atoi(choice); err == nil {
		if n < 1 || n > len(all) {
			return Entry{}, fmt.Errorf("there is no entry %d: the file holds %d", n, len(all))
		}
		return all[n-1], nil
	}
	words := strings.Fields(strings.ToLower(choice))
	// A band's letter is part of many names, so whole names and whole words come first.
	found := all.where(func(name string) bool { return len(words) > 0 && slices.Equal(strings.Fields(name), words) })
	if len(found) == 0 {
		found = all.where(func(name string) bool {
			return !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(strings.Fields(name), word) })
		})
	}
	if len(found) == 0 {
		found = all.where(func(name string) bool {
			return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(name, word) })
		})
	}
	switch {
	case len(found) == 1:
		return all[found[0]], nil
	case len(found) == 0:
		return Entry{}, fmt.Errorf("no entry is named %q among %s", choice, all.describe(all.where(func(string) bool { return true })))
	}
	return Entry{}, setting.Errorf("%d curves could be meant: choose with %v among %s", len(found), setting.CurveEntry.To("NUMBER|NAME"), all.describe(found))
}

// where returns the places of the entries whose names, in lower case, pass a test.
func (all Entries) where(passes func(name string) bool) (places []int) {
	for i, entry := range all {
		if passes(strings.ToLower(entry.Name)) {
			places = append(places, i)
		}
	}
	return places
}

func (all Entries) describe(places []int) string {
	var items []string
	for _, i := range places[:min(len(places), maxListed)] {
		items = append(items, fmt.Sprintf("%d %.60q", i+1, all[i].Name))
	}
	if len(places) > maxListed {
		items = append(items, fmt.Sprintf("and %d more", len(places)-maxListed))
	}
	return strings.Join(items, ", ")
}
