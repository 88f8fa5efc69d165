// Package filetable makes database tables of catalogues: it has DuckDB read Parquet in place, and loads
// the rest. It stands apart from emulate, so that a back end with no files links no file format.
package filetable

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/dataset"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var fileTypes = [...]sqltype.Type{
	catalog.Text:      {Kind: sqltype.NVarChar, Length: sqltype.Max},
	catalog.Bool:      {Kind: sqltype.Bit},
	catalog.Int:       {Kind: sqltype.BigInt},
	catalog.WideInt:   {Kind: sqltype.Numeric, Precision: sqltype.MaxPrecision},
	catalog.Real:      {Kind: sqltype.Real},
	catalog.Float:     {Kind: sqltype.Float},
	catalog.Date:      {Kind: sqltype.Date},
	catalog.Timestamp: {Kind: sqltype.DateTime2, Scale: 6},
	catalog.Bytes:     {Kind: sqltype.VarBinary, Length: sqltype.Max},
}

func sqlColumns(columns []catalog.Column) (typed []translate.Column) {
	for _, c := range columns {
		typed = append(typed, translate.Column{Name: c.Name, Type: fileTypes[c.Type]})
	}
	return typed
}

// A Table is a catalogue that is to be served.
type Table struct {
	name    string
	data    *dataset.Dataset
	single  bool // one file was named, not a directory or a pattern
	reading catalog.Options

	columns []catalog.Column // of all the parts, once readHeaders has run
	layouts []*layout        // nil unless it is read in place

	warnings []string
	warned   map[string]bool
}

// Find looks at a table's files, directories or HATS catalogue. With keep, a single
// Parquet file is loaded as any other would be, so that the database holds it without the file.
func Find(name string, paths []string, reading catalog.Options, keep bool) (_ *Table, err error) {
	t := &Table{name: name, reading: reading, warned: map[string]bool{}}
	t.single = len(paths) == 1 && dataset.IsSingle(paths[0])
	if t.single { // it may be a pipe
		t.data = &dataset.Dataset{Name: paths[0], Parts: []dataset.Part{{Path: paths[0]}}}
	} else {
		t.data, err = dataset.Find(paths, "")
	}
	if err != nil {
		return nil, err
	}
	t.warnings = t.data.Warnings
	if t.single && keep || slices.ContainsFunc(t.data.Parts, func(part dataset.Part) bool { return !isParquet(part) }) {
		return t, nil
	}
	known := map[string]*layout{}
	return t, t.readHeaders(func(file *catalog.Reader) error { return t.addLayout(file, known) })
}

// readHeaders finds the columns that can hold all the parts. It shows each to visit, which may be nil.
func (t *Table) readHeaders(visit func(*catalog.Reader) error) error {
	for _, part := range t.data.Parts {
		file, err := catalog.Open(part.Path, t.reading)
		if err != nil {
			return err
		}
		t.warnOf(file)
		t.columns, err = file.Unite(t.columns)
		if err == nil && visit != nil {
			err = visit(file)
		}
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return nil
}

// Name returns the table's name in T-SQL.
func (t *Table) Name() string { return t.name }

// Create makes the table, and returns warnings for the user. If it has Paths, conn must be the
// session's connection to a DuckDB that is allowed them.
func (t *Table) Create(ctx context.Context, session *emulate.Session, conn emulate.Conn) (warnings []string, err error) {
	switch {
	case t.layouts == nil:
		err = t.copyIn(ctx, session)
	case t.single:
		err = t.linkFile(ctx, session, conn)
	default:
		err = t.linkParts(ctx, session)
	}
	if errors.Is(err, emulate.ErrOtherOrigin) {
		err = fmt.Errorf("table %s exists already, and was not made from what %s now holds: drop it or choose another name", t.name, t.data.Name)
	}
	return t.warnings, err
}

func (t *Table) warn(warning string) { t.warnings = append(t.warnings, warning) }

// warnOf notes a part's warnings, unless an earlier part had the same.
func (t *Table) warnOf(file *catalog.Reader) {
	for _, warning := range file.Warnings() {
		if cause := strings.ReplaceAll(warning, file.Name(), ""); !t.warned[cause] {
			t.warned[cause] = true
			t.warn(warning)
		}
	}
}
