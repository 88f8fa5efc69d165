package tds

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	noMetadata = 0xFFFF
	maxColumns = 4096
	// maxNameLength is that of a sysname.
	maxNameLength = 128
)

func (c *Column) readHeader(in *cursor, version Version) {
	if version.AtLeast(Version72) {
		c.UserType = in.uint32()
	} else {
		c.UserType = uint32(in.uint16())
	}
	c.Flags = in.uint16()
}

func (c *Column) appendHeader(dst []byte, version Version) []byte {
	if version.AtLeast(Version72) {
		dst = le.AppendUint32(dst, c.UserType)
	} else {
		dst = le.AppendUint16(dst, uint16(c.UserType))
	}
	return c.appendTypeInfo(le.AppendUint16(dst, c.Flags))
}

// namesTablesInParts reports whether a text column's table comes as a list of
// parts. In TDS 7.1, and in every bulk load, it is one string.
func namesTablesInParts(version Version, kind PacketType) bool {
	return version.AtLeast(Version72) && kind != PacketBulkLoad
}

func readColumns(in *cursor, count int, version Version, kind PacketType) []Column {
	columns := make([]Column, 0, min(count, len(in.data)/5))
	for len(columns) < count && in.err == nil {
		var c Column
		c.readHeader(in, version)
		c.readTypeInfo(in, false)
		if c.framing == framingPointer {
			parts := 1
			if namesTablesInParts(version, kind) {
				parts = int(in.uint8())
			}
			names := make([]string, parts)
			for i := range names {
				names[i] = in.longText()
			}
			c.table = strings.Join(names, "\x00")
		}
		c.Name = in.shortText()
		columns = append(columns, c)
	}
	return columns
}

// Columns starts a result set, or the rows of a bulk load. A peer whose version
// lacks a type gets the stand-in that SQL Server would send.
func (w *Writer) Columns(columns []Column) error {
	if len(columns) > maxColumns {
		return sqltype.Errorf(sqltype.NumberSelectListTooLong,
			"The number of elements in the select list exceeds the maximum allowed number of %d elements.", maxColumns)
	}
	w.columns = columns
	w.spelled = nil
	if !w.Version.AtLeast(Version73) {
		w.columns = make([]Column, len(columns))
		w.spelled = columns
		for i := range columns {
			w.columns[i] = columns[i].forVersion(w.Version)
		}
	}
	p := append(w.payload, byte(TokenColumns))
	p = le.AppendUint16(p, uint16(len(columns)))
	for i := range w.columns {
		c := &w.columns[i]
		p = c.appendHeader(p, w.Version)
		if c.framing == framingPointer {
			p = w.appendTable(p, strings.Split(c.table, "\x00"))
		}
		at := len(p)
		var units int
		p, units = appendUTF16Within(append(p, 0), c.Name, maxNameLength)
		p[at] = byte(units)
	}
	return w.put(p)
}

func (w *Writer) appendTable(dst []byte, parts []string) []byte {
	if !namesTablesInParts(w.Version, w.kind) {
		return appendLongText(dst, strings.Join(parts, "."))
	}
	dst = append(dst, byte(len(parts)))
	for _, part := range parts {
		dst = appendLongText(dst, part)
	}
	return dst
}

// Row writes a row of the current columns. It writes nothing of one that does not match them.
func (w *Writer) Row(row Row) error {
	if len(row) != len(w.columns) {
		return fmt.Errorf("a row has %d cells for %d columns", len(row), len(w.columns))
	}
	p := append(w.payload, byte(TokenRow))
	for i, cell := range row {
		c := &w.columns[i]
		ok := true
		if w.spelled != nil {
			cell, ok = w.spelled[i].cellAs(c, cell)
		}
		if ok && c.framing == framingChunks && w.kind == PacketBulkLoad {
			p = appendChunks(p, cell, unknownLength) // as Microsoft's drivers send it
		} else if ok {
			p, ok = c.appendCell(p, cell)
		}
		if !ok {
			return fmt.Errorf("column %q of type %s cannot carry a cell of %d bytes", c.Name, c.Type(), len(cell))
		}
	}
	return w.put(p)
}

// ReturnValue writes an output parameter. ordinal is its place in the call.
func (w *Writer) ReturnValue(ordinal int, column Column, cell []byte) error {
	const outputParameter = 1
	return w.returnValue(ordinal, outputParameter, column, cell)
}

// FunctionValue writes the result of a function that an RPC has called by name.
func (w *Writer) FunctionValue(column Column, cell []byte) error {
	const functionResult = 2
	return w.returnValue(0, functionResult, column, cell)
}

func (w *Writer) returnValue(ordinal int, status byte, column Column, cell []byte) error {
	sent := column.forVersion(w.Version)
	if sent.framing == framingPointer { // no driver takes text as an output
		sent.size = maxInlineBytes
		sent.framing = framingShort
		sent.id = column.id
		if column.kind == sqltype.XML {
			sent.id = typeNVarChar
		}
	}
	p := append(w.payload, byte(TokenReturnValue))
	p = le.AppendUint16(p, uint16(ordinal))
	p = appendShortText(p, column.Name)
	p = append(p, status)
	p = sent.appendHeader(p, w.Version)
	cell, ok := column.cellAs(&sent, cell)
	if ok && (sent.framing != framingShort || len(cell) <= int(sent.size)) {
		p, ok = sent.appendCell(p, cell)
		if ok {
			return w.put(p)
		}
	}
	return sqltype.Errorf(sqltype.NumberTruncated, "The value of %s does not fit an output parameter in this version of TDS.", column.Name)
}

// forVersion returns the column as a peer of an older version gets it.
func (c *Column) forVersion(version Version) Column {
	var t sqltype.Type
	switch {
	case c.timeLayout() != "" && !version.AtLeast(Version73):
		t = sqltype.Type{Kind: sqltype.NVarChar, Length: int32(len(c.timeLayout()))}
	case c.framing != framingChunks || version.AtLeast(Version72):
		return *c
	case c.kind == sqltype.VarChar:
		t.Kind = sqltype.Text
	case c.kind == sqltype.NVarChar || c.kind == sqltype.XML:
		t.Kind = sqltype.NText
	default:
		t.Kind = sqltype.Image
	}
	older := NewColumn(c.Name, t)
	older.Flags = c.Flags
	if c.kind.IsString() {
		older.Collation = c.Collation
	}
	return older
}

// timeLayout is the text form of the types that TDS 7.3 added, and empty for others.
func (c *Column) timeLayout() string {
	clock := strings.TrimSuffix("15:04:05.0000000"[:9+c.scale%8], ".")
	switch c.kind {
	case sqltype.Date:
		return "2006-01-02"
	case sqltype.Time:
		return clock
	case sqltype.DateTime2:
		return "2006-01-02 " + clock
	case sqltype.DateTimeOffset:
		return "2006-01-02 " + clock + " -07:00"
	}
	return ""
}

// cellAs converts a cell for the result of forVersion.
func (c *Column) cellAs(sent *Column, cell []byte) (converted []byte, ok bool) {
	if cell == nil || c.kind == sent.kind || !c.kind.IsTemporal() {
		return cell, true
	}
	if c.checkSize(cell) != nil {
		return cell, false
	}
	return appendUTF16(nil, c.time(cell).Format(c.timeLayout())), true
}
