package evm

import "testing"

func TestOnlyHarmlessRefusalsAreIgnored(t *testing.T) {
	for message, want := range map[string]bool{
		"already known":                true,
		"known transaction: 0x01":      true,
		"transaction already imported": true,
		"nonce too low":                true,
		"unknown transaction type":     false,
		"insufficient funds":           false,
	} {
		if harmlessRefusal.MatchString(message) != want {
			t.Errorf("%q: harmless should be %v", message, want)
		}
	}
}
