package library

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

// A Ref refers to a curve by ID, by name or by URL. It can be a map key.
type Ref struct {
	id   int
	text string
}

// ByID refers to a curve by its number.
func ByID(id int) Ref { return Ref{id: id} }

// ParseRef reads a URL, a name such as SDSS/r, or an ID.
func ParseRef(text string) Ref {
	text = strings.TrimSpace(text)
	if id, err := strconv.Atoi(text); err == nil {
		return ByID(id)
	}
	return Ref{text: text}
}

// String returns the ID, name or URL.
func (r Ref) String() string {
	if r.text == "" {
		return strconv.Itoa(r.id)
	}
	return r.text
}

func (r Ref) isURL() bool { return strings.Contains(r.text, ":") }

// maxRange is far above any real template set.
const maxRange = 100_000

// ParseTemplates reads a list of templates separated by commas or bars. An item
// is what ParseRef takes, a range of IDs such as 511-541, or a whole set: COSMOS or BPZ.
func ParseTemplates(list string) ([]Ref, error) {
	var refs []Ref
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == '|' }) {
		first, last, ok := idRange(strings.TrimSpace(item))
		if !ok {
			refs = append(refs, ParseRef(item))
			continue
		}
		if last < first || last-first > maxRange-len(refs) {
			return nil, fmt.Errorf("the range of templates %q is reversed, or takes the list past %d", item, maxRange)
		}
		for i := range last - first + 1 {
			refs = append(refs, ByID(first+i))
		}
	}
	if len(refs) == 0 {
		return nil, fmt.Errorf("the list of templates %q is empty", list)
	}
	return refs, nil
}

func idRange(item string) (first, last int, ok bool) {
	for _, set := range templateSets {
		if strings.EqualFold(item, set.name) {
			return set.firstID, set.firstID + set.count - 1, true
		}
	}
	from, to, _ := strings.Cut(item, "-")
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	return first, last, errFirst == nil && errLast == nil
}

// The paper's IDs are those of the Filter and Spectrum Services for the Virtual Observatory.
const (
	voHost         = "voservices.net"
	voFilterPath   = "/filter/filterascii.aspx"
	voTemplatePath = "/spectrum/search_details.aspx"
	voTemplateID   = "ivo://jhu/templates#"
)

func voURL(service string, kind Kind, id int) string {
	if kind == KindFilter {
		return service + voFilterPath + "?FilterID=" + strconv.Itoa(id)
	}
	return service + voTemplatePath + "?format=ascii&id=ivo%3a%2f%2fjhu%2ftemplates%23" + strconv.Itoa(id)
}

// voID returns the ID that an address of the VO service stands for.
func voID(kind Kind, address string) (int, bool) {
	u, err := url.Parse(strings.ToLower(address))
	if err != nil || !isWeb(u) || strings.TrimPrefix(u.Host, "www.") != voHost {
		return 0, false
	}
	var number string
	switch {
	case kind == KindFilter && u.Path == voFilterPath:
		number = u.Query().Get("filterid")
	case kind == KindTemplate && u.Path == voTemplatePath:
		// The # of the identifier is often left unescaped.
		if rest, ok := strings.CutPrefix(u.Query().Get("id")+"#"+u.Fragment, voTemplateID); ok {
			number = strings.TrimSuffix(rest, "#")
		}
	}
	id, err := strconv.Atoi(number)
	return id, err == nil
}
