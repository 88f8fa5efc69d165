package sqltype_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func typeOf(t *testing.T, name string) sqltype.Type {
	t.Helper()
	if name == "NULL" {
		return sqltype.Type{}
	}
	parameters, err := tsql.ParseParameters("@a " + name)
	if err != nil {
		t.Fatal(err)
	}
	return parameters[0].Type
}

// constant reads a literal with an optional minus sign.
func constant(t *testing.T, text string) sqltype.Value {
	t.Helper()
	e, err := tsql.ParseExpr(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	if negated, is := e.(*tsql.Unary); is {
		v := negated.Operand.(*tsql.Literal).Value
		v.Int, v.Float, v.Decimal = -v.Int, -v.Float, v.Decimal.Neg()
		return v
	}
	return e.(*tsql.Literal).Value
}

func outcome(result fmt.Stringer, err error) string {
	if message, failed := errors.AsType[*sqltype.Message](err); failed {
		return fmt.Sprint("error ", message.Number)
	}
	return result.String()
}

// Each case is a constant, the types that it is cast to in turn, and the result.
func TestConvert(t *testing.T) {
	for _, c := range [][]string{
		{"10.6496", "int", "10"}, {"-10.6496e0", "int", "-10"}, {"$10.5", "int", "11"}, {"0.1", "bit", "1"},
		{"256", "tinyint", "error 220"}, {"3000000000", "bigint", "int", "error 8115"}, {"3e9", "int", "error 232"},
		{"9.3e18", "bigint", "error 8115"}, {"' -12 '", "int", "-12"}, {"''", "int", "0"}, {"'1.0'", "int", "error 245"},
		{"'1_0'", "int", "error 245"}, {"'x'", "bigint", "error 8114"}, {"'3000000000'", "int", "error 248"},
		{"'300'", "tinyint", "error 244"}, {"'TRUE'", "bit", "1"},
		{"0xFFFFFFFF", "int", "-1"}, {"0xFFFFFFFF", "bigint", "4294967295"}, {"0x0102030405", "smallint", "1029"},
		{"0xFF", "tinyint", "255"}, {"0x", "int", "0"}, {"0x01", "float", "error 529"},
		{"123456", "binary(2)", "0xE240"}, {"1", "binary(6)", "0x000000000001"}, {"1", "varbinary(30)", "0x00000001"},
		{"'ab'", "binary(3)", "0x616200"}, {"N'ab'", "varbinary(3)", "0x610062"}, {"0x6100", "nvarchar(5)", "a"},
		{"1e0", "varbinary(8)", "0x3FF0000000000000"},
		{"'1d2'", "float", "100"}, {"'NaN'", "float", "error 8114"}, {"'0x10'", "float", "error 8114"},
		{"0.1", "real", "float", "0.10000000149011612"}, {"1e39", "real", "error 232"},
		{"2.5", "decimal(2,0)", "3"}, {"-2.5e0", "decimal(2,0)", "-3"}, {"9.96", "decimal(2,1)", "error 8115"},
		{"'.5'", "decimal(3,2)", "0.50"}, {"'1e2'", "decimal(5,0)", "error 8114"}, {"''", "decimal(5,0)", "error 8114"},
		{"'$1,000.12345'", "money", "1000.1235"}, {"214749", "smallmoney", "error 8115"},
		{"123456.7e0", "varchar(30)", "123457"}, {"1234565e0", "varchar(30)", "1.23457e+006"}, {"1e-5", "varchar(30)", "1e-005"},
		{"1e-4", "varchar(30)", "0.0001"}, {"1e100", "varchar(30)", "1e+100"}, {"1.5e0", "varchar(2)", "error 232"},
		{"123", "varchar(2)", "*"}, {"123", "nvarchar(2)", "error 8115"}, {"1.50", "varchar(3)", "error 8115"},
		{"$1.005", "varchar(9)", "1.01"}, {"'abc'", "varchar(2)", "ab"}, {"7", "char(3)", "7  "}, {"N'é€Ж'", "varchar(9)", "é€?"},
		{"'{6f9619ff-8b86-d011-b42d-00c04fc964ff}'", "uniqueidentifier", "binary(16)", "0xFF19966F868B11D0B42D00C04FC964FF"},
		{"0x01", "uniqueidentifier", "00000001-0000-0000-0000-000000000000"}, {"'x'", "uniqueidentifier", "error 8169"},
		{"'1998-01-01 23:59:59.999'", "datetime", "1998-01-02 00:00:00.000"}, {"'19980101 23:59:59.995'", "datetime", "1998-01-01 23:59:59.997"},
		{"'2020-01-01T00:00:00.003'", "datetime", "datetime2", "2020-01-01 00:00:00.0033333"},
		{"'Jan 5, 2020 1:02PM'", "datetime", "varchar(30)", "Jan  5 2020  1:02PM"}, {"'1/2/49'", "date", "2049-01-02"},
		{"'2020-02-30'", "date", "error 241"}, {"'2020-02-30'", "datetime", "error 242"}, {"'1700-01-01'", "date", "datetime", "error 242"},
		{"'12:00:29.999'", "smalldatetime", "1900-01-01 12:01:00"}, {"'23:59:59.9996'", "time(3)", "00:00:00.000"},
		{"'2020-01-01 01:00 -05:30'", "datetimeoffset(0)", "2020-01-01 01:00:00 -05:30"},
		{"'2020-01-01T01:00:00+05:00'", "datetimeoffset", "date", "2020-01-01"},
		{"1.5", "datetime", "1900-01-02 12:00:00.000"}, {"1.5", "datetime", "int", "2"}, {"-0.25", "datetime", "float", "-0.25"},
		{"1", "date", "error 529"}, {"NULL", "date", "NULL"},
	} {
		v, err := constant(t, c[0]), error(nil)
		for _, name := range c[1 : len(c)-1] {
			v, err = sqltype.Convert(v, typeOf(t, name))
		}
		if got := outcome(v, err); got != c[len(c)-1] {
			t.Errorf("%q: got %q", c, got)
		}
	}
}

// The operator "," stands for Common.
func TestResultTypes(t *testing.T) {
	for _, c := range [][4]string{
		{"int", ",", "real", "real"}, {"varchar(9)", ",", "int", "int"}, {"char(9)", ",", "nvarchar(2)", "nvarchar(9)"},
		{"nchar(2)", ",", "varchar(max)", "nvarchar(max)"}, {"bigint", ",", "decimal(5,2)", "decimal(21,2)"},
		{"decimal(38,0)", ",", "decimal(5,2)", "decimal(38,0)"}, {"NULL", ",", "date", "date"}, {"int", ",", "date", "error 206"},
		{"datetime", ",", "datetime2(0)", "datetime2(3)"},
		{"tinyint", "+", "tinyint", "tinyint"}, {"bit", "+", "bit", "error 8117"}, {"bit", "&", "bit", "bit"},
		{"bigint", "&", "varbinary(8)", "bigint"}, {"varbinary(2)", "+", "varbinary(3)", "varbinary(5)"},
		{"varchar(5000)", "+", "varchar(5000)", "varchar(8000)"}, {"varchar(5000)", "+", "nchar(1)", "nchar(4000)"},
		{"varchar(1)", "-", "varchar(1)", "error 8117"}, {"float", "%", "int", "error 402"}, {"float", "&", "int", "error 402"},
		{"datetime", "+", "int", "datetime"}, {"date", "+", "int", "error 206"}, {"NULL", "+", "NULL", "int"},
		{"decimal(5,2)", "+", "int", "decimal(13,2)"}, {"decimal(38,10)", "-", "decimal(38,2)", "decimal(38,2)"},
		{"decimal(5,2)", "/", "int", "decimal(16,13)"}, {"decimal(5,2)", "%", "decimal(3,1)", "decimal(4,2)"},
		{"decimal(30,20)", "*", "decimal(30,20)", "decimal(38,17)"}, {"decimal(30,10)", "*", "decimal(30,10)", "decimal(38,6)"},
	} {
		result, err := sqltype.Common(typeOf(t, c[0]), typeOf(t, c[2]))
		if c[1] != "," {
			result, err = sqltype.Arithmetic(c[1], typeOf(t, c[0]), typeOf(t, c[2]))
		}
		if got := outcome(result, err); got != c[3] {
			t.Errorf("%q: got %s", c, got)
		}
	}
}

func TestAssignRefusesWhatNeedsACast(t *testing.T) {
	if got := outcome(sqltype.Assign(sqltype.NewString("a"), typeOf(t, "varbinary(max)"))); got != "error 257" {
		t.Errorf("got %s", got)
	}
}

func TestLiteralGivesTheValueBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		text := make([]rune, random.IntN(8))
		for i := range text {
			text[i] = []rune("a'\\\r\n é😀-/*")[random.IntN(11)]
		}
		moment := time.Unix(1e6+random.Int64N(3e9), random.Int64N(1e9)).In(time.FixedZone("", 1800*(random.IntN(40)-20)))
		for _, c := range []struct {
			value sqltype.Value
			types []string
		}{
			{sqltype.NewFloat(random.NormFloat64() * math.Pow10(random.IntN(60)-30)), []string{"float", "real"}},
			{sqltype.NewBigInt(int64(random.Uint64())), []string{"bigint", "binary(8)", "bit"}},
			{sqltype.Value{Type: typeOf(t, "decimal(38,6)"), Decimal: decimal.New(int64(random.Uint64()), -6)}, []string{"decimal(38,20)", "money"}},
			{sqltype.NewString(string(text)), []string{"nvarchar(max)", "char(9)"}},
			{
				sqltype.Value{Type: typeOf(t, "datetimeoffset"), Time: moment},
				[]string{"date", "time(4)", "smalldatetime", "datetime", "datetime2", "datetimeoffset(2)"},
			},
		} {
			for _, name := range c.types {
				want, err := sqltype.Convert(c.value, typeOf(t, name))
				if err != nil {
					t.Fatal(err)
				}
				if got := outcome(sqltype.Assign(constant(t, want.Literal()), want.Type)); got != want.String() {
					t.Fatalf("%s %s came back as %s", name, want.Literal(), got)
				}
			}
		}
	}
}
