package wrongcall

import (
	"errors"
	"fmt"
	"testing"

	"github.com/minerd/minerd/client"
)

func TestOnlyALastingRefusalIsAWrongCall(t *testing.T) {
	lasting := map[int]bool{400: true, 401: true, 404: true, 402: false, 409: false, 429: false, 500: false}
	for status, want := range lasting {
		refusal := &client.Refusal{Status: status}
		err := IfRefused(fmt.Errorf("asking: %w", refusal))
		if Is(err) != want || !errors.Is(err, refusal) {
			t.Errorf("status %d: a wrong call is %v", status, Is(err))
		}
	}
	if Mark(nil) != nil || IfRefused(nil) != nil {
		t.Error("success became an error")
	}
}
