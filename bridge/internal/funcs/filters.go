package funcs

import (
	"context"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func describeFiltersFunction(name string) *Function {
	return &Function{
		Name: name, Class: Config, table: describeFilters,
		Columns: []Param{
			{"ID", typeInt}, {"Name", typeText}, {"Source", typeText}, {"PivotWavelength", typeFloat},
			{"VegaOffset", typeFloat}, {"VegaOffsetSource", typeText}, {"Credit", typeText},
		},
		Doc: "Describes the filters at hand. PivotWavelength is in Angstrom. Add VegaOffset to a Vega magnitude to make it AB; " +
			"it is NULL for a filter of your own until the published curves are installed.",
	}
}

func describeFilters(ctx context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	entries, err := w.service().curves.library.DescribeFilters(ctx)
	if err != nil {
		return w.errorf("%v", w.hidePaths(err))
	}
	for _, e := range entries {
		row := []sqltype.Value{
			idValue(e), sqltype.NewString(e.Name), sqltype.NewString(string(e.Source)), sqltype.NewFloat(e.Pivot),
			{Null: true}, {Null: true}, {Null: true},
		}
		if e.VegaFrom != "" {
			row[4] = sqltype.NewFloat(e.VegaOffset)
			row[5] = sqltype.NewString(e.VegaFrom)
		}
		if e.Credit != "" {
			row[6] = sqltype.NewString(e.Credit)
		}
		if err := w.appendRow(out, row...); err != nil {
			return err
		}
	}
	return nil
}
