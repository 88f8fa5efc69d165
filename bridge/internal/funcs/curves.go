package funcs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// curves loads from the library, and remembers where each curve came from. The
// library hands out one pointer for each curve, so this grows no faster than it.
type curves struct {
	library *library.Library
	entries sync.Map // from *engine.Filter and *engine.Template to library.Entry
}

func (c *curves) filterEntry(f *engine.Filter) library.Entry     { return c.entry(f) }
func (c *curves) templateEntry(t *engine.Template) library.Entry { return c.entry(t) }

func (c *curves) entry(curve any) library.Entry {
	stored, _ := c.entries.Load(curve)
	entry, _ := stored.(library.Entry)
	return entry
}

func (w *Worker) loadFilter(ctx context.Context, ref library.Ref) (*engine.Filter, error) {
	curves := &w.service().curves
	f, err := curves.library.Filter(ctx, ref)
	if err != nil {
		return nil, err
	}
	curves.entries.LoadOrStore(f.Filter, f.Entry)
	w.usedStandIn = w.usedStandIn || f.StandIn()
	return f.Filter, nil
}

func (w *Worker) loadTemplates(ctx context.Context, refs ...library.Ref) ([]*engine.Template, error) {
	curves := &w.service().curves
	loaded, err := curves.library.Templates(ctx, refs)
	if err != nil {
		return nil, err
	}
	templates := make([]*engine.Template, len(loaded))
	for i, t := range loaded {
		curves.entries.LoadOrStore(t.Template, t.Entry)
		w.usedStandIn = w.usedStandIn || t.StandIn()
		templates[i] = t.Template
	}
	return templates, nil
}

// Placeholders for the types that differ between a function's two forms.
var (
	typeCurve     = sqltype.Type{Length: 1}
	typeCurveList = sqltype.Type{Length: 2}
)

// byIDAndURL declares the _ID and _URL forms of f.
func byIDAndURL(f Function) []*Function {
	form := func(suffix string, one, list sqltype.Type) *Function {
		g := f
		g.Name = f.Name + suffix
		g.Params = nil
		for _, p := range f.Params {
			switch p.Type {
			case typeCurve:
				p.Type = one
			case typeCurveList:
				p.Type = list
			}
			g.Params = append(g.Params, p)
		}
		return &g
	}
	return []*Function{form("_ID", typeInt, typeArray), form("_URL", typeText, typeText)}
}

// curveRef reads a converted argument that is declared as typeCurve.
func curveRef(arg *Arg) library.Ref {
	if arg.Type.Kind.IsString() {
		return library.ParseRef(arg.Text)
	}
	return library.ByID(int(arg.Int))
}

// maxListedCurves is far above any real template set.
const maxListedCurves = 100_000

// curveRefs reads argument i, which is declared as typeCurveList. An item of
// text is passed to parse.
func (w *Worker) curveRefs(args []Arg, i int, parse func(string) ([]library.Ref, error)) ([]library.Ref, error) {
	var refs []library.Ref
	if w.function.Params[i].Type == typeArray {
		ids, err := w.readIDs(args, i, new([]float64))
		if err != nil {
			return nil, err
		}
		for _, id := range ids[:min(len(ids), maxListedCurves+1)] {
			refs = append(refs, library.ByID(int(id)))
		}
	} else {
		for item := range listItems(args[i].Text) {
			parsed, err := parse(item)
			if err != nil {
				return nil, err
			}
			refs = append(refs, parsed...)
			if len(refs) > maxListedCurves {
				break
			}
		}
	}
	switch {
	case len(refs) == 0:
		return nil, errors.New("the list of " + w.function.Params[i].Name + " is empty")
	case len(refs) > maxListedCurves:
		return nil, fmt.Errorf("the list of %s has more than %d items", w.function.Params[i].Name, maxListedCurves)
	}
	return refs, nil
}

// parseTemplateItem also takes a range or the name of a set.
func parseTemplateItem(item string) ([]library.Ref, error) {
	if strings.Contains(item, ":") { // a URL, which may hold commas
		return parseFilterItem(item)
	}
	return library.ParseTemplates(item)
}

func parseFilterItem(item string) ([]library.Ref, error) {
	return []library.Ref{library.ParseRef(item)}, nil
}

// loadFilters loads the list in argument i of a Config function.
func (w *Worker) loadFilters(ctx context.Context, args []Arg, i int) ([]*engine.Filter, error) {
	refs, err := w.curveRefs(args, i, parseFilterItem)
	if err != nil {
		return nil, err
	}
	filters := make([]*engine.Filter, len(refs))
	for j, ref := range refs {
		filters[j], err = w.loadFilter(ctx, ref)
		if err != nil {
			return nil, err
		}
	}
	return filters, nil
}
