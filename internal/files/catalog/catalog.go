// Package catalog reads and writes tables in files, a row at a time. docs/formats.md
// lists the formats. That of an input is told from the content, not from the name.
//
// No row is dropped or misread silently: what is ambiguous or malformed is an
// error that names the place, and what is left out is listed by Warnings.
package catalog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/setting"
)

// maxColumns bounds the width of a table, with its vector columns spread out.
const maxColumns = 10_000

// Options settle what a text file leaves open. The zero value detects everything.
type Options struct {
	Delimiter string // one character, "tab" or "space"
	Decimal   string // "point" or "comma"
	Encoding  string // such as "windows-1251"

	Only string // COLUMN=VALUE, to read only such rows of a table in any format
}

// A source decodes one format.
type source interface {
	// next fills row, or returns io.EOF.
	next(row []Value) error
	// position names the row last read.
	position() string
}

// A header is what a source knows before its first row.
type header struct {
	columns  []Column
	rows     int64 // -1 if unknown
	keywords []Keyword
	warnings []error
	// project starts the table again, to read only some columns and give null for the
	// rest. It is nil for a format that is stored by rows.
	project func(columns []int) source
	// narrow lets the source give null from now on for all but some columns. It may be nil.
	narrow  func(columns []int)
	parquet []ParquetLeaf

	file, table string // what was asked for; table may be empty
	chosen      bool   // the format lets one choose
}

// A Keyword is an item of a table's metadata.
type Keyword struct{ Name, Value string }

func (h *header) keyword(name string) string {
	for _, k := range h.keywords {
		if strings.EqualFold(k.Name, name) {
			return k.Value
		}
	}
	return ""
}

var errNoColumn = errors.New("the table has no column that can be read")

func (h *header) warn(format string, args ...any) {
	h.warnings = append(h.warnings, setting.Errorf(format, args...))
}

// A Reader streams the rows of a table.
type Reader struct {
	header header
	name   string
	input  *input
	source source
	row    []Value

	condition string             // Options.Only
	tested    int                // its column
	wanted    func([]Value) bool // nil if all rows are
}

// Open opens a table, or standard input for "-". A text file is read through
// once here, so that its column types hold for every row and its faults show
// before any work is done. The path may end in a choice of table: see SplitPath.
func Open(path string, opts Options) (*Reader, error) {
	file, table := SplitPath(path)
	in, err := openInput(file)
	if err != nil {
		return nil, err
	}
	r := &Reader{name: path, input: in, header: header{file: file, table: table}}
	r.source, err = openSource(in, opts, &r.header)
	if err == nil && len(r.header.columns) == 0 {
		err = errNoColumn
	}
	if err == nil {
		err = r.header.checkChoice()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), in.close())
	}
	r.header.nameColumns()
	r.row = make([]Value, len(r.header.columns))
	if err := r.restrict(opts.Only); err != nil {
		return nil, errors.Join(err, in.close())
	}
	return r, nil
}

func (r *Reader) restrict(condition string) error {
	if condition == "" {
		return nil
	}
	name, want, ok := strings.Cut(condition, "=")
	if !ok {
		return fmt.Errorf("the condition %q is not COLUMN=VALUE", condition)
	}
	i, err := r.Find(name)
	r.condition = condition
	r.tested = i
	r.wanted = func(row []Value) bool { return r.Columns()[i].Type.Is(row[i], want) }
	r.header.rows = -1
	return err
}

// nameColumns gives every column a name that differs from the others' in more
// than letter case, as SQL needs.
func (h *header) nameColumns() {
	used := map[string]bool{}
	given := map[string]bool{}
	for _, c := range h.columns {
		given[strings.ToLower(c.Name)] = true
	}
	for i := range h.columns {
		c := &h.columns[i]
		if c.Name == "" {
			c.Name = fmt.Sprint("col", i+1)
		}
		name := c.Name
		for n := 2; used[strings.ToLower(name)] || name != c.Name && given[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s_%d", c.Name, n)
		}
		if name != c.Name {
			h.warn("two columns are named %q, so column %d is called %q", c.Name, i+1, name)
		}
		c.Name = name
		used[strings.ToLower(name)] = true
	}
}

// Name returns the path given to Open.
func (r *Reader) Name() string { return r.name }

// Columns describes the columns. Their names are distinct, ignoring case.
func (r *Reader) Columns() []Column { return r.header.columns }

// Keywords lists the table's metadata in the file's order: the meta of ECSV, the cards of a
// FITS extension, the PARAMs of a VOTable, and the keywords of IPAC and Parquet.
func (r *Reader) Keywords() []Keyword { return r.header.keywords }

// Keyword returns the first value of that name, ignoring case, or "".
func (r *Reader) Keyword(name string) string { return r.header.keyword(name) }

// Index finds a column by name, ignoring case; failing that, one that spells
// the name in words, as "Model Mag U" does modelMag_u. It returns -1 if there is none.
func (r *Reader) Index(name string) int {
	if i := slices.IndexFunc(r.header.columns, func(c Column) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(r.header.columns, func(c Column) bool {
		return strings.Contains(c.Name, " ") && strings.EqualFold(joinWords.Replace(c.Name), joinWords.Replace(name))
	})
}

var joinWords = strings.NewReplacer(" ", "", "_", "")

// Find is Index with an error that lists the columns.
func (r *Reader) Find(name string) (int, error) {
	if i := r.Index(name); i >= 0 {
		return i, nil
	}
	return -1, fmt.Errorf("%s has no column %q; it has %s", r.name, name, r.ColumnList())
}

// FindNumeric is Find for a column that must hold numbers.
func (r *Reader) FindNumeric(name string) (int, error) {
	i, err := r.Find(name)
	if err == nil && !r.Columns()[i].Type.Numeric() {
		c := r.Columns()[i]
		return -1, fmt.Errorf("%s: column %q must hold numbers, but it is %v%s", r.name, c.Name, c.Type, c.reason)
	}
	return i, err
}

// ColumnList names the columns, or the first of many, for a message.
func (r *Reader) ColumnList() string {
	const most = 40
	var names []string
	for _, c := range r.header.columns[:min(most, len(r.header.columns))] {
		names = append(names, fmt.Sprintf("%.60q", c.Name))
	}
	if more := len(r.header.columns) - most; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}

// Rows returns the number of rows, or -1 if that is not known before reading.
func (r *Reader) Rows() int64 { return r.header.rows }

// Warnings lists what was assumed or left out. Show them to the user.
func (r *Reader) Warnings() []string { return r.SpeltWarnings(setting.InWords) }

// SpeltWarnings is Warnings for users who have their own names for settings.
func (r *Reader) SpeltWarnings(spell setting.Speller) []string {
	warnings := make([]string, len(r.header.warnings))
	for i, w := range r.header.warnings {
		warnings[i] = r.name + ": " + setting.Spell(w, spell)
	}
	return warnings
}

// Next returns the next row, or io.EOF. The next call reuses the slice; the
// strings in it stay valid, but may share memory with those of nearby rows.
func (r *Reader) Next() ([]Value, error) {
	err := r.source.next(r.row)
	for err == nil && r.wanted != nil && !r.wanted(r.row) {
		err = r.source.next(r.row)
	}
	switch {
	case err == nil && r.wanted != nil:
		for i := range r.row { // or rare rows would each hold on to a block of the file's text
			r.row[i].Text = strings.Clone(r.row[i].Text)
		}
		return r.row, nil
	case err == nil:
		return r.row, nil
	case errors.Is(err, io.EOF):
		return nil, io.EOF
	default:
		return nil, fmt.Errorf("%s: %w", r.name, err)
	}
}

// Position names the row last read, as "line 12" or "row 11".
func (r *Reader) Position() string { return r.source.position() }

// Close releases the file.
func (r *Reader) Close() error {
	if r.input == nil { // made by FromRows
		return nil
	}
	return r.input.close()
}
