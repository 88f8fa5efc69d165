package catalog

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// conclusions prints all that a survey leads to.
func conclusions(found *tableSurvey) string {
	var h header
	usual, sure, _ := fileNotation(found.columns, "")
	text := fmt.Sprint(found.rows, found.skipped, usual, sure)
	for i := range found.columns {
		s := &found.columns[i]
		c, err := s.conclude("id", usual, sure, &h)
		text += fmt.Sprintf("\n%+v %v %d of %d", c, err, s.numbers, s.values)
	}
	return fmt.Sprint(text, h.warnings)
}

func TestASurveyInBlocksFindsWhatOneReadingDoes(t *testing.T) {
	cells := []string{"1", "007", "-0.5", "19.655", "1,234", "0,5", "1.234,5", "1,234.5", "inf", "1.5d3", "1e999", "1.23765E+18", "1237648704585662000",
		"99999999999999999999", "", "NaN", "true", "2020-01-02", "2020-01-02 03:04:05", "word", `"a;b"`}
	l := layout{delimiter: ';', names: []string{"a", "b", "c"}, headerLine: 1}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() string { return cells[random.IntN(len(cells))] }
	for range 600 {
		var kinds [3][]string // a usual cell and two rare ones
		for i := range kinds {
			kinds[i] = append(strings.Split(strings.Repeat(pick()+"|", 30), "|"), pick(), pick())
		}
		text := "a;b;c\n"
		for range 60 {
			for _, kind := range kinds {
				text += kind[random.IntN(len(kind))] + ";"
			}
			text += [...]string{"\n", "\r\n", "\n\n", "\na;b;c\n", "\n#1;2;3\n"}[random.IntN(1+random.IntN(5))]
		}
		want := &tableSurvey{columns: make([]survey, len(l.names))}
		if err := want.observe(newRecords(strings.NewReader(text), l.delimiter), l); err != nil {
			t.Fatal(err)
		}
		got, err := surveyInBlocks(strings.NewReader(text), l, 16+random.IntN(200))
		if err != nil || conclusions(got) != conclusions(want) {
			t.Fatalf("%s\ngives %s, %v\nwant %s", text, conclusions(got), err, conclusions(want))
		}
	}
}

func TestAQuotedCellMaySpanBlocks(t *testing.T) {
	const rows = surveyBlockBytes / 4
	cell := strings.Repeat("3,4\n", rows) + "x"
	check(t, save(t, "a,b\n1,\""+cell+"\"\n2,y\n"), Options{Delimiter: ","}, "a:integer b:text\n1|"+cell+"\n2|y", "")
}

func TestTheFirstFaultOfManyBlocksIsNamed(t *testing.T) {
	const rows = surveyBlockBytes / 2
	good := strings.Repeat("1,2\n", rows)
	checkRefused(t, save(t, "a,b\n"+good+"1,2,3\n"+good+"1\n"), fmt.Sprintf("line %d has 3 cells", rows+2))
}
