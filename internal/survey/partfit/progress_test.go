package partfit

import (
	"testing"

	"github.com/photozsql/photozsql/internal/files/dataset"
)

func TestProgressCoversAllTheParts(t *testing.T) {
	share := []dataset.Part{{Size: 100}, {Size: 100}, {Size: 600}}
	var last Progress
	m := newMeter(func(p Progress) { last = p }, share, share[1:])
	expect := func(want string) {
		t.Helper()
		last.Left = 0
		if last.String() != want {
			t.Errorf("progress is %q, want %q", last, want)
		}
	}
	m.beginPart(-1)(10)
	expect("part 2 of 3, 10 rows (12%)")
	m.endPart()
	m.beginPart(60)(20)
	expect("part 3 of 3, 30 rows (50%)")
}
