package funcs

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

func nameOf(dotted string) *tsql.Name {
	name := &tsql.Name{}
	for part := range strings.SplitSeq(dotted, ".") {
		name.Parts = append(name.Parts, tsql.Ident{Name: part})
	}
	return name
}

func TestLookup(t *testing.T) {
	session := NewService(Options{}).NewSession("")
	for name, want := range map[string]string{
		"photozsql.UTIL.parseintarray1d":      "PhotoZSQL.Util.ParseIntArray1D",
		"Util.ParseIntArray1D":                "PhotoZSQL.Util.ParseIntArray1D",
		"sqlarray.floatarraymax.VECTOR_39":    "SqlArray.FloatArrayMax.Vector_39",
		"IntArrayMax.Vector_1":                "SqlArray.IntArrayMax.Vector_1",
		"Util.SomeoneElses":                   "",
		"OtherDB.Util.ParseIntArray1D":        "",
		"Far.PhotoZSQL.Util.ParseIntArray1D":  "",
		"PhotoZSQL.dbo.ParseIntArray1D":       "",
		"ParseIntArray1D":                     "",
		"SqlArray.FloatArrayMax.Sum":          "",
		"SqlArray.FloatArrayMax.Vector_0":     "",
		"SqlArray.FloatArrayMax.Vector_05":    "",
		"SqlArray.FloatArrayMax.Vector_+5":    "",
		"SqlArray.FloatArrayMax.Vector_99999": "",
	} {
		f, err := session.Lookup(nameOf(name))
		got := ""
		if f != nil {
			got = f.Name
		}
		if err != nil || got != want {
			t.Errorf("Lookup(%s) = %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestUnknownFunctionGetsASuggestion(t *testing.T) {
	_, err := NewService(Options{}).NewSession("").Lookup(nameOf("PhotoZSQL.Util.ParseIntAray1D"))
	if err == nil || !strings.Contains(err.Error(), "Did you mean PhotoZSQL.Util.ParseIntArray1D?") {
		t.Errorf("got %v", err)
	}
}

func TestMentions(t *testing.T) {
	service := NewService(Options{})
	for sql, want := range map[string]bool{
		`SELECT [photozsql] . "Util" /* c */ . Nonsense()`:         true,
		`SELECT 1 + Util.ParseIntArray1D ('[1]')`:                  true,
		`SELECT SqlArray.IntArrayMax.Vector_12(1)`:                 true,
		`EXEC('SELECT PhotoZSQL.Util.' + @name + '()')`:            true,
		`SET @s = 'SELECT Util.ShowPlan(1)' EXECUTE (@s)`:          true,
		`sp_executesql N'EXEC(''SELECT Util.ShowPlan(1)'')'`:       true,
		`SELECT 'PhotoZSQL.Util.ShowPlan(1)'`:                      false,
		`EXEC p -- PhotoZSQL.Util.ShowPlan(1)`:                     false,
		`/* /* */ PhotoZSQL.Util.ShowPlan(1) */ SELECT 1`:          false,
		`SELECT util.ShowPlan FROM util`:                           false,
		`SELECT Util.Mine(1), Other.Util.ShowPlan(1), ShowPlan(1)`: false,
		`SELECT * FROM PhotoZSQL.dbo.Util`:                         false,
		`DROP VIEW IF EXISTS PhotoZSQL..V`:                         true,
		`CREATE VIEW V AS SELECT * FROM Other.dbo.T`:               false,
		`dbo.p 1, 'SELECT Util.ShowPlan(1)'`:                       true,
		`SELECT 'unclosed`:                                         false,
	} {
		if got := service.Mentions(sql); got != want {
			t.Errorf("Mentions(%s) = %v", sql, got)
		}
	}
	plain := "SELECT TOP 10 g.objID, dbo.f(g.ra) FROM DR12.[Galaxy] AS g WHERE g.class = 'x'"
	if n := testing.AllocsPerRun(10, func() { service.Mentions(plain) }); n != 0 {
		t.Errorf("Mentions allocates %v times", n)
	}
}

func TestSqlArrayCanBeLeftUpstream(t *testing.T) {
	service := NewService(Options{LeaveSqlArray: true})
	f, err := service.NewSession("").Lookup(nameOf("SqlArray.IntArrayMax.Vector_2"))
	if f != nil || err != nil || service.Mentions("SELECT SqlArray.IntArrayMax.Vector_2(1, 2)") {
		t.Errorf("SqlArray is still ours: %v, %v", f, err)
	}
}
