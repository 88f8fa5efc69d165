package tds

import "github.com/photozsql/photozsql/tds/sqltype"

// Bits of Column.Flags.
const (
	FlagNullable  uint16 = 0x0001
	FlagUpdatable uint16 = 0x0008 // "updatability unknown", as for a table's column
	FlagIdentity  uint16 = 0x0010
	FlagHidden    uint16 = 0x2000
)

// Column describes one column of a result or of a bulk load. One that was read
// from the wire is written again exactly as it came.
type Column struct {
	Name      string
	UserType  uint32
	Flags     uint16
	Collation Collation // of a character type

	id        typeID
	kind      sqltype.Kind
	framing   framing
	precision uint8
	scale     uint8
	size      uint32 // the largest cell, in bytes
	detail    string // the encoded schema of xml, or the names of a UDT
	table     string // the table of text, ntext and image, with NULs between its parts
}

const (
	sizeOfMax      = 0xFFFF // the size that marks a (max) type
	sizeOfText     = 0x7FFFFFFF
	maxInlineBytes = 8000
)

// NewColumn returns a nullable column in the default collation. A bare NULL
// becomes an int, as in SQL Server, and a UDT becomes varbinary(max).
func NewColumn(name string, t sqltype.Type) Column {
	switch t.Kind {
	case sqltype.Unknown:
		t.Kind = sqltype.Int
	case sqltype.UDT:
		t = sqltype.Type{Kind: sqltype.VarBinary, Length: sqltype.Max}
	}
	wire := wireOfKind[t.Kind]
	c := Column{Name: name, Flags: FlagNullable, id: wire.id, kind: t.Kind, size: wire.size, framing: typeTable[wire.id].framing}
	if t.Kind.IsString() {
		c.Collation = DefaultCollation
	}
	switch typeTable[c.id].info {
	case infoDecimal:
		c.precision = t.Precision
		c.scale = t.Scale
		if c.precision == 0 {
			c.precision = 18
		}
		c.size = decimalSize(c.precision)
	case infoScale:
		c.scale = min(t.Scale, maxTimeScale)
		c.size += timeSize(c.scale)
	case infoShortSize:
		c.setLength(t.Length)
	case infoXML:
		c.detail = "\x00"
	}
	return c
}

func (c *Column) setLength(length int32) {
	size := int64(max(length, 1)) * c.bytesPerCharacter()
	if length != sqltype.Max && size <= maxInlineBytes {
		c.size = uint32(size)
		return
	}
	c.size = sizeOfMax
	c.framing = framingChunks
	switch {
	case c.kind.IsUnicode():
		c.id = typeNVarChar
		c.kind = sqltype.NVarChar
	case c.kind.IsString():
		c.id = typeVarChar
		c.kind = sqltype.VarChar
	default:
		c.id = typeVarBinary
		c.kind = sqltype.VarBinary
	}
}

func (c *Column) bytesPerCharacter() int64 {
	if c.kind.IsUnicode() {
		return 2
	}
	return 1
}

// Type returns the column's SQL type.
func (c *Column) Type() sqltype.Type {
	t := sqltype.Type{Kind: c.kind, Precision: c.precision, Scale: c.scale}
	if typeTable[c.id].info == infoShortSize {
		t.Length = int32(int64(c.size) / c.bytesPerCharacter())
		if c.framing == framingChunks {
			t.Length = sqltype.Max
		}
	}
	return t
}

// CLRType names the type of a result's column of kind UDT. Both names are empty for any other.
func (c *Column) CLRType() (schema, name string) {
	if c.kind != sqltype.UDT {
		return "", ""
	}
	in := cursor{data: []byte(c.detail)}
	in.uint16()    // the size
	in.shortText() // the database
	schema = in.shortText()
	return schema, in.shortText()
}

// Nullable reports whether the column may hold NULL.
func (c *Column) Nullable() bool { return c.Flags&FlagNullable != 0 }

// Size returns the most bytes that a cell holds, or -1 for a (max) type or xml.
func (c *Column) Size() int {
	if c.framing == framingChunks {
		return -1
	}
	return int(c.size)
}

// AsNullable returns the column in a form that can carry NULL.
func (c *Column) AsNullable() Column {
	nullable := *c
	nullable.Flags |= FlagNullable
	if c.framing == framingFixed {
		nullable.id = wireOfKind[c.kind].id
		nullable.framing = framingByte
	}
	return nullable
}

func decimalSize(precision uint8) uint32 {
	switch {
	case precision <= 9:
		return 5
	case precision <= 19:
		return 9
	case precision <= 28:
		return 13
	}
	return 17
}

// WireType returns the first byte of the column's TYPE_INFO.
func (c *Column) WireType() uint8 { return uint8(c.id) }
