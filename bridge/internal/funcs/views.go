package funcs

import (
	"context"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/views"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func viewFunctions() []*Function {
	return single(Function{
		Name: photoZDatabase + ".Util.ListViews", Class: Config, table: listViews,
		Columns: []Param{{"Name", typeText}, {"Kind", typeText}, {"Definition", typeText}},
		Doc:     "Lists the views and inline table functions that the proxy holds in PhotoZSQL.dbo. Kind is view or function.",
	})
}

func listViews(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	catalog := w.service().views
	for _, v := range catalog.List() {
		kind := strings.ToLower(string(v.Kind))
		definition := "CREATE " + catalog.Definition(v)
		if err := w.appendRow(out, sqltype.NewString(v.Name), sqltype.NewString(kind), sqltype.NewString(definition)); err != nil {
			return err
		}
	}
	return nil
}

// Views returns the server's views, which all sessions share.
func (s *Session) Views() *views.Catalog { return s.service.views }

// ChangeViews is views.Catalog.Apply, for administrators.
func (s *Session) ChangeViews(change *views.Change, check func(sql string) error) error {
	log := s.service.options.Log.With("statement", string(change.Action)+" "+string(change.Kind), "names", change.Names, "login", s.login)
	if !s.administrator {
		log.Warn("administration refused")
		return sqltype.Errorf(sqltype.NumberDatabasePermissionDenied,
			"%s %s permission denied: the login %q is not an administrator of the proxy. Ask one, or put the statement in the start-up script.",
			change.Action, change.Kind, s.login)
	}
	err := s.service.views.Apply(change, check)
	if err == nil {
		log.Info("administration")
	}
	return err
}
