package funcs

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xrash/smetrics"

	"github.com/photozsql/photozsql/bridge/internal/views"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	photoZDatabase   = "PhotoZSQL"
	sqlArrayDatabase = "SqlArray"
)

// A schema holds the functions under one of our schema names.
type schema struct {
	database, name string
	functions      []*Function
}

var schemas = groupBySchema(table)

func groupBySchema(functions []*Function) []*schema {
	var grouped []*schema
	byName := map[string]*schema{}
	for _, f := range functions {
		parts := strings.Split(f.Name, ".")
		s := byName[parts[1]]
		if s == nil {
			s = &schema{database: parts[0], name: parts[1]}
			byName[s.name] = s
			grouped = append(grouped, s)
		}
		s.functions = append(s.functions, f)
	}
	return grouped
}

func (s *schema) find(name string) *Function {
	for _, f := range s.functions {
		if f.Vector {
			if vector := vectorNamed(f, name); vector != nil {
				return vector
			}
		} else if strings.EqualFold(f.shortName(), name) {
			return f
		}
	}
	return nil
}

// schemaFor returns the schema of ours that the names mean; database may be empty.
func (s *Service) schemaFor(database, name string) *schema {
	for _, candidate := range schemas {
		if len(name) != len(candidate.name) || !strings.EqualFold(name, candidate.name) {
			continue
		}
		if database != "" && !s.isNameOf(candidate.database, database) {
			return nil
		}
		if candidate.database == sqlArrayDatabase && s.options.LeaveSqlArray {
			return nil
		}
		return candidate
	}
	return nil
}

func (s *Service) isNameOf(database, name string) bool {
	same := func(other string) bool { return strings.EqualFold(name, other) }
	return same(database) || database == photoZDatabase && slices.ContainsFunc(s.options.DatabaseNames, same)
}

// CheckDatabaseName returns an error unless name can stand for PhotoZSQL.
func CheckDatabaseName(name string) error {
	const longestName = 128
	switch {
	case name == "" || utf8.RuneCountInString(name) > longestName || strings.ContainsAny(name, `[]"`) || name != strings.TrimSpace(name):
		return fmt.Errorf("a database name has 1 to %d characters, with no brackets, quotes or outer spaces, not %q", longestName, name)
	case strings.EqualFold(name, sqlArrayDatabase):
		return fmt.Errorf("the database name %s is that of the array functions", name)
	}
	return nil
}

// owns reports whether every name in the schema is ours, known or not. Other
// people's databases may have a schema called Config, and a real SqlArray has
// more functions than we supply.
func (s *schema) owns(database string) bool { return database != "" && s.database == photoZDatabase }

// Lookup returns the function that name means, or nil if it is not ours.
func (s *Session) Lookup(name *tsql.Name) (*Function, error) {
	parts := name.Parts
	database := ""
	if len(parts) == 3 {
		database = parts[0].Name
		parts = parts[1:]
	}
	if len(parts) != 2 {
		return nil, nil
	}
	in := s.service.schemaFor(database, parts[0].Name)
	if in == nil {
		return nil, nil
	}
	if f := in.find(parts[1].Name); f != nil || !in.owns(database) {
		return s.admit(f)
	}
	return nil, sqltype.Errorf(sqltype.NumberUnknownFunction, "Cannot find the function %s.%s.%.128s. Did you mean %s?",
		in.database, in.name, parts[1].Name, nearest(parts[1].Name).Name)
}

func nearest(name string) *Function {
	const longestCompared = 128
	name = strings.ToLower(name[:min(len(name), longestCompared)])
	var best *Function
	bestDistance := 0
	for _, f := range table {
		if !strings.HasPrefix(f.Name, photoZDatabase) {
			continue
		}
		distance := smetrics.WagnerFischer(name, strings.ToLower(f.shortName()), 1, 1, 2)
		if best == nil || distance < bestDistance {
			best = f
			bestDistance = distance
		}
	}
	return best
}

// Mentions reports whether sql may use one of our functions or views. It ignores
// comments, and strings too unless the batch can run one as SQL.
func (s *Service) Mentions(sql string) bool {
	const deepestNesting = 4 // each level doubles the quotes, so nobody writes more
	return s.ourNames.Passes(sql) && s.mentions(sql, deepestNesting)
}

// nameSieve has the schemas, of which a call needs one, and the databases, of which a view does.
func nameSieve(databaseNames []string) *tsql.Sieve {
	names := append([]string{photoZDatabase}, databaseNames...)
	for _, s := range schemas {
		names = append(names, s.name)
	}
	return tsql.NewSieve(names...)
}

func (s *Service) mentions(sql string, levels int) bool {
	found, runsStrings := s.scanNames(sql)
	if found || !runsStrings || levels == 0 {
		return found
	}
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		if kind == tsql.String && s.mentions(tsql.Unquote(span.Text(sql), kind), levels-1) {
			return true
		}
	}
	return false
}

// scanNames follows dotted names through the tokens of sql.
func (s *Service) scanNames(sql string) (found, runsStrings bool) {
	var last [3]string // the latest parts of the current name; the last is the newest
	afterDot := false
	hasStrings := false
	namesNewView := false // or else an object of an upstream database with our name
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		text := span.Text(sql)
		switch {
		case kind == tsql.Word || kind == tsql.QuotedName:
			if !afterDot {
				last = [3]string{}
			}
			last = [3]string{last[1], last[2], tsql.Unquote(text, kind)}
			afterDot = false
			runsStrings = runsStrings || runsText(last[2])
			if in := s.schemaFor(last[1], last[2]); in != nil && in.owns(last[1]) {
				return true, runsStrings
			}
			if runsStrings && s.isFunction(last) { // EXEC calls one with no parentheses
				return true, runsStrings
			}
			if last[0] != "" && s.views.IsOurSchema(last[0], last[1]) {
				if s.views.Holds(last[2]) {
					return true, runsStrings
				}
				namesNewView = true
			}
		case text == ".":
			if afterDot {
				last = [3]string{last[1], last[2], ""}
			}
			afterDot = true
		default:
			hasStrings = hasStrings || kind == tsql.String
			if text == "(" && s.isFunction(last) {
				return true, runsStrings
			}
			last = [3]string{}
			afterDot = false
		}
	}
	return namesNewView && views.MayChange(sql), hasStrings && (runsStrings || tsql.BeginsWithProcedure(sql))
}

func (s *Service) isFunction(name [3]string) bool {
	in := s.schemaFor(name[0], name[1])
	return in != nil && in.find(name[2]) != nil
}

// IsSqlArray reports whether a SQL Server may have the function itself.
func (f *Function) IsSqlArray() bool { return strings.HasPrefix(f.Name, sqlArrayDatabase+".") }

func runsText(word string) bool {
	for _, name := range [...]string{"exec", "execute", "sp_executesql", "sp_prepare", "sp_prepexec"} {
		if len(word) == len(name) && strings.EqualFold(word, name) {
			return true
		}
	}
	return false
}
