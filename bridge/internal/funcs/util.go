package funcs

import (
	"context"
	"runtime/metrics"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func utilFunctions() []*Function {
	const schema = photoZDatabase + ".Util."
	return []*Function{
		parseFunction(schema+"ParseDoubleArray1D", sqlarray.Float),
		parseFunction(schema+"ParseDoubleArray1DInvariant", sqlarray.Float),
		parseFunction(schema+"ParseIntArray1D", sqlarray.Int),
		parseFunction(schema+"ParseIntArray1DInvariant", sqlarray.Int),
		{
			Name: schema + "GetTotalCLRMemoryUsage", Class: Config, Result: typeBigInt, scalar: heapBytes,
			Doc: "Returns the bytes on the server's heap.",
		},
		{
			Name: schema + "ShowPlan", Class: Config, Params: []Param{{"show", typeBit}}, Result: typeInt, scalar: showPlan,
			Doc: "While on, sends this connection each statement's plan, and the SQL given to the back end, as messages. Returns 0.",
		},
		listFunction(schema+"ListFilters", library.KindFilter),
		describeFiltersFunction(schema + "DescribeFilters"),
		listFunction(schema+"ListTemplates", library.KindTemplate),
	}
}

func heapBytes(context.Context, *Worker, []Arg) (sqltype.Value, error) {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sqltype.NewBigInt(int64(sample[0].Value.Uint64())), nil
}

func showPlan(_ context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
	w.statement.session.showPlan.Store(!args[0].Null && args[0].Int != 0)
	return sqltype.NewInt(0), nil
}

func listFunction(name string, kind library.Kind) *Function {
	return &Function{
		Name: name, Class: Config,
		Columns: []Param{{"ID", typeInt}, {"Name", typeText}, {"Source", typeText}, {"Description", typeText}},
		Doc:     "Lists the " + string(kind) + "s at hand. Source is built-in (a stand-in), published, added or fetched.",
		table: func(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
			entries, err := w.service().curves.library.List()
			if err != nil {
				return w.errorf("%v", w.hidePaths(err))
			}
			for _, e := range entries {
				if e.Kind != kind {
					continue
				}
				err := w.appendRow(out, idValue(e), sqltype.NewString(e.Name), sqltype.NewString(string(e.Source)), sqltype.NewString(e.Description))
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
}
