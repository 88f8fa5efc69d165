// Package filetable loads catalogue files into database tables. It stands apart
// from emulate, so that a back end with no files links no file format.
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

// Load makes a table from a file, as emulate.Session.Import does, and returns warnings for the user.
func Load(ctx context.Context, session *emulate.Session, table, path string, reading catalog.Options) (warnings []string, err error) {
	origin, err := fingerprint(path)
	if err != nil {
		return nil, err
	}
	var file source
	err = session.Import(ctx, table, origin, func() (emulate.Source, error) {
		reader, err := catalog.Open(path, reading)
		file.Reader = reader
		return &file, err
	})
	if errors.Is(err, emulate.ErrOtherOrigin) {
		return nil, fmt.Errorf("table %s exists already, and was not made from what %s now holds: drop it or choose another name", table, path)
	}
	if file.Reader == nil {
		return nil, err
	}
	defer file.Close()
	if err != nil {
		return nil, err
	}
	warnings = file.Warnings()
	if file.infinities > 0 {
		warnings = append(warnings, fmt.Sprintf("%d infinite values were read as NULL, since T-SQL has none", file.infinities))
	}
	return warnings, nil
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

// source gives a catalogue's cells their SQL types.
type source struct {
	*catalog.Reader
	values     []sqltype.Value
	infinities int64
}

func (s *source) Columns() []translate.Column {
	var columns []translate.Column
	for _, c := range s.Reader.Columns() {
		columns = append(columns, translate.Column{Name: c.Name, Type: fileTypes[c.Type]})
	}
	return columns
}

func (s *source) Next() ([]sqltype.Value, error) {
	cells, err := s.Reader.Next()
	if err != nil {
		return nil, err
	}
	s.values = s.values[:0]
	for i, column := range s.Reader.Columns() {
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
