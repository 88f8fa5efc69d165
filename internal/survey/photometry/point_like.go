package photometry

import (
	"fmt"
	"math"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// A PointLike is a column that says whether a source looks like a point.
type PointLike struct {
	// Column is -1 if there is none.
	Column int

	name      string
	kind      catalog.Type
	marker    string
	hasMarker bool
}

// PointLike takes COLUMN, which holds 1, 0 or a probability; COLUMN=VALUE, where the value marks the points; or nothing.
func (t *Table) PointLike(choice string) (p PointLike, err error) {
	if choice == "" {
		return PointLike{Column: -1}, nil
	}
	p.name, p.marker, p.hasMarker = strings.Cut(choice, "=")
	p.Column, err = t.Find(p.name)
	if err != nil {
		return p, err
	}
	p.kind = t.Columns()[p.Column].Type
	if !p.hasMarker && !p.kind.Numeric() && p.kind != catalog.Bool {
		return p, p.needsMarker(p.kind.String())
	}
	return p, nil
}

// In returns 1 for a point, 0 for an extended source, or a probability. It is NaN for an empty cell or a negative number.
func (p PointLike) In(row []catalog.Value) (float64, error) {
	if p.Column < 0 {
		return math.NaN(), nil
	}
	switch v := row[p.Column]; {
	case v.Null:
		return math.NaN(), nil
	case p.hasMarker && p.kind.Is(v, p.marker):
		return 1, nil
	case v.Float < 0:
		return math.NaN(), nil
	case p.hasMarker:
		return 0, nil
	case v.Float > 1:
		return 0, p.needsMarker(fmt.Sprint(v.Float))
	default:
		return v.Float, nil
	}
}

func (p PointLike) needsMarker(content string) error {
	return fmt.Errorf("column %q holds %s, and not 0 to 1: say which value marks a point-like source, as %[1]s=VALUE", p.name, content)
}
