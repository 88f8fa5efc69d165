package golden

import "testing"

func TestSameCell(t *testing.T) {
	for _, c := range []struct {
		got, want string
		same      bool
	}{
		{"0.15100000000000002", "0.151", true},
		{"1e-30", "0", true},
		{"0.1511", "0.151", false},
		{"1000000000000000002", "1000000000000000001", false},
		{"NaN", "0.151", false},
		{"", "0", false},
		{"COSMOS/2", "COSMOS/3", false},
	} {
		if SameCell(c.got, c.want) != c.same {
			t.Errorf("%+v", c)
		}
	}
}
