package library

import (
	"slices"
	"strconv"
	"strings"
)

// otherNames are what people also call the families.
var otherNames = map[string]string{
	"PS1": "Pan-STARRS PanSTARRS", "LSST": "Rubin", "DES": "Dark Energy Survey", "DECam": "Legacy DECaLS", "BASS": "Legacy", "MzLS": "Legacy",
	"UKIDSS": "UKIRT WFCAM", "VISTA": "VIRCAM VIKING VHS", "IRAC": "Spitzer", "HST": "Hubble", "JWST": "Webb", "Roman": "WFIRST",
}

const maxShortWord = 4

// search keeps the entries that match every word. A short word that is some curve's
// ID, family or band matches only such curves, or else "r" would match nearly all.
func search(entries []Entry, words []string) []Entry {
	found := slices.Clone(entries)
	for word := range strings.FieldsSeq(strings.ToLower(strings.Join(words, " "))) {
		matches := func(e Entry) bool { return slices.Contains(e.nameParts(), word) }
		if len(word) > maxShortWord || !slices.ContainsFunc(entries, matches) {
			matches = func(e Entry) bool { return strings.Contains(e.searchText(), word) || strconv.Itoa(e.ID) == word }
		}
		found = slices.DeleteFunc(found, func(e Entry) bool { return !matches(e) })
	}
	return found
}

func (e Entry) nameParts() []string {
	parts := strings.FieldsFunc(strings.ToLower(e.Name), func(r rune) bool { return r == '/' || r == '-' })
	return append(parts, strconv.Itoa(e.ID))
}

func (e Entry) searchText() string {
	return strings.ToLower(strings.Join([]string{e.Name, string(e.Source), e.Description, e.Credit, otherNames[familyOf(e.Name)]}, " "))
}
