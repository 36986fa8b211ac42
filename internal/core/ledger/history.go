package ledger

import "slices"

// history is a rolling window of outcomes, oldest first: 1 for a failure, else 0.
type history []byte

// add returns a copy of the history with one more outcome, and with at most size outcomes.
func (h history) add(failed bool, size int64) history {
	outcome := byte(0)
	if failed {
		outcome = 1
	}

	excess := max(0, int64(len(h))+1-size)
	kept := slices.Clone(h[excess:])
	return append(kept, outcome)
}

func (h history) failures() (n int64) {
	for _, outcome := range h {
		n += int64(outcome)
	}
	return n
}

// above reports whether the failure rate is higher than a share.
func (h history) above(share BasisPoints) bool {
	return h.failures()*int64(whole) > int64(share)*int64(len(h))
}
