package funcs

import "strings"

// ForAnyone reports whether users who share a login and its connections may call
// f: it changes nothing, and tells nothing of the server or of other users.
func (f *Function) ForAnyone() bool {
	if f.Class == Config {
		return strings.HasPrefix(f.Name, photoZDatabase+".Util.List")
	}
	return !strings.HasPrefix(f.Name, photoZDatabase+".Admin.")
}
