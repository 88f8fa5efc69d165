package funcs

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// Matching returns the functions whose names hold part, in any letter case.
// Vector_2 stands for every Vector_N.
func Matching(part string) (functions []*Function) {
	for _, f := range table {
		if strings.Contains(strings.ToLower(f.Name), strings.ToLower(part)) {
			functions = append(functions, f)
		}
	}
	return functions
}

// WriteReference describes functions in the format text, markdown or json.
func WriteReference(w io.Writer, format string, functions []*Function) (err error) {
	switch format {
	case "text":
		_, err = io.WriteString(w, referenceText(functions))
	case "markdown":
		_, err = io.WriteString(w, referenceMarkdown(functions))
	case "json":
		err = writeReferenceJSON(w, functions)
	default:
		err = fmt.Errorf("the format is text, markdown or json, not %q", format)
	}
	return err
}

// schemaName returns the name without its last part, and with the final dot.
func (f *Function) schemaName() string { return strings.TrimSuffix(f.Name, f.shortName()) }

// alike splits functions into the runs that share a description.
func alike(functions []*Function) (runs [][]*Function) {
	for i, f := range functions {
		if i == 0 || f.Doc != functions[i-1].Doc || f.Returns() != functions[i-1].Returns() {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], f)
	}
	return runs
}

func referenceText(functions []*Function) string {
	var b strings.Builder
	for _, run := range alike(functions) {
		for _, f := range run {
			fmt.Fprintf(&b, "%s%s\n", f.schemaName(), f.Signature())
		}
		fmt.Fprintf(&b, "    returns %s\n    %s\n\n", run[0].Returns(), run[0].Doc)
	}
	return b.String()
}

func referenceMarkdown(functions []*Function) string {
	var b strings.Builder
	schema := ""
	for _, run := range alike(functions) {
		if run[0].schemaName() != schema {
			schema = run[0].schemaName()
			fmt.Fprintf(&b, "\n## %s\n", strings.TrimSuffix(schema, "."))
		}
		fmt.Fprintf(&b, "\n### %s\n\n%s\n\n", strings.TrimSuffix(run[0].shortName(), "_ID"), run[0].Doc)
		for _, f := range run {
			fmt.Fprintf(&b, "    %s\n", f.Signature())
		}
		fmt.Fprintf(&b, "    returns %s\n", run[0].Returns())
	}
	return b.String()
}

func writeReferenceJSON(w io.Writer, functions []*Function) error {
	type field struct {
		Name string `json:"name"`
		Type string `json:"type"`
	}
	type entry struct {
		Name       string  `json:"name"`
		Parameters []field `json:"parameters"`
		Returns    string  `json:"returns"`
		Columns    []field `json:"columns,omitempty"`
		Doc        string  `json:"doc"`
	}
	fields := func(params []Param) []field {
		list := make([]field, len(params))
		for i, p := range params {
			list[i] = field{p.Name, p.Type.String()}
		}
		return list
	}
	entries := make([]entry, len(functions))
	for i, f := range functions {
		returns, _, _ := strings.Cut(f.Returns(), " ")
		entries[i] = entry{f.Name, fields(f.Params), returns, fields(f.Columns), f.Doc}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(entries)
}
