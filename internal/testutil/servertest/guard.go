package servertest

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// GuardStatus is what the procedures of a Guarded database return.
const GuardStatus = 7

// Guarded gives a database the stored procedures spExecuteSQL and spRun. They are our own
// imitation of SkyServer's: they filter a query, add TOP, log it and run it.
// spRun takes (@who, @sql, @rows), and puts a result before and after the query's.
type Guarded struct {
	backend.Backend

	mu      sync.Mutex
	logged  []string
	outside []string
}

// Take returns the texts that the procedures were given, and the statements with a FROM
// that ran outside them, since the last call.
func (g *Guarded) Take() (logged, outside []string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	logged = g.logged
	outside = g.outside
	g.logged = nil
	g.outside = nil
	return logged, outside
}

func (g *Guarded) note(list *[]string, sql string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	*list = append(*list, sql)
}

// Connect implements backend.Backend.
func (g *Guarded) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	session, err := g.Backend.Connect(ctx, client)
	if err != nil {
		return nil, err
	}
	return guardedSession{session, g}, nil
}

type guardedSession struct {
	backend.Session
	database *Guarded
}

var guardParameters = map[string][]string{
	"spexecutesql": strings.Fields("@cmd @limit @webserver @winname @clientip @access @system @maxqueries @log @filter @throttle"),
	"sprun":        {"@who", "@sql", "@rows"},
}

func (s guardedSession) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	statements, _ := tsql.Parse(statement.SQL)
	if len(statements) == 1 {
		if call, ok := statements[0].(*tsql.Exec); ok && guardParameters[strings.ToLower(call.Procedure.Last())] != nil {
			return s.call(ctx, call, statement.Variables, sink)
		}
	}
	if tsql.HasWord(statement.SQL, "FROM") {
		s.database.note(&s.database.outside, statement.SQL)
	}
	return s.Session.Exec(ctx, statement, sink)
}

// guardArguments returns the text of each argument, by its name under spExecuteSQL.
func guardArguments(call *tsql.Exec, variables map[string]*backend.Variable) (map[string]string, error) {
	parameters := guardParameters[strings.ToLower(call.Procedure.Last())]
	env := eval.Env{Variable: func(name string) (sqltype.Value, bool) { return variables[name].Value, true }}
	arguments := map[string]string{"@limit": "1000", "@filter": "1"}
	for i, arg := range call.Args {
		name := strings.ToLower(arg.Name)
		if name == "" {
			name = parameters[i]
		}
		if !slices.Contains(parameters, name) {
			return nil, sqltype.Errorf(sqltype.NumberUnknownParameter, "%s is not a parameter.", name)
		}
		value, err := eval.Expr(arg.Value, env)
		if err == nil {
			value, err = sqltype.Convert(value, sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max})
		}
		if err != nil {
			return nil, err
		}
		arguments[strings.NewReplacer("@sql", "@cmd", "@rows", "@limit").Replace(name)] = value.Text
	}
	return arguments, nil
}

func (s guardedSession) call(ctx context.Context, call *tsql.Exec, list []*backend.Variable, sink backend.Sink) error {
	variables := map[string]*backend.Variable{}
	for _, v := range list {
		variables[v.Name] = v
	}
	arguments, err := guardArguments(call, variables)
	if err != nil {
		return err
	}
	if call.Status != nil {
		variables[call.Status.Name].Value = sqltype.NewInt(GuardStatus)
	}
	if !strings.EqualFold(call.Procedure.Last(), "spRun") {
		return s.run(ctx, arguments, sink)
	}
	if err := answer(sink, "stage", "before"); err != nil {
		return err
	}
	if err := s.run(ctx, arguments, sink); err != nil {
		return err
	}
	return answer(sink, "stage", "after")
}

func (s guardedSession) run(ctx context.Context, arguments map[string]string, sink backend.Sink) error {
	text := arguments["@cmd"]
	s.database.note(&s.database.logged, text)
	if arguments["@access"] == "crawler" {
		return answer(sink, "error_message", "error: too many queries")
	}
	if arguments["@filter"] == "1" {
		text = guardFilter.Replace(text)
	}
	if strings.HasPrefix(strings.ToLower(text), "set parseonly") {
		if _, err := tsql.Parse(text); err != nil {
			return err
		}
		return answer(sink, "", "Syntax is OK")
	}
	if arguments["@filter"] == "1" {
		limit, _ := strconv.Atoi(arguments["@limit"])
		var refusal string
		text, refusal = withLimit(text, limit)
		if refusal != "" {
			return answer(sink, "error_message", refusal)
		}
	}
	return s.Session.Exec(ctx, backend.Statement{SQL: text, Line: 1}, sink)
}

var (
	guardFilter = strings.NewReplacer(";", "#", "\r", " ", "\n", " ", "\t", " ", " xp_", "#", ".xp_", "#", " sp_", "#", ".sp_", "#")
	selectStart = regexp.MustCompile(`(?i)^ *select +(?:distinct +)?(top +(\S+) )?`)
)

func withLimit(text string, limit int) (limited, refusal string) {
	match := selectStart.FindStringSubmatch(text)
	switch {
	case match == nil:
		return "", "error: not a select"
	case limit <= 0:
		return text, ""
	case match[1] == "":
		return fmt.Sprintf("%s top %d %s", match[0], limit, text[len(match[0]):]), ""
	}
	if count, _ := strconv.Atoi(match[2]); count < 1 || count > limit {
		return "", fmt.Sprintf("error: at most %d rows", limit)
	}
	return text, ""
}

func answer(sink backend.Sink, name, text string) error {
	value := sqltype.NewString(text)
	column := tds.NewColumn(name, value.Type)
	cell, err := column.Encode(value)
	if err != nil {
		return err
	}
	if err := sink.Columns([]tds.Column{column}); err != nil {
		return err
	}
	if err := sink.Row(tds.Row{cell}); err != nil {
		return err
	}
	return sink.Done(backend.Done{Command: tds.CommandSelect, RowCount: 1})
}
