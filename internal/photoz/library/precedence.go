package library

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// A user's filter may have had its ID or name before a standard filter did, and
// keeps it. The standard one is then known by what is left: its name alone, or
// its ID and the name FAMILY-standard/band.
const standardSuffix = "-standard"

// reserves reports whether a reference to the curve can never be to a user's.
func (c *standardCurve) reserves(ref Ref) bool {
	return !c.yields && (ref.text == "" || strings.EqualFold(ref.text, c.Name))
}

func withSuffix(name string) string { return strings.Replace(name, "/", standardSuffix+"/", 1) }

// withoutSuffix turns FAMILY-standard/band into FAMILY/band.
func (k key) withoutSuffix() key {
	k.ref.text = strings.Replace(k.ref.text, standardSuffix+"/", "/", 1)
	return k
}

// ownFilters describes the filters that the user added.
func (l *Library) ownFilters() ([]Entry, error) {
	added, err := l.store.entries(addedDir)
	return onlyFilters(added), err
}

func onlyFilters(entries []Entry) []Entry {
	return slices.DeleteFunc(entries, func(e Entry) bool { return e.Kind != KindFilter })
}

func familyOf(name string) string {
	family, _, _ := strings.Cut(name, "/")
	return family
}

func isStandardFamily(name string) bool {
	return slices.ContainsFunc(families, func(g family) bool { return strings.EqualFold(g.name, name) })
}

func hasName(entries []Entry, name string) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return strings.EqualFold(e.Name, name) })
}

// ownsID reports whether a filter was added or fetched with an ID.
func (l *Library) ownsID(own []Entry, id int) bool {
	if l.store.dir == "" {
		return false
	}
	_, err := os.Stat(l.store.path(fetchedName(KindFilter, voURL(l.opts.VOService, KindFilter, id))))
	return !errors.Is(err, fs.ErrNotExist) || slices.ContainsFunc(own, func(e Entry) bool { return e.ID == id })
}

// beside returns a standard filter's entry without the ID or name that the user's own filters have.
func (l *Library) beside(own []Entry, e Entry) Entry {
	if l.ownsID(own, e.ID) {
		e.ID = 0
	}
	ownsFamily := func(other Entry) bool {
		return !other.JoinsFamily && strings.EqualFold(familyOf(other.Name), familyOf(e.Name))
	}
	if hasName(own, e.Name) || slices.ContainsFunc(own, ownsFamily) {
		e.Name = withSuffix(e.Name)
	}
	return e
}

// ownOrStandard loads a standard filter, unless the reference is one of the user's.
func (l *Library) ownOrStandard(ref Ref, c *standardCurve, loadOwn func() (curve, error)) (curve, error) {
	own, err := l.ownFilters()
	if err != nil {
		return curve{}, err
	}
	if hasName(own, ref.text) || ref.text == "" && l.ownsID(own, ref.id) {
		return loadOwn()
	}
	loaded, err := c.load()
	loaded.Entry = l.beside(own, loaded.Entry)
	return loaded, err
}
