package photometry

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/surveys"
)

// leastBands is how many bands make a catalogue worth fitting unasked.
const leastBands = 3

// An UnrecognisedError says that a table's columns do not show which filters it has.
type UnrecognisedError struct{ cause error }

func (e UnrecognisedError) Error() string { return e.cause.Error() }
func (e UnrecognisedError) Unwrap() error { return e.cause }

// A match is what one layout of a survey finds in a catalogue.
type match struct {
	survey   surveys.Survey
	layout   surveys.Layout
	readings []Reading
}

func (m match) values() (names []string) {
	for _, r := range m.readings {
		names = append(names, r.Value)
	}
	return names
}

func (m match) overlaps(other match) bool {
	return slices.ContainsFunc(m.values(), func(name string) bool { return slices.Contains(other.values(), name) })
}

// bestMatch takes the layout with the most bands that can be used, and of those the first.
func (b *binder) bestMatch(s surveys.Survey, layouts []surveys.Layout) (best match) {
	const perUsable = 100
	most := 0
	for _, layout := range layouts {
		m := b.matchLayout(s, layout)
		worth := len(m.readings)
		for _, r := range m.readings {
			if hasError(r) || b.AssumeError > 0 {
				worth += perUsable
			}
		}
		if worth > most {
			best = m
			most = worth
		}
	}
	return best
}

func (b *binder) matchLayout(s surveys.Survey, l surveys.Layout) match {
	m := match{survey: s, layout: l}
	if !b.couldHave(l.Value) || b.column(surveys.Expand(l.Unless, "", 0)...) != "" {
		return m
	}
	for place, band := range s.Bands {
		for _, name := range band.Names {
			find := func(pattern string) string { return b.column(surveys.Expand(pattern, name, place)...) }
			value := b.valueColumn(surveys.Expand(l.Value, name, place)[0], l)
			if value == "" || b.isBound(value) {
				continue
			}
			r := Reading{
				Filter: band.Filter, Survey: s.Name, Value: value, Error: find(l.Error), Extinction: cmp.Or(find(l.Extinction), b.column(surveys.Expand(l.Extinction, band.Names[0], place)...)),
				InverseVariance: l.InverseVariance, Missing: s.Missing, Strict: l.Unit != "",
				usualUnit: l.Unit, usualVega: s.Vega, dereddened: l.Dereddened, dust: band.Dust,
			}
			if wanted := surveys.Expand(l.Error, name, place)[0]; l.Shared && b.column(wanted) != "" {
				r.Error = b.bandColumn(wanted)
			}
			if transmission := find(l.Transmission); transmission != "" {
				r.Extinction = transmission
				r.Transmission = true
			}
			r.ZeroPoint = find(l.ZeroPoint)
			r.Limit = find(l.Limit)
			if l.Limit == "" || r.Limit != "" {
				r.Undetected = l.Undetected
			}
			// Many surveys have a FLUX_G: it is the errors that tell which.
			if hasError(r) || l.Unit == "mag" || l.Unit == "" {
				m.readings = append(m.readings, r)
				break
			}
		}
	}
	if l.Whole && len(m.readings) < len(s.Bands) {
		m.readings = nil
	}
	return m
}

// couldHave rules out most patterns at once, since no column has the text around their {band} or {n}.
func (b *binder) couldHave(pattern string) bool {
	pattern, _, _ = strings.Cut(pattern, "|")
	before, _, _ := strings.Cut(pattern, "{")
	after := pattern[strings.LastIndex(pattern, "}")+1:]
	return strings.Contains(b.names, looseName(before)) && strings.Contains(b.names, looseName(after))
}

// looseName leaves out all that a search for a column may overlook.
func looseName(name string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || r == '_' {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, name)
}

func looseNames(columns []catalog.Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = looseName(c.Name)
	}
	return strings.Join(names, ",")
}

// valueColumn minds letter case where VizieR does, so that Gmag is not gmag, unless the file has lost it.
func (b *binder) valueColumn(wanted string, l surveys.Layout) string {
	name := b.bandColumn(wanted)
	caseMatters := l.Shared && strings.HasPrefix(l.Value, "{band}mag")
	if !caseMatters || strings.HasPrefix(name, wanted) || name == strings.ToUpper(name) {
		return name
	}
	// In a file that keeps its capitals, zmag is not Zmag.
	if name == strings.ToLower(name) && !slices.ContainsFunc(b.file.Columns(), hasCapitalBand) {
		return name
	}
	return ""
}

func hasCapitalBand(c catalog.Column) bool {
	return strings.HasSuffix(c.Name, "mag") && c.Name != strings.ToLower(c.Name)
}

// affixedMatch finds a survey's own names under the prefix or suffix that a cross-match gave them.
func (b *binder) affixedMatch(s surveys.Survey) match {
	const shortestName = 8 // shorter ones turn up inside other names
	for _, layout := range s.Layouts {
		core := strings.ToLower(surveys.Expand(layout.Value, s.Bands[1].Names[0], 1)[0])
		if layout.Shared || len(core) < shortestName || layout.Unless != "" {
			continue
		}
		for _, c := range b.file.Columns() {
			prefix, suffix, found := strings.Cut(strings.ToLower(c.Name), core)
			if !found || prefix != "" && strings.TrimRight(prefix, "_.") == prefix || suffix != "" && suffix[0] != '_' {
				continue
			}
			l := layout
			for _, pattern := range []*string{&l.Value, &l.Error, &l.Extinction, &l.Transmission, &l.ZeroPoint, &l.Limit} {
				if *pattern != "" {
					*pattern = prefix + strings.ReplaceAll(*pattern, "|", suffix+"|"+prefix) + suffix + "|" + *pattern
				}
			}
			m := b.matchLayout(s, l)
			if len(m.readings) >= leastBands && hasError(m.readings[0]) && strings.HasPrefix(strings.ToLower(m.readings[0].Error), prefix) {
				return m
			}
		}
	}
	return match{}
}

// add binds the readings whose column and filter are still free.
func (b *binder) add(readings []Reading) {
	before := b.bands
	for _, r := range readings {
		if !slices.ContainsFunc(before, func(other Reading) bool { return other.Value == r.Value || other.Filter == r.Filter }) {
			b.bands = append(b.bands, r)
		}
	}
}

func (b *binder) addMatch(m match) error {
	if b.AssumeError == 0 && slices.ContainsFunc(m.readings, hasError) {
		m.readings = slices.DeleteFunc(m.readings, func(r Reading) bool {
			if !hasError(r) {
				b.note("column %q has no errors, and is left out; %v would bring it in", r.Value, setting.AssumedError)
			}
			return !hasError(r)
		})
	}
	readings, err := b.withNorth(m)
	if m.survey.Caveat != "" {
		b.note("%s: %s; %v names another filter", m.survey.Name, m.survey.Caveat, setting.Band)
	}
	b.add(readings)
	return err
}

// withNorth gives a band two readings if its filter depends on the row.
func (b *binder) withNorth(m match) (readings []Reading, err error) {
	s := m.survey
	i := slices.IndexFunc(s.North, func(test surveys.RowTest) bool { return b.column(test.Column) != "" })
	for _, r := range m.readings {
		north := s.Bands[slices.IndexFunc(s.Bands, func(band surveys.Band) bool { return band.Filter == r.Filter })].North
		if north == "" {
			readings = append(readings, r)
			continue
		}
		if i < 0 {
			return nil, setting.Errorf("%s has the columns of %s, whose filters differ in the north, and no %s to tell by: give %v",
				b.file.Name(), s.Name, s.North[0].Column, setting.Survey.To(s.Either))
		}
		test := s.North[i]
		test.Column = b.column(test.Column)
		r.Rows = &test
		readings = append(readings, r)
		r.Filter = north
		r.Wanted = true
		readings = append(readings, r)
	}
	return readings, nil
}

func (b *binder) addSurvey(names string) error {
	for name := range strings.SplitSeq(names, ",") {
		s, ok := surveys.Find(name)
		if !ok {
			return fmt.Errorf("there is no survey %q; there are %s", name, surveys.Names())
		}
		if err := b.addForced(s, s.Name); err != nil {
			return err
		}
	}
	return nil
}

// addForced binds bands that the user named: by the user's patterns, the survey's, or the usual ones.
func (b *binder) addForced(s surveys.Survey, survey string) error {
	layouts, err := b.patternLayouts(s.Layouts)
	if err != nil {
		return err
	}
	m := b.bestMatch(s, layouts)
	if len(m.readings) == 0 && (len(layouts) == 0 || len(b.Surveys) > 1) {
		m = b.forcedMatch(s)
	}
	if len(m.readings) == 0 {
		return setting.Errorf("%s has no free column for any band of %s: name them with %v; it has %s", b.file.Name(), s.Name, patternExample, b.file.ColumnList())
	}
	for i := range m.readings {
		r := &m.readings[i]
		r.Survey = survey
		r.usualVega = s.Vega
		r.UnitStated = r.usualUnit != "" && !m.layout.Shared && !s.EitherSystem
		if s.Vega && r.usualUnit == "" && !r.namesFlux() {
			r.usualUnit = "mag"
		}
	}
	return b.addMatch(m)
}

func (b *binder) forcedMatch(s surveys.Survey) match {
	layouts := slices.Clone(s.Layouts)
	for i := range layouts {
		if layouts[i].Unit != "" {
			layouts[i].Unless = ""
		}
	}
	m := b.bestMatch(s, layouts)
	if len(m.readings) == 0 {
		m = b.affixedMatch(s)
	}
	usual, _ := b.usualReadings(s.Bands)
	if len(m.readings) == 0 || !slices.ContainsFunc(m.readings, hasError) && slices.ContainsFunc(usual, hasError) {
		return match{survey: s, readings: usual}
	}
	return m
}

// candidates returns the surveys that the columns point to, and those that only could be meant.
func (b *binder) candidates() (sure, possible []match) {
	for _, s := range surveys.All {
		if s.ByNameOnly || b.column(surveys.Expand(s.Unless, "", 0)...) != "" {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(s.Layouts), func(l surveys.Layout) bool { return l.Shared })
		m := b.bestMatch(s, own)
		if len(m.readings) == 0 {
			m = b.affixedMatch(s)
		}
		shared := b.bestMatch(s, s.Layouts)
		switch {
		case len(m.readings) > 0 && (len(m.readings) >= min(leastBands, len(shared.readings)) || b.column(s.Marks...) == ""):
			sure = append(sure, m)
		case len(shared.readings) >= 2 && b.column(s.Marks...) != "":
			sure = append(sure, shared)
		case len(shared.readings) >= 2:
			possible = append(possible, shared)
		}
	}
	// A cross-match may hold the marks of two surveys, and one set of columns that both would name so.
	contested := func(m match) bool {
		return m.layout.Shared && slices.ContainsFunc(sure, func(other match) bool {
			// A survey that VizieR renames in the same way may own them, even if it has better ones.
			rival := b.bestMatch(other.survey, []surveys.Layout{m.layout})
			return other.survey.Name != m.survey.Name && b.column(other.survey.Marks...) != "" &&
				slices.ContainsFunc(other.survey.Layouts, func(l surveys.Layout) bool { return l.Value == m.layout.Value }) && rival.overlaps(m)
		})
	}
	var settled []match
	for _, m := range sure {
		if contested(m) {
			possible = append(possible, m)
		} else {
			settled = append(settled, m)
		}
	}
	return settled, possible
}

// recognise binds every survey whose columns are there, and asks if that is not clear.
func (b *binder) recognise() error {
	sure, possible := b.candidates()
	anyErrors := slices.ContainsFunc(sure, func(m match) bool { return slices.ContainsFunc(m.readings, hasError) })
	for _, m := range sure {
		if anyErrors && b.AssumeError == 0 && !slices.ContainsFunc(m.readings, hasError) {
			b.note("%s's columns %s have no errors, and are left out; %v would bring them in", m.survey.Name, strings.Join(m.values(), ", "), setting.AssumedError)
			continue
		}
		for i := range m.readings {
			m.readings[i].UnitStated = m.layout.Unit != "" && !m.survey.EitherSystem
		}
		if err := b.addMatch(m); err != nil {
			return err
		}
	}
	questions := b.questions(possible)
	if b.countColumns() < leastBands {
		return UnrecognisedError{b.unrecognised(questions)}
	}
	for _, question := range questions {
		b.note("left out: %w, with the others too", question)
	}
	b.noteUnknownBands(sure)
	return nil
}

func (b *binder) countColumns() int {
	columns := map[string]bool{}
	for _, r := range b.bands {
		columns[r.Value] = true
	}
	return len(columns)
}

// questions asks once for each set of columns that several surveys could own.
func (b *binder) questions(possible []match) (questions []error) {
	possible = slices.DeleteFunc(possible, func(m match) bool { return slices.ContainsFunc(m.values(), b.isBound) })
	slices.SortStableFunc(possible, func(x, y match) int { return len(y.readings) - len(x.readings) })
	for len(possible) > 0 {
		first := possible[0]
		var names []string
		possible = slices.DeleteFunc(possible, func(m match) bool {
			if m.overlaps(first) {
				names = append(names, m.survey.Name)
			}
			return m.overlaps(first)
		})
		questions = append(questions, setting.Errorf("the columns %s could be those of several surveys: say which with %v",
			strings.Join(first.values(), ", "), setting.Survey.To(strings.Join(names, "|"))))
	}
	return questions
}

func (b *binder) unrecognised(questions []error) error {
	if len(questions) == 1 {
		return fmt.Errorf("%s: %w", b.file.Name(), questions[0])
	}
	if len(questions) > 1 {
		return fmt.Errorf("%s: %w; and %w", b.file.Name(), questions[0], questions[1])
	}
	found := "is not recognised as a survey's catalogue"
	if len(b.bands) > 0 {
		found = fmt.Sprintf("has too few bands of a known survey (%s of %s)", strings.Join(match{readings: b.bands}.values(), ", "), b.bands[0].Survey)
	}
	if slices.ContainsFunc(b.file.Columns(), isColumnOf("e_{band}")) && slices.ContainsFunc(b.file.Columns(), isColumnOf("f_{band}")) || b.hasEAZYNumbers() {
		return setting.Errorf("%s %s: if it is EAZY's, give %v and %v, or else %v for each band; it has %s", b.file.Name(), found,
			setting.Translate.To("zphot.translate"), setting.FilterRes.To("FILTER.RES"), setting.Band.To("FILTER=COLUMN,ERROR_COLUMN"), b.file.ColumnList())
	}
	return setting.Errorf("%s %s: say which filters it was taken with, by %v (one of %s), %v or %v; it has %s", b.file.Name(), found,
		setting.Survey.To("NAME"), surveys.Names(), setting.FilterSet.To("SDSS|LSST|DIR"), setting.Band.To("FILTER=COLUMN,ERROR_COLUMN"), b.file.ColumnList())
}

// bandPattern matches the columns of a pattern, and captures the band.
func bandPattern(pattern string) *regexp.Regexp {
	return regexp.MustCompile("(?i)^" + strings.Replace(regexp.QuoteMeta(pattern), `\{band\}`, "(.+)", 1) + "$")
}

func isColumnOf(pattern string) func(catalog.Column) bool {
	re := bandPattern(pattern)
	return func(c catalog.Column) bool { return re.MatchString(c.Name) }
}

// noteUnknownBands names the columns that are laid out as bands are, but whose filters are not known.
func (b *binder) noteUnknownBands(matches []match) {
	var unknown []string
	for _, m := range matches {
		re := bandPattern(m.layout.Value)
		for _, c := range b.file.Columns() {
			band := re.FindStringSubmatch(c.Name)
			if len(band) < 2 || b.isBound(c.Name) || slices.Contains(unknown, c.Name) || m.layout.Shared || m.layout.Whole {
				continue
			}
			if b.column(surveys.Expand(m.layout.Error, band[1], 0)...) != "" {
				unknown = append(unknown, c.Name)
			}
		}
	}
	if len(unknown) > 0 {
		b.note("these columns are left out, since their filters are not known (%v adds one): %.400s", setting.Band, strings.Join(unknown, ", "))
	}
}

// dropDustBands leaves out the bands that the templates cannot follow, if enough others remain.
func (b *binder) dropDustBands() {
	var dropped []string
	kept := slices.DeleteFunc(slices.Clone(b.bands), func(r Reading) bool {
		if r.dust {
			dropped = append(dropped, r.Value)
		}
		return r.dust
	})
	if len(dropped) > 0 && len(kept) >= leastBands {
		b.bands = kept
		b.note("left out, since the templates lack the dust that shines there (%v adds one): %s", setting.Band, strings.Join(dropped, ", "))
	}
}
