package hats

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// properties are the entries of a file in the syntax of Java's .properties.
type properties map[string]string

var (
	continuation = regexp.MustCompile(`([^\\](?:\\\\)*)\\\r?\n[ \t]*`)
	entry        = regexp.MustCompile(`^([^#!=:\s][^=:\s]*)\s*[=:]?\s*(.*)$`)
	escape       = regexp.MustCompile(`\\(u[0-9a-fA-F]{4}|.)`)
	escaper      = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
)

func readProperties(path string) (properties, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p := properties{}
	text := strings.TrimPrefix(string(data), "\ufeff")
	for line := range strings.Lines(continuation.ReplaceAllString(text, "$1")) {
		if match := entry.FindStringSubmatch(strings.TrimSpace(line)); match != nil {
			p[match[1]] = escape.ReplaceAllStringFunc(match[2], unescape)
		}
	}
	return p, nil
}

func unescape(sequence string) string {
	if plain, err := strconv.Unquote(`"` + sequence + `"`); err == nil {
		return plain
	}
	return sequence[1:]
}

func (p properties) text() string {
	var text strings.Builder
	text.WriteString("#HATS catalog\n")
	for _, key := range slices.Sorted(maps.Keys(p)) {
		fmt.Fprintf(&text, "%s=%s\n", key, escaper.Replace(p[key]))
	}
	return text.String()
}
