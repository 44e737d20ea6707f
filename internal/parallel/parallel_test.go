package parallel

import (
	"slices"
	"testing"
)

func TestSplitVisitsEachItemOnceAndInOrderOfParts(t *testing.T) {
	for n := range 30 {
		parts := Parts(n, 4, 5)
		if want := max(min(n/4, 5), 1); parts != want {
			t.Fatalf("%d items get %d parts, not %d", n, parts, want)
		}
		visited := make([][]int, parts)
		Split(n, parts, func(part, first, end int) {
			for i := first; i < end; i++ {
				visited[part] = append(visited[part], i)
			}
		})
		all := slices.Concat(visited...)
		if len(slices.Compact(slices.Clone(all))) != n || len(all) != n || !slices.IsSorted(all) {
			t.Errorf("%d items were visited as %v", n, visited)
		}
	}
}
