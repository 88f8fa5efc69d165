package sqlserver_test

import (
	"fmt"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/sqlserver"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// This server keeps plans as SQL Server does: by the text of a batch, or by the text and declarations given to sp_executesql.
func TestQueriesThatDifferInTheirValuesShareAPlan(t *testing.T) {
	keys := make(chan string, 1)
	session := connect(t, sqlserver.Options{URL: tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		request, _ := tds.ParseRequest(m, tds.Version74)
		key := request.Batch()
		statements, _ := tsql.Parse(key)
		if call, ok := statements[0].(*tsql.Exec); ok {
			key = key[:call.Args[1].End]
		}
		keys <- key
		p.Respond(tds.DoneCount, nil)
	})})
	for sql, want := range map[string]int{
		"SELECT * FROM t WHERE ra > @P1":                      1,
		"WITH c AS (SELECT * FROM t) DELETE c WHERE ra > @P1": 1,
		"SELECT * INTO #kept FROM t WHERE ra > @P1":           3,
		"INSERT t VALUES (@P1)":                               3,
	} {
		plans := map[string]bool{}
		for ra := range 3 {
			exec(t, session, backend.Statement{SQL: sql, Variables: []*backend.Variable{{Name: "@P1", Value: sqltype.NewFloat(float64(-ra))}}})
			plans[<-keys] = true
		}
		if len(plans) != want {
			t.Errorf("%s: got the plans %v, want %d", sql, plans, want)
		}
	}
}

func TestAQueryMayHaveMoreVariablesThanACallTakes(t *testing.T) {
	statement := backend.Statement{SQL: "SELECT @v0 + @v2199"}
	for i := range 2200 {
		statement.Variables = append(statement.Variables, &backend.Variable{Name: fmt.Sprint("@v", i), Value: sqltype.NewInt(int32(i))})
	}
	result := exec(t, connectEmbedded(t), statement)
	if sum, err := result.Header[0].Int(result.Rows.Row(0, nil)[0]); sum != 2199 || err != nil {
		t.Errorf("got %d, %v", sum, err)
	}
}
