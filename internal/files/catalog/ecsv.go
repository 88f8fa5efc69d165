package catalog

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ECSV is astropy's APE 6: delimited text under a YAML header in comments.
var ecsvMark = regexp.MustCompile(`(?im)^\s*"?#\s*%ECSV`)

type ecsvHeader struct {
	Delimiter string
	Datatype  []struct{ Name, Datatype, Unit, Description string }
	Meta      yaml.Node
}

func openECSV(d *document, h *header) (source, error) {
	lines := d.headLines()
	namesAt := slices.IndexFunc(lines, func(line string) bool { return trim(line) != "" && !isComment(line) })
	if namesAt >= 0 && !slices.ContainsFunc(lines[:namesAt], ecsvMark.MatchString) {
		return nil, fmt.Errorf("the ECSV header is damaged: line %d is not a comment", namesAt+1)
	}
	if namesAt < 0 {
		return nil, errors.New("the ECSV file is cut short in its header")
	}
	parsed, err := parseECSVHeader(lines[:namesAt])
	if err != nil {
		return nil, fmt.Errorf("the ECSV header is damaged: %w", err)
	}
	var columns []declared
	var names []string
	for _, c := range parsed.Datatype {
		columnType, _ := declaredType(c.Datatype) // complex numbers and the like stay text
		columns = append(columns, declared{Column: Column{Name: c.Name, Type: columnType, Unit: c.Unit, Description: c.Description}})
		names = append(names, trim(c.Name))
	}
	delimiter, ok := findDelimiter(lines[namesAt], parsed.Delimiter, names)
	if !ok {
		return nil, fmt.Errorf("line %d does not hold the %d names that the ECSV header declares", namesAt+1, len(names))
	}
	h.keywords = yamlKeywords("", &parsed.Meta)
	d.warnOfDamage(h)
	masks := findMasks(columns)
	return openDeclared(columns, func() cellRows {
		rows := &ecsvRows{records: newRecords(d.fromStart(), delimiter), namesLine: namesAt + 1, masks: masks}
		rows.keepEmpty = true
		return rows
	}, h)
}

func parseECSVHeader(comments []string) (parsed ecsvHeader, err error) {
	var text strings.Builder
	for _, line := range comments {
		// Blank lines stand in for the rest, so that errors name the right line.
		if line = strings.TrimLeft(line, " "); !ecsvMark.MatchString(line) && !strings.HasPrefix(line, "##") {
			text.WriteString(strings.TrimPrefix(strings.TrimPrefix(line, "#"), " "))
		}
		text.WriteByte('\n')
	}
	err = yaml.Unmarshal([]byte(text.String()), &parsed)
	if err == nil && len(parsed.Datatype) == 0 {
		err = errors.New("it declares no columns")
	}
	return parsed, err
}

// findDelimiter returns the one that splits a line into the names. A file may have been saved with another than it declares.
func findDelimiter(line, stated string, names []string) (delimiter byte, ok bool) {
	for _, delimiter := range []byte(stated + " ,;|\t") {
		if delimiter == whitespace && strings.Contains(line, "\t") {
			continue // tabs, unlike blanks, can enclose an empty cell
		}
		r := newRecords(strings.NewReader(line), delimiter)
		if r.next() == nil && slices.EqualFunc(r.cells, names, strings.EqualFold) {
			return delimiter, true
		}
	}
	return 0, false
}

// yamlKeywords flattens metadata. Nested names are joined by dots, and the items of a list share its name.
func yamlKeywords(name string, node *yaml.Node) (keywords []Keyword) {
	switch node.Kind {
	case yaml.ScalarNode:
		return []Keyword{{name, node.Value}}
	case yaml.SequenceNode:
		for _, item := range node.Content {
			keywords = append(keywords, yamlKeywords(name, item)...)
		}
	case yaml.MappingNode:
		for pair := range slices.Chunk(node.Content, 2) {
			keywords = append(keywords, yamlKeywords(strings.TrimPrefix(name+"."+pair[0].Value, "."), pair[1])...)
		}
	}
	return keywords
}

// A mask is a column NAME.mask, in which astropy may say which cells of NAME are null.
type mask struct{ flags, values int }

func findMasks(columns []declared) (masks []mask) {
	for i, c := range columns {
		name, ok := strings.CutSuffix(c.Name, ".mask")
		if !ok || c.Type != Bool {
			continue
		}
		if values := slices.IndexFunc(columns, func(c declared) bool { return c.Name == name }); values >= 0 {
			masks = append(masks, mask{i, values})
		}
	}
	return masks
}

type ecsvRows struct {
	*records
	namesLine int
	masks     []mask
}

func (r *ecsvRows) nextCells() ([]string, error) {
	err := r.next()
	for err == nil && (r.comment || r.line <= r.namesLine) {
		err = r.next()
	}
	for _, m := range r.masks {
		if max(m.flags, m.values) < len(r.cells) && strings.EqualFold(r.cells[m.flags], "true") {
			r.cells[m.values] = ""
		}
	}
	return r.cells, err
}
