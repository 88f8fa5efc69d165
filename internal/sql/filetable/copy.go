package filetable

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// copyIn loads the table as emulate.Session.Import does.
func (t *Table) copyIn(ctx context.Context, session *emulate.Session) error {
	origin, err := t.origin()
	if err != nil {
		return err
	}
	rows := source{table: t}
	defer rows.closePart()
	err = session.Import(ctx, t.name, origin, func() (emulate.Source, error) { return &rows, rows.start() })
	if rows.infinities > 0 {
		t.warn(fmt.Sprintf("%d infinite values were read as NULL, since T-SQL has none", rows.infinities))
	}
	return err
}

// origin identifies the content of all the parts.
func (t *Table) origin() (string, error) {
	if len(t.data.Parts) == 1 {
		return fingerprint(t.data.Parts[0].Path)
	}
	hash := sha256.New()
	for _, part := range t.data.Parts {
		content, err := fingerprint(part.Path)
		if err != nil {
			return "", err
		}
		hash.Write([]byte(content))
	}
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), nil
}

// fingerprint identifies a file's content, and the table chosen in it. A pipe, which can be read only once, has none.
func fingerprint(path string) (string, error) {
	path, table := catalog.SplitPath(path)
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
		return "", nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, io.MultiReader(file, strings.NewReader(table)))
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), err
}

// source reads one part after another, and gives their cells SQL types.
type source struct {
	table      *Table
	part       *catalog.Reader
	opened     int
	values     []sqltype.Value
	infinities int64
}

func (s *source) start() error {
	if len(s.table.data.Parts) > 1 {
		if err := s.table.readHeaders(nil); err != nil {
			return err
		}
	}
	return s.openPart()
}

func (s *source) openPart() (err error) {
	s.closePart()
	s.part, err = catalog.Open(s.table.data.Parts[s.opened].Path, s.table.reading)
	if err != nil {
		return err
	}
	s.opened++
	return s.part.Conform(s.table.columns)
}

func (s *source) closePart() {
	if s.part != nil {
		s.table.warnOf(s.part)
		_ = s.part.Close() // it was only read
	}
}

func (s *source) Columns() []translate.Column { return sqlColumns(s.part.Columns()) }

func (s *source) Position() string {
	if len(s.table.data.Parts) > 1 {
		return s.part.Name() + ", " + s.part.Position()
	}
	return s.part.Position()
}

func (s *source) Next() ([]sqltype.Value, error) {
	cells, err := s.part.Next()
	for errors.Is(err, io.EOF) && s.opened < len(s.table.data.Parts) {
		if err := s.openPart(); err != nil {
			return nil, err
		}
		cells, err = s.part.Next()
	}
	if err != nil {
		return nil, err
	}
	s.values = s.values[:0]
	for i, column := range s.part.Columns() {
		value, err := s.convert(cells[i], column.Type)
		if err != nil {
			return nil, fmt.Errorf("%s, column %s: %w", s.Position(), column.Name, err)
		}
		s.values = append(s.values, value)
	}
	return s.values, nil
}

func (s *source) convert(cell catalog.Value, t catalog.Type) (v sqltype.Value, err error) {
	v = sqltype.Value{Type: fileTypes[t], Null: cell.Null, Int: cell.Int, Float: cell.Float}
	switch {
	case cell.Null:
	case math.IsInf(cell.Float, 0):
		v.Null = true
		s.infinities++
	case t == catalog.Text:
		v.Text = cell.Text
	case t == catalog.Bytes:
		v.Bytes = []byte(cell.Text)
	case t == catalog.Date || t == catalog.Timestamp:
		v.Time = cell.Time()
	case t == catalog.WideInt:
		v.Decimal, err = decimal.NewFromString(cell.Text)
	}
	return v, err
}
