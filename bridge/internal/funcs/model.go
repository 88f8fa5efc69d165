package funcs

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func modelFunctions() []*Function {
	return slices.Concat(
		single(command(configSchema+"LoadModel", []Param{{"name", typeText}}, loadModel,
			"Sets the templates, redshift grid, prior, calibration and error model that `photozsql train --save` learnt, and returns the number of templates.")),
		single(Function{
			Name: configSchema + "ListModels", Class: Config, table: listModels,
			Columns: []Param{{"Name", typeText}, {"Templates", typeInt}, {"Galaxies", typeInt}, {"ErrorSmoothening", typeFloat}, {"Problem", typeText}},
			Doc:     "Lists the trained models, with the errorSmoothening that fits should use. Problem is NULL unless one cannot be read.",
		}),
	)
}

func (s *Service) models() trained.Store { return trained.InLibrary(s.options.Library.Dir()) }

func loadModel(ctx context.Context, w *Worker, args []Arg) (int, error) {
	name := strings.ToLower(args[0].Text)
	model, err := w.service().models().Load(name)
	if err != nil {
		return 0, w.hidePaths(err)
	}
	reference, err := w.loadReference(ctx)
	if err != nil {
		return 0, err
	}
	filters, err := w.filtersOf(ctx, model)
	if err != nil {
		return 0, w.hidePaths(err)
	}
	calibrated, _ := model.Calibration(filters)
	return len(model.Spectra), w.session().applyWithClasses(func(c *engine.Config) (*engine.Config, error) {
		c, err := model.Apply(c, name, reference, calibrated)
		if err != nil {
			return nil, err
		}
		return c, w.service().options.Cache.Check(c)
	}, model.Classes)
}

// filtersOf finds a model's filters in the library by their curves, since they may
// have been files, or had other names, when it was trained.
func (w *Worker) filtersOf(ctx context.Context, model *trained.Model) (filters []*engine.Filter, err error) {
	lib := w.service().options.Library
	entries, err := lib.Filters()
	if err != nil {
		return nil, err
	}
	missing := slices.Clone(model.Filters)
	for _, entry := range likeliestFirst(entries, model) {
		if len(missing) == 0 {
			break
		}
		var f library.Filter
		f, err = lib.Filter(ctx, entry.Ref())
		if err != nil {
			continue // a damaged curve is reported below, if it is needed
		}
		if i := slices.IndexFunc(missing, func(saved calibration.Filter) bool { return saved.Curve == f.Filter.Key().String() }); i >= 0 {
			w.service().curves.entries.LoadOrStore(f.Filter, f.Entry)
			filters = append(filters, f.Filter)
			if why := library.Superseded(missing[i].Curve); why != "" && missing[i].Filter != entry.Ref().String() {
				w.notify(fmt.Sprintf("%s: the model's zero point and error scale are not applied to filter %s, since %s.", w.function.Name, missing[i].Filter, why))
			}
			missing = slices.Delete(missing, i, i+1)
		}
	}
	for _, saved := range missing {
		w.notify(fmt.Sprintf("%s: the library lacks the curve that was trained as filter %s, so its zero point and error scale are not applied.", w.function.Name, saved.Filter))
	}
	return filters, ctx.Err()
}

// likeliestFirst spares loading every standard filter: it starts with those that the model names, and the user's own.
func likeliestFirst(entries []library.Entry, model *trained.Model) []library.Entry {
	var likely, others []library.Entry
	for _, e := range entries {
		ref := e.Ref().String()
		if e.Source == library.SourceAdded || slices.ContainsFunc(model.Filters, func(saved calibration.Filter) bool { return saved.Filter == ref }) {
			likely = append(likely, e)
		} else {
			others = append(others, e)
		}
	}
	return append(likely, others...)
}

func listModels(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	store := w.service().models()
	names, err := store.Names()
	if err != nil {
		return w.errorf("%v", w.hidePaths(err))
	}
	for _, name := range names {
		row := []sqltype.Value{sqltype.NewString(name), {Null: true}, {Null: true}, {Null: true}, {Null: true}}
		if m, err := store.Load(name); err != nil {
			row[4] = sqltype.NewString(w.hidePaths(err).Error())
		} else {
			row[1] = sqltype.NewInt(int32(len(m.Spectra)))
			row[2] = sqltype.NewInt(int32(m.Galaxies))
			row[3] = sqltype.NewFloat(m.Softening)
		}
		if err := w.appendRow(out, row...); err != nil {
			return err
		}
	}
	return nil
}
