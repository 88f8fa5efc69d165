package funcs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func adminFunctions() []*Function {
	const schema = photoZDatabase + ".Admin."
	filters := Param{"filters", typeCurveList}
	return slices.Concat(
		single(Function{
			Name: schema + "CacheStats", Class: Config, table: cacheStats,
			Columns: []Param{
				{"Entries", typeInt}, {"Bytes", typeBigInt}, {"BudgetBytes", typeBigInt}, {"Hits", typeBigInt}, {"Misses", typeBigInt},
				{"Evictions", typeBigInt}, {"FillSeconds", typeFloat}, {"GalaxiesFitted", typeBigInt},
			},
			Doc: "Returns one row about the cache of synthetic photometry, with counts since the server started.",
		}),
		single(Function{
			Name: schema + "CacheList", Class: Config, table: cacheList,
			Columns: []Param{
				{"Kind", typeText}, {"Filter", typeText}, {"Models", typeText}, {"Templates", typeInt}, {"Redshifts", typeInt},
				{"Bytes", typeBigInt}, {"FillSeconds", typeFloat},
			},
			Doc: "Lists the cache's entries, most recently used first. Models is a hash of the templates and the redshift grid.",
		}),
		byIDAndURL(command(schema+"CacheWarm", []Param{filters, {"fitInFluxSpace", typeBit}}, restricted(cacheWarm),
			"Computes now the photometry that fits in these filters would need under the caller's configuration. Returns the number of filters. For administrators.")),
		byIDAndURL(command(schema+"CacheEvict", []Param{filters}, restricted(cacheEvict),
			"Drops these filters' entries, and returns their number. For administrators.")),
		single(command(schema+"CacheClear", nil, restricted(cacheClear),
			"Drops all entries, and returns their number. For administrators.")),
		single(Function{
			Name: schema + "ConfigScript", Class: Config, Result: typeText, scalar: configScript,
			Doc: "Returns the caller's configuration and the proxy's views as a batch that restores them, for `serve --init`.",
		}),
		single(Function{
			Name: schema + "Statements", Class: Config, table: statements,
			Columns: []Param{
				{"ID", typeBigInt}, {"Login", typeText}, {"Seconds", typeFloat},
				{"GalaxiesFitted", typeBigInt}, {"GalaxiesPerSecond", typeFloat}, {"Text", typeText},
			},
			Doc: "Lists the other running statements that call these functions, oldest first: those of the caller's login, or all for an administrator.",
		}),
	)
}

func restricted(act action) action {
	return func(ctx context.Context, w *Worker, args []Arg) (int, error) {
		login := w.session().login
		log := w.service().options.Log
		if !w.session().administrator {
			log.Warn("administration refused", "function", w.function.Name, "login", login)
			return 0, sqltype.Errorf(sqltype.NumberPermissionDenied,
				"The EXECUTE permission was denied on %s: the login %q is not an administrator. The server names those with --admin.", w.function.Name, login)
		}
		count, err := act(ctx, w, args)
		if err == nil {
			log.Info("administration", "function", w.function.Name, "login", login, "count", count)
		}
		return count, err
	}
}

func cacheStats(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	stats := w.service().Stats()
	c := stats.Cache
	return w.appendRow(out, sqltype.NewInt(int32(c.Entries)), sqltype.NewBigInt(c.Bytes), sqltype.NewBigInt(c.Budget),
		sqltype.NewBigInt(c.Hits), sqltype.NewBigInt(c.Misses), sqltype.NewBigInt(c.Evictions),
		seconds(c.FillTime), sqltype.NewBigInt(stats.Galaxies))
}

func seconds(d time.Duration) sqltype.Value {
	return sqltype.NewFloat(float64(d.Microseconds()) / 1e6)
}

func cacheList(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	for _, e := range w.service().options.Cache.List() {
		filter := sqltype.NewString(e.Filter)
		filter.Null = e.Filter == ""
		err := w.appendRow(out, sqltype.NewString(string(e.Kind)), filter, sqltype.NewString(e.Models.String()),
			sqltype.NewInt(int32(e.Templates)), sqltype.NewInt(int32(e.Redshifts)), sqltype.NewBigInt(e.Bytes), seconds(e.FillTime))
		if err != nil {
			return err
		}
	}
	return nil
}

func cacheWarm(ctx context.Context, w *Worker, args []Arg) (int, error) {
	config := w.session().config.load()
	if config.templates == nil {
		return 0, errNoTemplates
	}
	filters, err := w.loadFilters(ctx, args, 0)
	if err != nil {
		return 0, err
	}
	return len(filters), w.service().options.Cache.Warm(ctx, config.Config, spaceOf(args[1].Int != 0), filters...)
}

func cacheEvict(ctx context.Context, w *Worker, args []Arg) (int, error) {
	filters, err := w.loadFilters(ctx, args, 0)
	if err != nil {
		return 0, err
	}
	return w.service().options.Cache.Evict(func(e engine.CacheEntry) bool {
		return slices.ContainsFunc(filters, func(f *engine.Filter) bool { return f.Key() == e.FilterKey })
	}), nil
}

func cacheClear(_ context.Context, w *Worker, _ []Arg) (int, error) {
	return w.service().options.Cache.Clear(), nil
}

func configScript(_ context.Context, w *Worker, _ []Arg) (sqltype.Value, error) {
	return sqltype.NewString(script(&w.service().curves, w.session().config.load()) + w.service().views.Script()), nil
}

func statements(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	service := w.service()
	service.mu.Lock()
	running := slices.SortedFunc(maps.Keys(service.running), func(a, b *Statement) int { return cmp.Compare(a.id, b.id) })
	service.mu.Unlock()
	for _, st := range running {
		if st == w.statement || !w.session().maySee(st.session) {
			continue
		}
		age := max(time.Since(st.started), time.Microsecond)
		fitted := st.fitted()
		perSecond := math.Round(float64(fitted) / age.Seconds())
		sql := fmt.Sprintf("%.4000s", st.sql)
		err := w.appendRow(out, sqltype.NewBigInt(st.id), sqltype.NewString(st.session.login), seconds(age),
			sqltype.NewBigInt(fitted), sqltype.NewFloat(perSecond), sqltype.NewString(sql))
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) maySee(other *Session) bool {
	return s.administrator || s == other || s.login != "" && s.login == other.login
}
