package dataset

import (
	"cmp"
	"fmt"
	"slices"
)

// Shard returns share number index, from 0, of count shares of about equal size, in the order of Parts.
// It depends only on the parts' names and sizes, so every machine finds the same shares.
func (d *Dataset) Shard(index, count int) []Part {
	largestFirst := slices.Clone(d.Parts)
	slices.SortStableFunc(largestFirst, func(a, b Part) int { return cmp.Compare(b.Size, a.Size) })
	loads := make([]int64, min(count, len(d.Parts)))
	taken := map[string]bool{}
	for _, part := range largestFirst {
		lightest := slices.Index(loads, slices.Min(loads))
		loads[lightest] += max(part.Size, 1)
		taken[part.Name] = lightest == index
	}
	return slices.DeleteFunc(slices.Clone(d.Parts), func(part Part) bool { return !taken[part.Name] })
}

// Named returns the parts of the given names, in the order of Parts.
func (d *Dataset) Named(names []string) ([]Part, error) {
	parts := slices.DeleteFunc(slices.Clone(d.Parts), func(part Part) bool { return !slices.Contains(names, part.Name) })
	for _, name := range names {
		if !slices.ContainsFunc(parts, func(part Part) bool { return part.Name == name }) {
			return nil, fmt.Errorf("%s has no part %q; its first is %q", d.Name, name, d.Parts[0].Name)
		}
	}
	return parts, nil
}
