package heap

import "testing"

func TestOnlyABusySmallHeapGetsHeadroom(t *testing.T) {
	for _, c := range []struct{ allocatedMB, liveMB, want int }{{1, 4, 100}, {100, 16, 400}, {100, 0, 800},
		{100, 500, 100}} {
		if got := percent(uint64(c.allocatedMB)<<20, uint64(c.liveMB)<<20); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}
