package coordinator

import (
	"testing"

	"github.com/minerd/minerd/internal/core/protocol"
)

func TestAPieceMayBeSentAgain(t *testing.T) {
	r := &run{streamer: "lead"}
	c := &Coordinator{runs: map[string]*run{"task": r}}
	for _, step := range []struct {
		offset int
		text   string
		taken  bool
	}{
		{0, "ab", true}, {2, "cd", true}, {2, "cd", true}, {2, "xy", false}, {-1, "", false}, {5, "", false}, {4, "e", true},
	} {
		piece := protocol.Piece{Task: "task", Offset: step.offset, Text: step.text}
		if _, err := c.serveStream(t.Context(), "lead", piece); (err == nil) != step.taken {
			t.Errorf("%+v: %v", step, err)
		}
	}
	if string(r.text) != "abcde" {
		t.Errorf("the stream holds %q", r.text)
	}
}
