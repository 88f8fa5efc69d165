package tds

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds/sqltype"
)

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func of(kind sqltype.Kind) sqltype.Type { return sqltype.Type{Kind: kind} }

func sized(kind sqltype.Kind, length int32) sqltype.Type {
	return sqltype.Type{Kind: kind, Length: length}
}

func scaled(kind sqltype.Kind, precision, scale uint8) sqltype.Type {
	return sqltype.Type{Kind: kind, Precision: precision, Scale: scale}
}

var moment = time.Date(2017, 1, 31, 12, 34, 56, 0, time.UTC)

// cellCases follow the layouts in [MS-TDS] 2.2.5.5.1.
var cellCases = []struct {
	value sqltype.Value
	cell  string
}{
	{sqltype.Value{Type: of(sqltype.Bit), Int: 1}, "01"},
	{sqltype.Value{Type: of(sqltype.TinyInt), Int: 255}, "ff"},
	{sqltype.Value{Type: of(sqltype.SmallInt), Int: -2}, "feff"},
	{sqltype.NewInt(-9999), "f1d8ffff"},
	{sqltype.NewBigInt(1237645879551066262), "96005ec05e002d11"},
	{sqltype.Value{Type: of(sqltype.Real), Float: 1.5}, "0000c03f"},
	{sqltype.NewFloat(-0.25), "000000000000d0bf"},
	{sqltype.Value{Type: scaled(sqltype.Decimal, 5, 2), Decimal: decimal.RequireFromString("-123.45")}, "00 39300000"},
	{sqltype.Value{Type: scaled(sqltype.Numeric, 20, 0), Decimal: decimal.RequireFromString("18446744073709551617")}, "01 0100000000000000 01000000"},
	{sqltype.Value{Type: of(sqltype.Money), Decimal: decimal.RequireFromString("-0.0002")}, "ffffffff feffffff"},
	{sqltype.Value{Type: of(sqltype.SmallMoney), Decimal: decimal.RequireFromString("1.0001")}, "11270000"},
	{sqltype.Value{Type: sized(sqltype.VarChar, 9), Text: "é€"}, "e980"},
	{sqltype.Value{Type: sized(sqltype.VarChar, sqltype.Max)}, ""},
	{sqltype.Value{Type: sized(sqltype.NChar, 3), Text: "z😀"}, "7a00 3dd8 00de"},
	{sqltype.Value{Type: of(sqltype.NText), Text: "a"}, "6100"},
	{sqltype.Value{Type: of(sqltype.XML), Text: "<a/>"}, "3c0061002f003e00"},
	{sqltype.NewBytes([]byte{0, 1}), "0001"},
	{sqltype.Value{Type: of(sqltype.UniqueIdentifier), Text: "00112233-4455-6677-8899-AABBCCDDEEFF"}, "33221100 5544 7766 8899aabbccddeeff"},
	{sqltype.Value{Type: of(sqltype.Date), Time: time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC)}, "000000"},
	{sqltype.Value{Type: of(sqltype.Date), Time: time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)}, "dab937"},
	{sqltype.Value{Type: of(sqltype.SmallDateTime), Time: moment.Truncate(time.Minute)}, "0ca7f202"},
	{sqltype.Value{Type: of(sqltype.DateTime), Time: time.Date(1753, 1, 1, 0, 0, 0, 7e6, time.UTC)}, "462effff02000000"},
	{sqltype.Value{Type: scaled(sqltype.Time, 0, 7), Time: time.Date(1900, 1, 1, 23, 59, 59, 999999900, time.UTC)}, "ffbf692ac9"},
	{sqltype.Value{Type: scaled(sqltype.DateTime2, 0, 3), Time: moment.Add(789 * time.Millisecond)}, "952cb302 673c0b"},
	{sqltype.Value{Type: of(sqltype.DateTimeOffset), Time: moment.In(time.FixedZone("", -5*3600))}, "f0b000 673c0b d4fe"},
}

func TestCellsHaveTheSpecifiedBytes(t *testing.T) {
	for _, c := range cellCases {
		column := NewColumn("c", c.value.Type)
		cell, err := column.Encode(c.value)
		if want := unhex(t, c.cell); err != nil || cell == nil || !bytes.Equal(cell, want) {
			t.Errorf("%s %s: encoded as %x, %v; want %x", c.value.Type, c.value, cell, err, want)
		}
		got, err := column.Decode(cell)
		if err != nil || got.Type != c.value.Type || got.String() != c.value.String() {
			t.Errorf("%s %s: decoded as %s %s, %v", c.value.Type, c.value, got.Type, got, err)
		}
	}
}

func TestVariantHoldsItsValue(t *testing.T) {
	variant := NewColumn("v", of(sqltype.Variant))
	for _, c := range cellCases {
		cell, err := variant.Encode(c.value)
		if kind := c.value.Type.Kind; kind == sqltype.XML || kind == sqltype.NText {
			if err == nil {
				t.Errorf("a sql_variant took %s", kind)
			}
			continue
		}
		got, decodeErr := variant.Decode(cell)
		if err != nil || decodeErr != nil || got.Type.Kind != c.value.Type.Kind || got.String() != c.value.String() {
			t.Errorf("%s %s came back as %s %s: %v, %v", c.value.Type, c.value, got.Type, got, err, decodeErr)
		}
	}
}

func TestFloatOfEveryNumber(t *testing.T) {
	for _, c := range cellCases {
		column := NewColumn("c", c.value.Type)
		got, err := column.Float(unhex(t, c.cell))
		want := c.value.Float + float64(c.value.Int) + c.value.Decimal.InexactFloat64()
		if number := c.value.Type.Kind.IsNumber(); number != (err == nil) || number && got != want {
			t.Errorf("%s %s: got %v, %v", c.value.Type, c.value, got, err)
		}
	}
}

func TestValuesThatDoNotFitAreRefused(t *testing.T) {
	for _, c := range []struct {
		column sqltype.Type
		value  sqltype.Value
		number int32
	}{
		{of(sqltype.TinyInt), sqltype.NewInt(-1), 8115},
		{of(sqltype.Int), sqltype.NewBigInt(1 << 31), 8115},
		{scaled(sqltype.Decimal, 4, 2), sqltype.Value{Decimal: decimal.RequireFromString("99.995")}, 8115},
		{of(sqltype.SmallMoney), sqltype.Value{Decimal: decimal.NewFromInt(300000)}, 8115},
		{sized(sqltype.NVarChar, 1), sqltype.NewString("😀"), 8152},
		{of(sqltype.DateTime), sqltype.Value{Time: time.Date(1752, 12, 31, 0, 0, 0, 0, time.UTC)}, 242},
		{of(sqltype.Float), sqltype.NewInt(1), 206},
		{of(sqltype.UniqueIdentifier), sqltype.NewString("0011"), 8169},
	} {
		column, rows := NewColumn("c", c.column), &RowBuffer{}
		message, ok := errors.AsType[*sqltype.Message](rows.AppendValue(&column, c.value))
		if !ok || message.Number != c.number || rows.Size() != 0 {
			t.Errorf("%s: got %v, want error %d", c.column, message, c.number)
		}
	}
}

func TestTimesRoundIntoTheNextDay(t *testing.T) {
	late := sqltype.Value{Time: time.Date(2016, 12, 31, 23, 59, 59, 999e6, time.UTC)}
	for _, kind := range []sqltype.Kind{sqltype.DateTime, sqltype.SmallDateTime, sqltype.DateTime2} {
		column := NewColumn("c", of(kind))
		cell, _ := column.Encode(late)
		if got, err := column.Decode(cell); err != nil || !got.Time.Equal(time.Date(2017, 1, 1, 0, 0, 0, 0, time.UTC)) {
			t.Errorf("%s: got %v, %v", kind, got.Time, err)
		}
	}
}

func TestCollationChoosesTheCodePage(t *testing.T) {
	for _, c := range []struct {
		collation  Collation
		text, cell string
	}{
		{Collation{0x19, 0x04, 0xD0, 0x00, 0}, "Я", "df"},
		{Collation{0x0E, 0x04, 0xD0, 0x00, 0}, "ő", "f5"},
		{Collation{0x11, 0x04, 0xD0, 0x00, 0}, "星", "90af"},
		{Collation{0x09, 0x04, 0xD0, 0x24, 0}, "é", "c3a9"},
		{Collation{0x09, 0x04, 0xD0, 0x00, 32}, "é", "82"},
	} {
		column := NewColumn("c", sized(sqltype.VarChar, 8))
		column.Collation = c.collation
		cell, _ := column.Encode(sqltype.NewString(c.text))
		if got, _ := column.Decode(cell); !bytes.Equal(cell, unhex(t, c.cell)) || got.Text != c.text {
			t.Errorf("%q became %x and then %q", c.text, cell, got.Text)
		}
	}
}

func TestUTF16RoundTripsWhereverASCIIEnds(t *testing.T) {
	for length := range 300 {
		for _, rest := range []string{"", "\u0080 tail", "\u0100 tail", "😀 tail"} {
			want := strings.Repeat("SELECT 1;", 40)[:length] + rest
			if got := decodeUTF16(appendUTF16(nil, want)); got != want {
				t.Fatalf("got %q; want %q", got, want)
			}
		}
	}
}
