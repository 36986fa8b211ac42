package port

import "testing"

func TestReservedPortsDiffer(t *testing.T) {
	taken := map[int]bool{}
	for range 300 { // enough that chance alone would repeat one
		p, release, err := Reserve()
		if err != nil || taken[p] || p >= 32768 {
			t.Fatalf("port %d, taken before: %v, error: %v", p, taken[p], err)
		}
		defer release()
		taken[p] = true
	}
}
