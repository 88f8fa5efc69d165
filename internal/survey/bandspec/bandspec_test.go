package bandspec

import "testing"

func TestParse(t *testing.T) {
	for spec, want := range map[string]Band{
		"14=u":                   {"14", "u", "", ""},
		"SDSS/u=u, err":          {"SDSS/u", "u", "err", ""},
		"https://x/f?id=a=u,e,A": {"https://x/f?id=a", "u", "e", "A"},
	} {
		if got, err := Parse(spec); got != want || err != nil {
			t.Errorf("%q gives %+v, %v", spec, got, err)
		}
	}
	for _, spec := range []string{"", "u", "=u", "14=", "14=u,", "14=u,,A", "14=a,b,c,d"} {
		if got, err := Parse(spec); err == nil {
			t.Errorf("%q gives %+v", spec, got)
		}
	}
}
