package catalog

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func randomText(random *rand.Rand, longest int, pieces []string) string {
	var text strings.Builder
	for range random.IntN(longest + 1) {
		text.WriteString(pieces[random.IntN(len(pieces))])
	}
	return text.String()
}

// randomCell is most often a number.
func randomCell(random *rand.Rand) string {
	digits := strings.Split("00123456789", "")
	cell := randomText(random, 1, []string{"-", "-", "+"}) + randomText(random, 1<<random.IntN(5)+1, digits) +
		randomText(random, 1, []string{"."}) + randomText(random, 1<<random.IntN(5)+1, digits)
	if at := random.IntN(4*len(cell) + 1); at <= len(cell) {
		return cell[:at] + randomText(random, 1, strings.Split("e.-/: _\x00\xb5\xae", "")) + cell[at:]
	}
	return cell
}

func TestShortDecimalsReadAsInStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	read := 0
	for range 300_000 {
		cell := randomCell(random)
		got, ok := parseShortDecimal(cell)
		if !ok {
			continue
		}
		read++
		if want, err := strconv.ParseFloat(cell, 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q is %v, want %v, %v", cell, got, want, err)
		}
	}
	if read < 50_000 {
		t.Errorf("only %d were read", read)
	}
}

func TestAUsualCellChangesOnlyTheCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	letters := []string{"a", "E", "d", "n", "N", "I", "inf", "nan", "ull", "true", "1", ".", "@", "["}
	for first, usual := range map[string]usualCell{"0.5": usualDecimal, "12345": usualInteger, "1237648704585662641": usualInteger, "word": usualWord} {
		var before survey
		before.observe(1, first)
		if before.usual != usual {
			t.Fatalf("after %s, cells of kind %d are usual", first, before.usual)
		}
		for range 50_000 {
			cell := [...]string{randomCell(random), randomText(random, 3, letters)}[random.IntN(2)]
			got := before
			got.observe(2, cell)
			want := before
			want.usual = noneUsual
			want.observe(2, cell)
			want.usual = got.usual
			if usual == usualDecimal {
				want.zeroEnded = got.zeroEnded // which matters only for integers
			}
			if got != want {
				t.Fatalf("%q after %s gives %+v, want %+v", cell, first, got, want)
			}
		}
	}
}

func TestAPointAmongDecimalCommasMarksThousands(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 50_000 {
		cell := randomCell(random)
		got, gotShape := decimalComma.plain(cell)
		want, wantShape := decimalComma.rewrite(cell, notNumber) // by the patterns alone
		if got != want || gotShape != wantShape {
			t.Fatalf("%q is %q of shape %d, want %q of shape %d", cell, got, gotShape, want, wantShape)
		}
	}
}

func TestLinesSplitAtEveryDelimiter(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	pieces := []string{"1", "-2.5", "abcdefgh", ",", ",", ",", "-", "+", "!", "¬", " ", "\t", "\u00a0", "\x1a"}
	r := records{delimiter: ','}
	for range 50_000 {
		line := randomText(random, 20, pieces[:4+random.IntN(len(pieces)-3)])
		want := strings.Split(line, ",")
		for i := range want {
			want[i] = trim(want[i])
		}
		r.splitPlain(line)
		if !slices.Equal(r.cells, want) {
			t.Fatalf("%q gives %q, want %q", line, r.cells, want)
		}
	}
}
