package photometry

import (
	"fmt"
	"math"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// A PointLike reads from a row whether its source looks like a point: 1, 0, a
// probability between them, or NaN if that is unknown.
type PointLike func(row []catalog.Value) (float64, error)

// PointLike takes COLUMN, which holds that number, or COLUMN=VALUE, where the value marks the points.
// A negative number means unknown. With no column, all are unknown.
func (t *Table) PointLike(choice string) (PointLike, error) {
	if choice == "" {
		return func([]catalog.Value) (float64, error) { return math.NaN(), nil }, nil
	}
	name, marker, hasMarker := strings.Cut(choice, "=")
	column, err := t.Find(name)
	if err != nil {
		return nil, err
	}
	kind := t.Columns()[column].Type
	if !hasMarker && !kind.Numeric() && kind != catalog.Bool {
		return nil, fmt.Errorf("column %q holds %v: say which value marks a point-like source, as %[1]s=VALUE", name, kind)
	}
	return func(row []catalog.Value) (float64, error) {
		v := row[column]
		switch {
		case v.Null || v.Float < 0:
			return math.NaN(), nil
		case hasMarker && kind.Is(v, marker):
			return 1, nil
		case hasMarker:
			return 0, nil
		case v.Float > 1:
			return 0, fmt.Errorf("column %q holds %g, and not 0 to 1: say which value marks a point-like source, as %[1]s=VALUE", name, v.Float)
		}
		return v.Float, nil
	}, nil
}
