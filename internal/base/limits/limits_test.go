package limits

import (
	"errors"
	"strings"
	"testing"
)

func TestErrorNamesTheLimit(t *testing.T) {
	if err := Check("things", 3, 3); err != nil {
		t.Error(err)
	}
	if err := Check("things", 4, 3); !errors.As(err, new(*Error)) || err.Error() != "things: 4 is over the limit of 3" {
		t.Error(err)
	}
}

func TestCheckDepth(t *testing.T) {
	full := strings.Repeat(`[{"a":`, JSONDepth/2)
	for text, tooDeep := range map[string]bool{
		full: false, full + "[": true, full + `"[{"`: false, full + `"\"["`: false, full + `"\\"[`: true, full + `"\`: false,
		strings.Repeat("[],", 1000): false,
	} {
		if err := CheckDepth([]byte(text)); (err != nil) != tooDeep {
			t.Errorf("…%s: %v", text[len(text)-10:], err)
		}
	}
}

func TestLimitsFitEachOther(t *testing.T) {
	for what, sizes := range map[string][2]int{
		"an output and its trace in a bundle": {OutputBytes + 40*OutputTokens, BundleBytes},
		"a bundle's chunks and its root":      {BundleBytes/BlockBytes + 3, BundleBlocks},
		"a bundle and a receipt in a call":    {BundleBytes + ReceiptBytes, StreamBytes},
		"a replay request in a call":          {PromptBytes + OutputBytes + 5*Probes, StreamBytes},
		"every receipt in a record":           {Assignees * ReceiptBytes, GossipBytes},
		"every answer in a case":              {PromptBytes + (Replicas+1)*BundleBytes, TreeBytes},
	} {
		if sizes[0] >= sizes[1] {
			t.Errorf("no room for %s: %d of %d", what, sizes[0], sizes[1])
		}
	}
}
