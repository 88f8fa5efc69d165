package index

import (
	"math/rand/v2"
	"testing"
)

func TestPartitionPutsTheLowestFirst(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		points := make([]point, 2+r.IntN(600))
		distinct := 1 + r.IntN(1<<r.IntN(12))
		for i := range points {
			points[i].model = int32(i)
			points[i].key = float32(r.IntN(distinct))
		}
		cut := 1 + r.IntN(len(points)-1)
		partition(points, cut)
		seen := map[int32]bool{}
		var highestBefore float32
		for i, p := range points {
			seen[p.model] = true
			if i < cut {
				highestBefore = max(highestBefore, p.key)
			} else if p.key < highestBefore {
				t.Fatalf("point %d of %d is lower than one before the cut at %d", i, len(points), cut)
			}
		}
		if len(seen) != len(points) {
			t.Fatalf("%d of %d points are left", len(seen), len(points))
		}
	}
}
