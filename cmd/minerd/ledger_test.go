package main

import (
	"testing"

	"github.com/minerd/minerd/internal/core/ledger"
)

func TestAWeightIsANumberInRange(t *testing.T) {
	for text, want := range map[string]ledger.BasisPoints{"0": 0, "0.07": 700, "1000": 10_000_000} {
		got, err := parseWeight(text)
		if err != nil || got != want {
			t.Errorf("%s is %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"NaN", "Inf", "1e30", "-0.00001", "1000.1", "one", ""} {
		got, err := parseWeight(text)
		if err == nil {
			t.Errorf("%q was taken for %d", text, got)
		}
	}
}
