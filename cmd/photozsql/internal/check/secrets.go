package check

import (
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// secrets match the parts of an address. Every part is one, since
// a slip of the hand can put the password in place of any other.
type secrets struct{ pattern *regexp.Regexp }

// keywords are the names and values of parameters, which errors must be able to spell out.
var keywords = strings.Fields(`database encrypt certificate servercertificate hostnameincertificate trustservercertificate tlsmin legacytls
	sslmode sslrootcert require_auth host port user password
	true false yes no strict disable mandatory optional allow prefer require verify-ca verify-full none 1.0 1.1 1.2 1.3`)

func secretsOf(address *url.URL) secrets {
	password, _ := address.User.Password()
	parts := []string{password, address.User.Username(), address.Hostname(), address.Port(), strings.Trim(address.Path, "/")}
	for name, values := range address.Query() {
		isLogin := strings.EqualFold(name, "password") || strings.EqualFold(name, "pwd")
		for i, part := range append([]string{name}, values...) {
			if isLogin && i > 0 || !slices.Contains(keywords, strings.ToLower(part)) {
				parts = append(parts, part)
			}
		}
	}
	var spellings []string
	for _, part := range parts {
		spellings = append(spellings, spellingsOf(part)...)
	}
	slices.SortFunc(spellings, func(a, b string) int { return len(b) - len(a) })
	var patterns []string
	for _, spelling := range slices.Compact(spellings) {
		if spelling != "" {
			patterns = append(patterns, patternOf(spelling))
		}
	}
	return secrets{regexp.MustCompile("(?i)" + strings.Join(patterns, "|"))}
}

// spellingsOf lists the ways in which an error may quote a part.
func spellingsOf(part string) []string {
	const longestName = 63 // to which PostgreSQL cuts one
	quoted := strconv.Quote(part)
	escaped := url.QueryEscape(part)
	return []string{
		part, quoted[1 : len(quoted)-1], escaped, strings.ReplaceAll(escaped, "+", "%20"), url.PathEscape(part),
		(&url.URL{Path: part}).EscapedPath(), part[:min(len(part), longestName)],
	}
}

var commonWord = regexp.MustCompile(`^(\w{1,5}|postgres)$`)

// patternOf matches a common word only where it stands alone: "mes***ge" would spell out "sa".
func patternOf(spelling string) string {
	if commonWord.MatchString(spelling) {
		return `\b` + spelling + `\b`
	}
	var pattern strings.Builder
	for _, r := range spelling { // which turns a byte that is not UTF-8 into the rune that it matches as
		pattern.WriteString(regexp.QuoteMeta(string(r)))
	}
	return pattern.String()
}

// hide is for text that others wrote: servers, drivers and the operating system.
func (s secrets) hide(text string) string { return s.pattern.ReplaceAllLiteralString(text, "***") }
