package photometry

import "github.com/photozsql/photozsql/internal/files/catalog"

// BoundColumns lists the places of the columns that the binding reads.
func (t *Table) BoundColumns() (columns []int) {
	for _, name := range t.ColumnsRead() {
		if column := t.Index(name); column >= 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

// ForPart applies the table's binding to another part of its catalogue. Markers counts for both.
func (t *Table) ForPart(file *catalog.Reader) (*Table, error) {
	part, err := t.Apply(file, t.Bands)
	if err != nil {
		return nil, err
	}
	part.markers = t.markers
	return part, nil
}
