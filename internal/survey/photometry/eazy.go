package photometry

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// eazyName is Fn or En: the flux or error in entry n of FILTER.RES.
var eazyName = regexp.MustCompile(`(?i)^([FE])(\d+)$`)

// A translation gives a column the name that EAZY knows it by.
type translation struct {
	column, name string
	factor       float64 // of errors; zero if none
}

func (b *binder) hasEAZYNumbers() bool {
	return slices.ContainsFunc(b.file.Columns(), func(c catalog.Column) bool { return eazyName.MatchString(c.Name) })
}

func readTranslate(path string) (all []translation, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	const mostBytes = 1 << 20
	text, err := io.ReadAll(io.LimitReader(textfile.NewReader(file, nil), mostBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > mostBytes {
		return nil, fmt.Errorf("%s is too large for a list of columns", path)
	}
	for i, line := range strings.Split(string(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(fields) == 1 {
			return nil, fmt.Errorf("%s: line %d is not a column and a name such as F12 or E12", path, i+1)
		}
		if len(fields) == 0 || !eazyName.MatchString(fields[1]) {
			continue
		}
		t := translation{column: fields[0], name: fields[1]}
		if len(fields) > 2 {
			t.factor, err = strconv.ParseFloat(fields[2], 64)
			if err != nil || !(t.factor > 0) {
				return nil, fmt.Errorf("%s: line %d has %q for the factor of the errors", path, i+1, fields[2])
			}
		}
		all = append(all, t)
	}
	return all, nil
}

// filterRes is the file that was named, or else the one beside the translations.
func (b *binder) filterRes() (string, error) {
	if b.FilterRes != "" {
		_, err := os.Stat(b.FilterRes)
		return b.FilterRes, err
	}
	for _, name := range []string{"FILTER.RES", "FILTER.RES.latest"} {
		path := filepath.Join(filepath.Dir(b.Translate), name)
		if _, err := os.Stat(path); err == nil {
			return path, nil
		}
	}
	return "", setting.Errorf("there is no FILTER.RES beside %s: name it with %v", b.Translate, setting.FilterRes.To("FILE"))
}

func (b *binder) addEAZY() error {
	curves, err := b.filterRes()
	if err != nil {
		return err
	}
	var all []translation
	if b.Translate != "" {
		all, err = readTranslate(b.Translate)
		if err != nil {
			return err
		}
	}
	for _, c := range b.file.Columns() {
		if eazyName.MatchString(c.Name) && !slices.ContainsFunc(all, func(t translation) bool { return strings.EqualFold(t.column, c.Name) }) {
			all = append(all, translation{column: c.Name, name: c.Name})
		}
	}
	// One file of translations often serves several catalogues.
	all = slices.DeleteFunc(all, func(t translation) bool { return b.column(t.column) == "" })
	before := len(b.bands)
	for _, flux := range slices.Clone(all) {
		number, isFlux := strings.CutPrefix(strings.ToUpper(flux.name), "F")
		if !isFlux {
			continue
		}
		r := Reading{Filter: curves + "#" + number, Survey: "EAZY", Value: b.column(flux.column), Strict: true, EAZY: true, usualUnit: "flux"}
		// Two columns may share a filter: each takes the next error.
		if i := slices.IndexFunc(all, func(t translation) bool { return strings.EqualFold(t.name, "E"+number) }); i >= 0 {
			r.Error = b.column(all[i].column)
			r.ErrorFactor = all[i].factor
			all = slices.Delete(all, i, i+1)
		}
		b.bands = append(b.bands, r)
	}
	if len(b.bands) == before {
		return setting.Errorf("no column of %s is named or translated as Fn, the flux in filter n: check %v; it has %s",
			b.file.Name(), setting.Translate.To("FILE"), b.file.ColumnList())
	}
	return nil
}
