package filetable

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/dataset"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A layout is the Parquet files that store their columns alike. DuckDB would
// convert all the files of one scan to the types of the first.
type layout struct {
	files   []string
	columns []catalog.Column
	leaves  []catalog.ParquetLeaf
}

// isParquet looks at no more than the first bytes, and at none of a pipe.
func isParquet(part dataset.Part) bool {
	if info, err := os.Stat(part.Path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(part.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	mark, _ := io.ReadAll(io.LimitReader(file, 4)) // a failure comes back when the file is loaded
	return string(mark) == "PAR1"
}

// addLayout notes where an open part keeps its columns.
func (t *Table) addLayout(file *catalog.Reader, known map[string]*layout) error {
	path, err := filepath.Abs(file.Name())
	if err != nil {
		return err
	}
	var key strings.Builder
	for i, leaf := range file.ParquetLeaves() {
		fmt.Fprintf(&key, "%q %v\n", file.Columns()[i].Name, leaf)
	}
	l := known[key.String()]
	if l == nil {
		l = &layout{columns: file.Columns(), leaves: file.ParquetLeaves()}
		known[key.String()] = l
		t.layouts = append(t.layouts, l)
	}
	l.files = append(l.files, path)
	return nil
}

// DuckDB takes every path for a pattern.
var literalPattern = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

// Paths lists all that DuckDB must be allowed to open for the table.
func (t *Table) Paths() (paths []string) {
	for _, l := range t.layouts {
		for _, file := range l.files {
			paths = append(paths, slices.Compact([]string{file, literalPattern.Replace(file)})...)
		}
	}
	return paths
}

// isRaw reports whether DuckDB would give a column other values than our reader does.
func (t *Table) isRaw(c catalog.Column) bool {
	return slices.ContainsFunc(t.layouts, func(l *layout) bool { return l.leaves[l.place(c)].Raw })
}

func (l *layout) place(c catalog.Column) int {
	return slices.IndexFunc(l.columns, func(own catalog.Column) bool { return strings.EqualFold(own.Name, c.Name) })
}

// query reads the given columns from all the parts.
func (t *Table) query(columns []catalog.Column) (string, error) {
	var scans []string
	for _, l := range t.layouts {
		var items, files, fields []string
		for _, c := range columns {
			value, err := l.value(c)
			if err != nil {
				return "", err
			}
			items = append(items, value+" AS "+translate.QuoteName(c.Name))
		}
		for _, file := range l.files {
			files = append(files, translate.DuckDB.Quote(literalPattern.Replace(file)))
		}
		for field := range l.leaves[len(l.leaves)-1].Field + 1 {
			fields = append(fields, fmt.Sprint("c", field))
		}
		scans = append(scans, fmt.Sprintf("SELECT %s FROM read_parquet([%s], hive_partitioning = false) AS part(%s)",
			strings.Join(items, ", "), strings.Join(files, ", "), strings.Join(fields, ", ")))
	}
	return strings.Join(scans, " UNION ALL "), nil
}

// value reads a column. It leaves plain numbers as they are stored: see translate.Table.SettleInPlace.
func (l *layout) value(c catalog.Column) (string, error) {
	place := l.place(c)
	leaf := l.leaves[place]
	own := l.columns[place].Type
	value := fmt.Sprint("part.c", leaf.Field)
	for _, name := range leaf.Path {
		value = "struct_extract(" + value + ", " + translate.DuckDB.Quote(name) + ")"
	}
	switch {
	case c.Type == catalog.Float && (own == catalog.Int || own == catalog.WideInt) && !leaf.Blank:
		return "", &catalog.MismatchError{Table: l.files[0], Difference: fmt.Sprintf("its column %q is %v, not %v", c.Name, own, c.Type)}
	case own == c.Type && leaf.Plain:
		return value, nil
	}
	return "CAST(" + value + " AS " + translate.Storage(fileTypes[c.Type]) + ")", nil
}

func (t *Table) linkParts(ctx context.Context, session *emulate.Session) error {
	served := slices.DeleteFunc(slices.Clone(t.columns), func(c catalog.Column) bool {
		if t.isRaw(c) {
			t.warn(fmt.Sprintf("column %q is left out: its Parquet type cannot be served in place", c.Name))
		}
		return t.isRaw(c)
	})
	query, err := t.query(served)
	if err != nil {
		return err
	}
	return session.Link(ctx, t.name, translate.OriginParts, query, sqlColumns(served))
}

// linkFile gives a single file the types that loading would, or else loads it.
func (t *Table) linkFile(ctx context.Context, session *emulate.Session, conn emulate.Conn) error {
	query, err := t.query(t.columns)
	if err != nil {
		return err
	}
	columns := sqlColumns(t.columns)
	if slices.ContainsFunc(t.columns, t.isRaw) || shortenText(ctx, conn, query, columns) != nil {
		t.warn(t.data.Name + " is copied into the database, since it has a column that cannot be served in place")
		return t.copyIn(ctx, session)
	}
	return session.Link(ctx, t.name, translate.OriginFile, query, columns)
}

// shortenText keeps the type (max) only for text that needs it. It fails if DuckDB cannot read the file.
func shortenText(ctx context.Context, conn emulate.Conn, query string, columns []translate.Column) error {
	_, err := conn.Exec(ctx, query+" LIMIT 0")
	for i, c := range columns {
		if !c.Type.Kind.IsString() {
			continue
		}
		limit := c.Type.Kind.MaxLength()
		columns[i].Type.Length = int32(limit)
		long := fmt.Sprintf("SELECT 1 FROM (%s) WHERE strlen(%s) > %d LIMIT 1", query, translate.QuoteName(c.Name), limit)
		err = errors.Join(err, conn.Query(ctx, long, []tds.Column{tds.NewColumn("", sqltype.Type{Kind: sqltype.Int})}, func(tds.Row) error {
			columns[i].Type.Length = sqltype.Max
			return nil
		}))
	}
	return err
}
