package photometry

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/bandspec"
	"github.com/photozsql/photozsql/internal/survey/surveys"
)

// column returns the first of the names that the catalogue has, as it spells it, or "".
func (b *binder) column(names ...string) string {
	for _, name := range names {
		if i := b.file.Index(name); i >= 0 {
			return b.file.Columns()[i].Name
		}
	}
	return ""
}

// needColumn is column for a name that the user gave, which may be empty.
func (b *binder) needColumn(name string) (string, error) {
	if name == "" {
		return "", nil
	}
	_, err := b.file.Find(name)
	return b.column(name), err
}

var (
	inverseVarianceName = regexp.MustCompile(`(?i)ivar|inv_?var`)
	transmissionName    = regexp.MustCompile(`(?i)transmission|mw_?trans`)
)

// splitKind takes the kind off ivar:COLUMN and the like. Without one, the column's name decides.
func splitKind(text, kind, opposite string, byName *regexp.Regexp) (column string, isKind bool) {
	if column, ok := strings.CutPrefix(text, kind+":"); ok {
		return column, true
	}
	if column, ok := strings.CutPrefix(text, opposite+":"); ok {
		return column, false
	}
	return text, byName.MatchString(text)
}

func splitError(text string) (column string, inverseVariance bool) {
	return splitKind(text, "ivar", "sigma", inverseVarianceName)
}

func splitExtinction(text string) (column string, transmission bool) {
	return splitKind(text, "transmission", "mag", transmissionName)
}

func (b *binder) addExplicit(text string) error {
	spec, err := bandspec.Parse(text)
	if err != nil {
		return err
	}
	r := Reading{Filter: spec.Filter, Value: spec.Value}
	if spec.Error == "" {
		spec.Error = b.column(bandspec.ErrorColumns(spec.Value)...)
	}
	r.Error, r.InverseVariance = splitError(spec.Error)
	r.Extinction, r.Transmission = splitExtinction(spec.Extinction)
	for _, name := range []*string{&r.Value, &r.Error, &r.Extinction} {
		*name, err = b.needColumn(*name)
		if err != nil {
			return err
		}
	}
	b.bands = append(b.bands, r)
	return nil
}

// patternLayouts are the user's patterns. One that is a survey's own keeps what is known of it.
func (b *binder) patternLayouts(known []surveys.Layout) (layouts []surveys.Layout, err error) {
	for _, pattern := range b.Patterns {
		spec, err := bandspec.Parse("band=" + pattern)
		if err != nil || !strings.Contains(spec.Value, "{band}") {
			return nil, fmt.Errorf("the pattern %q is not VALUE[,ERROR[,EXTINCTION]] with {band} in each, as in 'mag_{band},magerr_{band}'", pattern)
		}
		layout := surveys.Layout{Value: spec.Value, Error: strings.Join(bandspec.ErrorColumns(spec.Value), "|")}
		if i := slices.IndexFunc(known, func(l surveys.Layout) bool { return strings.EqualFold(l.Value, spec.Value) && l.Unit != "" }); i >= 0 {
			layout = known[i]
		}
		if spec.Error != "" {
			layout.Error, layout.InverseVariance = splitError(spec.Error)
		}
		if spec.Extinction != "" {
			column, transmission := splitExtinction(spec.Extinction)
			layout.Extinction = column
			layout.Transmission = ""
			if transmission {
				layout.Transmission = column
			}
			if !slices.ContainsFunc(b.file.Columns(), isColumnOf(column)) {
				return nil, fmt.Errorf("%s has no column such as %q; it has %s", b.file.Name(), column, b.file.ColumnList())
			}
		}
		layouts = append(layouts, layout)
	}
	return layouts, nil
}

// usualValues are the names that a band's column may have in any catalogue.
var usualValues = []string{"dered_{band}", "modelMag_{band}", "mag_{band}", "{band}_mag", "{band}mag", "flux_{band}", "{band}_flux", "f_{band}", "{band}"}

// usualReadings gives each band the first of the usual columns, unless another band has that.
func (b *binder) usualReadings(bands []surveys.Band) (found []Reading, absent []string) {
	for _, band := range bands {
		r, ok := b.usualReading(band)
		if !ok {
			absent = append(absent, band.Names[0])
		} else if !b.isBound(r.Value) {
			found = append(found, r)
		}
	}
	// SkyServer's zErr is the error of the redshift, so z follows the other bands.
	if slices.ContainsFunc(found, func(r Reading) bool { return strings.EqualFold(r.Error, "err_i") }) && b.column("err_z") != "" {
		for i := range found {
			if strings.EqualFold(found[i].Error, "zErr") {
				found[i].Error = b.column("err_z")
			}
		}
	}
	return found, absent
}

func (b *binder) usualReading(band surveys.Band) (Reading, bool) {
	for _, name := range band.Names {
		for _, pattern := range usualValues {
			wanted := strings.Replace(pattern, "{band}", name, 1)
			if b.column(wanted) == "" {
				continue
			}
			r := Reading{Filter: band.Filter, Value: b.bandColumn(wanted), dereddened: pattern == usualValues[0], dust: band.Dust}
			r.Error, r.InverseVariance = splitError(b.column(bandspec.ErrorColumns(r.Value)...))
			if r.Error == "" {
				r.Error = b.column(bandspec.ErrorColumns(wanted)...)
			}
			if !r.dereddened {
				r.Extinction, r.Transmission = splitExtinction(b.column("extinction_"+name, "mw_transmission_"+name))
			}
			return r, true
		}
	}
	return Reading{}, false
}

// bandColumn is column, but looks past a namesake: Gaia's Gmag beside gmag, or the redshift z beside the band.
func (b *binder) bandColumn(name string) string {
	first := b.column(name)
	if first != name && b.column(name+"_2") == name+"_2" {
		return name + "_2"
	}
	if !strings.EqualFold(name, "z") {
		return first
	}
	second := b.column(name+"1", name+"_2", name+"_1")
	const highestRedshift = 8
	if second != "" && b.Unit == "" && b.median(first) < highestRedshift && b.median(second) > highestRedshift {
		b.note("column %q holds redshifts, so the z band is read from %q", first, second)
		return second
	}
	return first
}

// median is that of a column in the sample, or NaN.
func (b *binder) median(name string) float64 {
	column := b.file.Index(name)
	if column < 0 {
		return math.NaN()
	}
	var numbers []float64
	for _, row := range b.file.Head(sampleRows, []int{column}) {
		if row[column].Number() > MarkerBelow {
			numbers = append(numbers, row[column].Number())
		}
	}
	return Median(numbers)
}

// Median sorts numbers and returns the middle one, or NaN if there are none.
func Median(numbers []float64) float64 {
	if len(numbers) == 0 {
		return math.NaN()
	}
	slices.Sort(numbers)
	return numbers[len(numbers)/2]
}

// addSet binds the filters of a set whose columns are not yet bound.
func (b *binder) addSet(set string) error {
	members, err := b.members(set)
	if err != nil {
		return err
	}
	if len(b.Patterns) > 0 {
		return b.addForced(surveys.Survey{Name: set, Bands: members}, "")
	}
	found, absent := b.usualReadings(members)
	if b.AssumeError == 0 && !slices.ContainsFunc(found, hasError) || len(absent) == len(members) {
		if own := b.surveyReadings(set); len(own) > 0 {
			b.add(own)
			return nil
		}
	}
	if len(absent) == len(members) {
		return setting.Errorf("%s has no column for any filter of %s (%s): name them with %v; it has %s",
			b.file.Name(), set, strings.Join(absent, ", "), patternExample, b.file.ColumnList())
	}
	// Few catalogues have these.
	absent = slices.DeleteFunc(absent, func(name string) bool { return slices.Contains([]string{"w", "r2", "i2"}, name) })
	if len(absent) > 0 {
		b.note("no column was found for these filters of %s: %s", set, strings.Join(absent, ", "))
	}
	b.bands = append(b.bands, found...)
	return nil
}

var patternExample = setting.ColumnPatterns.To("'mag_{band},magerr_{band}'")

func hasError(r Reading) bool { return r.Error != "" }

// surveyReadings finds a family's bands under the names of a survey that uses it.
func (b *binder) surveyReadings(family string) []Reading {
	for _, s := range surveys.All {
		if !strings.EqualFold(familyOf(s.Bands[0].Filter), family) || len(s.North) > 0 {
			continue
		}
		found := b.bestMatch(s, s.Layouts).readings
		if slices.ContainsFunc(found, hasError) {
			return slices.DeleteFunc(found, func(r Reading) bool { return !strings.EqualFold(familyOf(r.Filter), family) })
		}
	}
	return nil
}

func familyOf(filter string) string {
	family, _, _ := strings.Cut(filter, "/")
	return family
}

func (b *binder) members(set string) (members []surveys.Band, err error) {
	if files, err := os.ReadDir(set); err == nil {
		for _, file := range files {
			if name := file.Name(); !file.IsDir() && !strings.HasPrefix(name, ".") {
				members = append(members, surveys.Band{Filter: filepath.Join(set, name), Names: []string{strings.TrimSuffix(name, filepath.Ext(name))}})
			}
		}
		return members, nil
	}
	filters, err := b.lib.Filters()
	for _, e := range filters {
		if family, short, _ := strings.Cut(e.Name, "/"); strings.EqualFold(family, set) {
			members = append(members, surveys.Band{Filter: e.Name, Names: []string{short}})
		}
		if e.Name == "2MASS/Ks" && strings.EqualFold(set, "2MASS") {
			members[len(members)-1].Names = []string{"Ks", "K"}
		}
	}
	if err == nil && len(members) == 0 {
		err = fmt.Errorf("%q is neither a directory nor a family of filters (see `photozsql library list filters`)", set)
	}
	return members, err
}
