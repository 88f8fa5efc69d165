package interp

import (
	"context"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// tableVariable is kept in a #temp table, which outlives the statements that we send one by one.
type tableVariable struct {
	name      string
	temporary string
}

func (c *compiler) declareTable(s *tsql.DeclareTable) error {
	if err := c.checkNew(s.Variable); err != nil {
		return err
	}
	if c.tables == nil {
		c.tables = map[string]*tableVariable{}
	}
	c.tableCount++
	c.tables[strings.ToLower(s.Variable.Name)] = &tableVariable{s.Variable.Name, fmt.Sprintf("#photozsql_variable%d_", c.tableCount)}
	return nil
}

// createTables makes every table variable before the batch starts. As in SQL Server, it
// does not matter whether or how often the DECLARE runs, or in which transaction.
func (sc *scope) createTables(ctx context.Context) error {
	if len(sc.tables) == 0 || sc.settings.on("PARSEONLY") {
		return nil
	}
	return sc.inEarnest(ctx, func() error {
		for _, st := range sc.steps {
			declaration, declares := st.statement.(*tsql.DeclareTable)
			if !declares {
				continue
			}
			sc.step = &step{line: st.line}
			table := sc.tables[strings.ToLower(declaration.Variable.Name)]
			// A cancel must not leave us unsure whether the table was made.
			err := sc.quietly(context.WithoutCancel(ctx), "CREATE TABLE "+table.temporary+" "+sc.definitionOf(declaration))
			if err == nil {
				sc.ownTable(table.temporary)
				err = ctx.Err()
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// definitionOf gives text columns the database's collation, as a table variable's have. A #temp table's would have tempdb's.
func (sc *scope) definitionOf(declaration *tsql.DeclareTable) string {
	definition := declaration.Definition
	var text strings.Builder
	copied := definition.Start
	for _, column := range definition.Columns {
		if sc.options.Native != nil && column.Type.Type.Kind.IsString() && column.Collation == "" {
			text.WriteString(sc.source[copied:column.Type.End] + " COLLATE DATABASE_DEFAULT ")
			copied = column.Type.End
		}
	}
	return text.String() + sc.source[copied:definition.End]
}

func (sc *scope) restoreTableNames(text string) string {
	for _, table := range sc.tables {
		text = strings.ReplaceAll(text, table.temporary, table.name)
	}
	return text
}

// noteTables follows what a statement that succeeded did to #temp tables and table variables.
func (sc *scope) noteTables(statement tsql.Statement) {
	switch s := statement.(type) {
	case *tsql.CreateTable:
		sc.noteCreated(s.Name)
	case *tsql.SelectStatement:
		sc.noteCreated(firstBlock(s.Query).Into)
	case *tsql.Drop:
		for _, name := range s.Names {
			sc.disown(strings.ToLower(name.Last()))
		}
	case *tsql.Insert:
		sc.noteWritten(s.Target)
	case *tsql.Update:
		sc.noteWritten(s.Target)
	case *tsql.Delete:
		sc.noteWritten(s.Target)
	}
}

func (sc *scope) noteCreated(name *tsql.Name) {
	if name != nil && sc.level > 0 && strings.HasPrefix(name.Last(), "#") && !strings.HasPrefix(name.Last(), "##") {
		sc.ownTable(name.Last())
	}
}

func (sc *scope) noteWritten(target *tsql.NamedTable) {
	sc.tableWritten = sc.tableWritten || strings.HasPrefix(target.Name.Last(), "@")
}

func (sc *scope) ownTable(name string) {
	if sc.temporaries == nil {
		sc.temporaries = map[string]temporary{}
	}
	sc.temporaries[strings.ToLower(name)] = temporary{name, sc.rollbacks}
}

func (sc *scope) disown(key string) {
	for ; sc != nil; sc = sc.parent {
		delete(sc.temporaries, key)
	}
}
