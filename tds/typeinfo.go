package tds

import "github.com/photozsql/photozsql/tds/sqltype"

// typeID is the first byte of a TYPE_INFO.
type typeID uint8

const (
	typeNull           typeID = 0x1F
	typeImage          typeID = 0x22
	typeText           typeID = 0x23
	typeGUID           typeID = 0x24
	typeIntN           typeID = 0x26
	typeDate           typeID = 0x28
	typeTime           typeID = 0x29
	typeDateTime2      typeID = 0x2A
	typeDateTimeOffset typeID = 0x2B
	typeInt1           typeID = 0x30
	typeBit            typeID = 0x32
	typeInt2           typeID = 0x34
	typeInt4           typeID = 0x38
	typeDateTime4      typeID = 0x3A
	typeFloat4         typeID = 0x3B
	typeMoney          typeID = 0x3C
	typeDateTime       typeID = 0x3D
	typeFloat8         typeID = 0x3E
	typeVariant        typeID = 0x62
	typeNText          typeID = 0x63
	typeBitN           typeID = 0x68
	typeDecimalN       typeID = 0x6A
	typeNumericN       typeID = 0x6C
	typeFloatN         typeID = 0x6D
	typeMoneyN         typeID = 0x6E
	typeDateTimeN      typeID = 0x6F
	typeMoney4         typeID = 0x7A
	typeInt8           typeID = 0x7F
	typeVarBinary      typeID = 0xA5
	typeVarChar        typeID = 0xA7
	typeBinary         typeID = 0xAD
	typeChar           typeID = 0xAF
	typeNVarChar       typeID = 0xE7
	typeNChar          typeID = 0xEF
	typeUDT            typeID = 0xF0
	typeXML            typeID = 0xF1
	typeTableValued    typeID = 0xF3
)

// framing says how a cell's length is sent.
type framing uint8

const (
	framingFixed   framing = iota // not at all
	framingByte                   // one byte; 0 is NULL
	framingShort                  // two bytes; 0xFFFF is NULL
	framingVariant                // four bytes; 0 is NULL
	framingPointer                // in a row, a text pointer and then four bytes
	framingChunks                 // PLP
)

// typeInfo says what follows the type's ID.
type typeInfo uint8

const (
	infoInvalid typeInfo = iota
	infoNone
	infoByteSize
	infoDecimal
	infoScale
	infoShortSize
	infoLongSize
	infoXML
	infoUDT
)

var typeTable = [256]struct {
	info    typeInfo
	framing framing
	kind    sqltype.Kind // Unknown when the size decides
}{
	typeNull:           {infoNone, framingFixed, sqltype.Unknown},
	typeBit:            {infoNone, framingFixed, sqltype.Bit},
	typeInt1:           {infoNone, framingFixed, sqltype.TinyInt},
	typeInt2:           {infoNone, framingFixed, sqltype.SmallInt},
	typeInt4:           {infoNone, framingFixed, sqltype.Int},
	typeInt8:           {infoNone, framingFixed, sqltype.BigInt},
	typeFloat4:         {infoNone, framingFixed, sqltype.Real},
	typeFloat8:         {infoNone, framingFixed, sqltype.Float},
	typeMoney4:         {infoNone, framingFixed, sqltype.SmallMoney},
	typeMoney:          {infoNone, framingFixed, sqltype.Money},
	typeDateTime4:      {infoNone, framingFixed, sqltype.SmallDateTime},
	typeDateTime:       {infoNone, framingFixed, sqltype.DateTime},
	typeDate:           {infoNone, framingByte, sqltype.Date},
	typeGUID:           {infoByteSize, framingByte, sqltype.UniqueIdentifier},
	typeBitN:           {infoByteSize, framingByte, sqltype.Bit},
	typeIntN:           {infoByteSize, framingByte, sqltype.Unknown},
	typeFloatN:         {infoByteSize, framingByte, sqltype.Unknown},
	typeMoneyN:         {infoByteSize, framingByte, sqltype.Unknown},
	typeDateTimeN:      {infoByteSize, framingByte, sqltype.Unknown},
	typeDecimalN:       {infoDecimal, framingByte, sqltype.Decimal},
	typeNumericN:       {infoDecimal, framingByte, sqltype.Numeric},
	typeTime:           {infoScale, framingByte, sqltype.Time},
	typeDateTime2:      {infoScale, framingByte, sqltype.DateTime2},
	typeDateTimeOffset: {infoScale, framingByte, sqltype.DateTimeOffset},
	typeBinary:         {infoShortSize, framingShort, sqltype.Binary},
	typeVarBinary:      {infoShortSize, framingShort, sqltype.VarBinary},
	typeChar:           {infoShortSize, framingShort, sqltype.Char},
	typeVarChar:        {infoShortSize, framingShort, sqltype.VarChar},
	typeNChar:          {infoShortSize, framingShort, sqltype.NChar},
	typeNVarChar:       {infoShortSize, framingShort, sqltype.NVarChar},
	typeImage:          {infoLongSize, framingPointer, sqltype.Image},
	typeText:           {infoLongSize, framingPointer, sqltype.Text},
	typeNText:          {infoLongSize, framingPointer, sqltype.NText},
	typeVariant:        {infoLongSize, framingVariant, sqltype.Variant},
	typeXML:            {infoXML, framingChunks, sqltype.XML},
	typeUDT:            {infoUDT, framingChunks, sqltype.UDT},
}

// wireOfKind gives each kind's nullable type, and the part of its size that
// does not depend on length, precision or scale.
var wireOfKind = [...]struct {
	id   typeID
	size uint32
}{
	sqltype.Unknown:          {typeIntN, 0},
	sqltype.Bit:              {typeBitN, 1},
	sqltype.TinyInt:          {typeIntN, 1},
	sqltype.SmallInt:         {typeIntN, 2},
	sqltype.Int:              {typeIntN, 4},
	sqltype.BigInt:           {typeIntN, 8},
	sqltype.Real:             {typeFloatN, 4},
	sqltype.Float:            {typeFloatN, 8},
	sqltype.Decimal:          {typeDecimalN, 0},
	sqltype.Numeric:          {typeNumericN, 0},
	sqltype.SmallMoney:       {typeMoneyN, 4},
	sqltype.Money:            {typeMoneyN, 8},
	sqltype.Char:             {typeChar, 0},
	sqltype.VarChar:          {typeVarChar, 0},
	sqltype.Text:             {typeText, sizeOfText},
	sqltype.NChar:            {typeNChar, 0},
	sqltype.NVarChar:         {typeNVarChar, 0},
	sqltype.NText:            {typeNText, sizeOfText - 1},
	sqltype.Binary:           {typeBinary, 0},
	sqltype.VarBinary:        {typeVarBinary, 0},
	sqltype.Image:            {typeImage, sizeOfText},
	sqltype.UniqueIdentifier: {typeGUID, 16},
	sqltype.Date:             {typeDate, 3},
	sqltype.Time:             {typeTime, 0},
	sqltype.SmallDateTime:    {typeDateTimeN, 4},
	sqltype.DateTime:         {typeDateTimeN, 8},
	sqltype.DateTime2:        {typeDateTime2, 3},
	sqltype.DateTimeOffset:   {typeDateTimeOffset, 5},
	sqltype.XML:              {typeXML, 0},
	sqltype.Variant:          {typeVariant, 8009},
	sqltype.UDT:              {typeUDT, 0},
}

func kindOfSize(id typeID, size uint32) sqltype.Kind {
	for kind, wire := range wireOfKind {
		if wire.id == id && wire.size == size {
			return sqltype.Kind(kind)
		}
	}
	return sqltype.Unknown
}

func (c *Column) setID(id typeID) {
	entry := typeTable[id]
	c.size = wireOfKind[entry.kind].size
	c.framing = entry.framing
	c.kind = entry.kind
	c.id = id
}

// readTypeInfo reads a TYPE_INFO, whose UDT form is shorter in an RPC parameter.
func (c *Column) readTypeInfo(in *cursor, parameter bool) {
	c.setID(typeID(in.uint8()))
	switch typeTable[c.id].info {
	case infoInvalid:
		in.fail(malformed("unknown data type 0x%02X", uint8(c.id)))
	case infoByteSize:
		c.size = uint32(in.uint8())
		if c.kind == sqltype.Unknown {
			c.kind = kindOfSize(c.id, c.size)
		}
	case infoDecimal:
		c.size = uint32(in.uint8())
		c.precision = in.uint8()
		c.scale = in.uint8()
	case infoScale:
		c.scale = in.uint8()
		if c.scale > maxTimeScale {
			in.fail(malformed("a time's scale is %d", c.scale))
		}
		c.size += timeSize(c.scale)
	case infoShortSize:
		c.size = uint32(in.uint16())
		if c.size == sizeOfMax {
			c.framing = framingChunks
		}
	case infoLongSize:
		c.size = in.uint32()
	case infoXML:
		c.detail = readXMLSchema(in)
	case infoUDT:
		c.detail = readUDTNames(in, parameter)
	}
	if c.kind.IsString() {
		copy(c.Collation[:], in.take(len(c.Collation)))
	}
}

func readXMLSchema(in *cursor) string {
	mark := in.data
	if in.uint8() != 0 {
		in.shortText()
		in.shortText()
		in.longText()
	}
	return string(in.since(mark))
}

func readUDTNames(in *cursor, parameter bool) string {
	mark := in.data
	if !parameter {
		in.uint16()
	}
	for range 3 {
		in.shortText()
	}
	if !parameter {
		in.longText()
	}
	return string(in.since(mark))
}

func (c *Column) appendTypeInfo(dst []byte) []byte {
	dst = append(dst, byte(c.id))
	switch typeTable[c.id].info {
	case infoByteSize:
		dst = append(dst, byte(c.size))
	case infoDecimal:
		dst = append(dst, byte(c.size), c.precision, c.scale)
	case infoScale:
		dst = append(dst, c.scale)
	case infoShortSize:
		dst = le.AppendUint16(dst, uint16(c.size))
	case infoLongSize:
		dst = le.AppendUint32(dst, c.size)
	case infoXML, infoUDT:
		dst = append(dst, c.detail...)
	}
	if c.kind.IsString() {
		dst = append(dst, c.Collation[:]...)
	}
	return dst
}
