package curvefile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

type ecsvHeader struct {
	Delimiter string
	Datatype  []struct{ Name, Unit, Datatype string }
	Meta      yaml.Node
}

func isECSV(start string) bool {
	return strings.HasPrefix(strings.ToUpper(strings.TrimLeft(start, `"# `)), "%ECSV")
}

func parseECSV(text string) (Entries, error) {
	header, err := parseECSVHeader(text)
	if err != nil {
		return nil, fmt.Errorf("unreadable ECSV header: %w", err)
	}
	var t table
	t.readMeta("", &header.Meta)
	values, err := header.readRows(text)
	if err != nil {
		return nil, err
	}
	for i, c := range header.Datatype {
		if isNumeric(c.Datatype) {
			t.columns = append(t.columns, column{c.Name, c.Unit, values[i]})
		}
	}
	return t.entries()
}

func isNumeric(datatype string) bool {
	return strings.HasPrefix(datatype, "float") || strings.Contains(datatype, "int")
}

func parseECSVHeader(text string) (header ecsvHeader, err error) {
	_, text, _ = strings.Cut(strings.TrimSpace(text), "\n")
	var document strings.Builder
	for line := range strings.Lines(text) {
		rest, isComment := strings.CutPrefix(line, "#")
		if !isComment && strings.TrimSpace(line) != "" {
			break
		}
		document.WriteString(strings.TrimPrefix(rest, " "))
	}
	if err := yaml.Unmarshal([]byte(document.String()), &header); err != nil {
		return header, err
	}
	if len(header.Datatype) == 0 {
		return header, errors.New("it declares no columns")
	}
	return header, nil
}

// readMeta passes on every plain value, with the key that it stands under.
func (t *table) readMeta(key string, node *yaml.Node) {
	if node.Kind == yaml.ScalarNode {
		t.readKeyword(key, node.Value)
	}
	for i, child := range node.Content {
		switch {
		case node.Kind != yaml.MappingNode:
			t.readMeta(key, child)
		case i%2 == 1:
			t.readMeta(node.Content[i-1].Value, child)
		}
	}
}

// readRows returns the values of each numeric column.
func (h ecsvHeader) readRows(text string) ([][]float64, error) {
	var trimmed strings.Builder
	for line := range strings.Lines(text) {
		trimmed.WriteString(strings.TrimSpace(line))
		trimmed.WriteByte('\n')
	}
	reader := csv.NewReader(strings.NewReader(trimmed.String()))
	reader.Comma = ' '
	if h.Delimiter == "," {
		reader.Comma = ','
	}
	reader.Comment = '#'
	reader.TrimLeadingSpace = true
	reader.ReuseRecord = true
	reader.FieldsPerRecord = len(h.Datatype)
	values := make([][]float64, len(h.Datatype))
	for row := 0; ; row++ {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return values, nil
		}
		if err != nil {
			return nil, fmt.Errorf("unreadable ECSV: %w", err)
		}
		line, _ := reader.FieldPos(0)
		for i, c := range h.Datatype {
			field := strings.TrimSpace(fields[i])
			switch {
			case row == 0 && !strings.EqualFold(field, c.Name):
				return nil, fmt.Errorf("line %d has %q where the ECSV header declares the column %q", line, field, c.Name)
			case row == 0 || !isNumeric(c.Datatype):
			case field == "":
				values[i] = append(values[i], math.NaN())
			default:
				v, err := strconv.ParseFloat(field, 64)
				if err != nil {
					return nil, fmt.Errorf("line %d has %.40q for a number", line, field)
				}
				values[i] = append(values[i], v)
			}
		}
	}
}
