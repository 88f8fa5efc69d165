package sqlarray

import (
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"testing"
)

func fromHex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

var layouts = []struct {
	typ      Type
	text     string
	bytes    string
	elements []float64
}{
	{Int, "[14,-1]", "00 13 0000 02000000 02000000 0e000000 ffffffff", []float64{14, -1}},
	{Real, "[1.5]", "00 15 0000 01000000 01000000 0000c03f", []float64{1.5}},
	{Float, "[-2]", "00 16 0000 01000000 01000000 00000000000000c0", []float64{-2}},
	{Float, "[]", "00 16 0000 00000000 00000000", nil},
	{Int, "[[1],[2]]", "00 23 0000 02000000 01000000 02000000 01000000 02000000", []float64{1, 2}},
}

func TestLayout(t *testing.T) {
	for _, c := range layouts {
		want := fromHex(t, c.bytes)
		if got, err := Parse(c.typ, c.text); err != nil || !slices.Equal(got, want) {
			t.Errorf("Parse(%s) = %x, %v; want %x", c.text, got, err, want)
		}
		want[2], want[3] = 0xAB, 0xCD // padding holds anything
		a, err := View(want)
		if err != nil {
			t.Fatal(err)
		}
		if a.Type != c.typ || a.String() != c.text || !slices.Equal(a.AppendTo(nil), c.elements) {
			t.Errorf("%s reads as %s of %s", c.text, a, a.Type)
		}
	}
}

func TestTextForms(t *testing.T) {
	for text, want := range map[string]string{
		" [ 1. , .5,\n+2e3 ] ":       "[1,0.5,2000]",
		"[1e-29,NaN,-Infinity,1e15]": "[1E-29,NaN,-Infinity,1E+15]",
		"[ [1,2] , [3,4] ]":          "[[1,2],[3,4]]",
	} {
		b, err := Parse(Float, text)
		if a, _ := View(b); err != nil || a.String() != want {
			t.Errorf("%q gives %s, %v; want %s", text, a, err, want)
		}
	}
	if a, _ := View(Vector(Real, []float64{99.9})); a.String() != "[99.9]" {
		t.Errorf("a real prints as %s", a)
	}
}

func TestBadTextNamesTheCause(t *testing.T) {
	for _, c := range []struct {
		typ        Type
		text, want string
	}{
		{Float, "[1,abc,3]", `item 2, "abc", is not a valid float`},
		{Float, "[1,,3]", `item 2, ""`},
		{Float, "[1 2]", `item 1, "1 2"`},
		{Float, "[0x1p2]", "item 1"},
		{Int, "[1.5]", "not a valid int"},
		{Int, "[2147483648]", "not a valid int"},
		{Real, "[1e39]", "not a valid real"},
		{Int, "1,2", "square brackets"},
		{Int, "[1,2", "']' is missing after item 2"},
		{Int, "[1]x", "follows the closing bracket"},
		{Int, "[[1,2],[3]]", "differ in length: 2 and 1"},
		{Int, "[[1],2]", "'[' is missing"},
		{Int, strings.Repeat("[", 1000), "at most 15 dimensions"},
	} {
		if _, err := Parse(c.typ, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20q gives %v; want %s", c.text, err, c.want)
		}
	}
}

func TestBadBytesNameTheCause(t *testing.T) {
	for bytes, want := range map[string]string{
		"0013":                                           "too few",
		"01 13 0000 01000000 01000000 01000000":          "first byte is 0x01",
		"00 14 0000 01000000 01000000 01000000":          "type 4",
		"00 03 0000 01000000 01000000":                   "no dimensions",
		"00 13 0000 02000000 02000000 01000000":          "takes 20 bytes, but there are 16",
		"00 13 0000 01000000 02000000 01000000":          "do not give 1 elements",
		"00 23 0000 01000000 ffffffff ffffffff 01000000": "do not give 1 elements",
	} {
		if _, err := View(fromHex(t, bytes)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %s", bytes, err, want)
		}
	}
}

// checkRoundTrip prints a, parses the text and compares the elements.
func checkRoundTrip(t *testing.T, a Array) {
	b, err := Parse(a.Type, a.String())
	if err != nil {
		t.Fatalf("%s: %v", a, err)
	}
	again, err := View(b)
	if err != nil {
		t.Fatalf("%s: %v", a, err)
	}
	same := func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }
	if !slices.EqualFunc(a.AppendTo(nil), again.AppendTo(nil), same) {
		t.Fatalf("%s comes back as %s", a, again)
	}
}

func FuzzView(f *testing.F) {
	for _, c := range layouts {
		f.Add(fromHex(f, c.bytes))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if a, err := View(b); err == nil {
			checkRoundTrip(t, a)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, c := range layouts {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, typ := range []Type{Int, Real, Float} {
			b, err := Parse(typ, text)
			if err != nil {
				continue
			}
			a, err := View(b)
			if err != nil {
				t.Fatalf("%q encodes badly: %v", text, err)
			}
			checkRoundTrip(t, a)
		}
	})
}
