package funcs

import (
	"context"
	"errors"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

func groupFunctions() []*Function {
	return slices.Concat(
		byIDAndURL(setting("SetupFilterGroup", []Param{{"name", typeText}, {"filters", typeCurveList}, {"width", typeFloat}}, setupFilterGroup,
			"Moves filters into a named group, whose bands share an unknown offset for each galaxy, as those of another catalogue do. "+
				"Fits sum over it. The width is its standard deviation, in magnitudes.")),
		single(setting("RemoveFilterGroups", nil, resetBands(leaveGroup), "Takes all filters out of their groups.")),
	)
}

func leaveGroup(b *engine.BandSettings) {
	b.Group = ""
	b.GroupWidth = 0
}

func setupFilterGroup(ctx context.Context, w *Worker, args []Arg) (change, error) {
	if args[0].Text == "" {
		return nil, errors.New("a group needs a name")
	}
	filters, err := w.loadFilters(ctx, args, 1)
	return toBands(filters, func(_ int, b *engine.BandSettings) {
		b.Group = args[0].Text
		b.GroupWidth = args[2].Float
	}), err
}

// groupCalls restore the groups. After a model, they also undo those that it set.
func groupCalls(curves *curves, c *configuration) (calls []string) {
	if c.hasTrainedTemplates() {
		calls = append(calls, callText("RemoveFilterGroups"))
	}
	for _, band := range c.Bands() {
		if band.Group != "" {
			calls = append(calls, callText("SetupFilterGroup_URL", tsql.QuoteString(band.Group), curveText(curves.filterEntry(band.Filter)), floatText(band.GroupWidth)))
		}
	}
	return calls
}
