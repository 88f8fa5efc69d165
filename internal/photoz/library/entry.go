package library

import (
	"cmp"
	"strconv"

	"github.com/photozsql/photozsql/engine"
)

// Kind tells filters from templates. Each kind has its own IDs and names.
type Kind string

// The kinds of curve.
const (
	KindFilter   Kind = "filter"
	KindTemplate Kind = "template"
)

// Source says where a curve comes from.
type Source string

// The sources of curves.
const (
	SourceBuiltin   Source = "built-in"
	SourcePublished Source = "published"
	SourceAdded     Source = "added"
	SourceFetched   Source = "fetched"
)

// StandInNotice is what a user must be told when a stand-in is loaded.
const StandInNotice = "built-in stand-ins are in use: model spectra and analytic filters, not the published curves " +
	"(`photozsql library install` gets those)"

// An Entry describes a curve of the library.
type Entry struct {
	Kind        Kind   `json:"kind"`
	ID          int    `json:"id"`   // zero for a curve known only by its name or URL
	Name        string `json:"name"` // for a fetched curve, its URL
	Source      Source `json:"source"`
	Description string `json:"description"`

	// Only standard filters have these, which are those of the published curve.
	Pivot      float64 `json:"pivot,omitempty"`      // in Angstrom
	VegaOffset float64 `json:"vegaOffset,omitempty"` // AB - Vega
	VegaFrom   string  `json:"vegaFrom,omitempty"`   // who published the offset, or "computed"
	Credit     string  `json:"credit,omitempty"`

	// JoinsFamily marks a filter that was added to a standard family. One that was
	// added before its family was standard lacks it, and keeps the family's name to itself.
	JoinsFamily bool `json:"joinsFamily,omitempty"`
}

// StandIn reports whether the curve is a built-in approximation of the real one.
func (e Entry) StandIn() bool { return e.Source == SourceBuiltin }

// Ref returns what finds the curve again.
func (e Entry) Ref() Ref {
	if e.ID == 0 {
		return Ref{text: e.Name}
	}
	return ByID(e.ID)
}

// label names the curve in the engine's messages.
func (e Entry) label() string {
	if e.ID == 0 {
		return e.Name
	}
	return strconv.Itoa(e.ID) + " (" + e.Name + ")"
}

func compareEntries(a, b Entry) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Name, b.Name))
}

// A Filter is a filter of the library.
type Filter struct {
	Entry
	Filter *engine.Filter
}

// A Template is a template of the library.
type Template struct {
	Entry
	Template *engine.Template
}

// A curve is either, according to its Kind.
type curve struct {
	Entry
	filter   *engine.Filter
	template *engine.Template
}

func newCurve(e Entry, points engine.Curve, detector engine.Detector) (c curve, err error) {
	c.Entry = e
	if e.Kind == KindFilter {
		c.filter, err = engine.NewFilter(e.label(), points, detector)
	} else {
		c.template, err = engine.NewTemplate(e.label(), points)
	}
	return c, err
}
