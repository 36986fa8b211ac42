package verify

import (
	"slices"
	"strings"

	"github.com/minerd/minerd/task"
)

// controlStyle tells a verifier how the answer reports control tokens at some offsets. It gives away no figure.
func (s *subject) controlStyle(offsets []int) *task.ControlStyle {
	style := &task.ControlStyle{
		Hidden: s.HidesControls, EndTokens: s.model.EndTokens, Listed: make([]uint16, len(offsets)),
	}
	for i, offset := range offsets {
		// The answer has no list in a hole, or at its end, where an end token counts with or without its name.
		at := s.sites[s.siteAt(offset)]
		if at.offset != offset || at.position == nil {
			continue
		}
		for bit, name := range style.EndTokens {
			if at.position.Lists(name) {
				style.Listed[i] |= 1 << bit
			}
		}
	}
	return style
}

// dropContestedStyles takes the style from each close replay that could come to serve answers of different styles.
//
// Answers with the same text share a replay, since its hash leaves the style out. One miner's style could
// then make another's honest answer look wrong. A sample needs no such care: it leads to a close replay at worst.
func (j *judging) dropContestedStyles() {
	for i := range j.asks {
		request := &j.asks[i].Request
		contests := func(r *ruling) bool {
			s := r.replica.subject
			if r.Verdict != "" || !strings.HasPrefix(s.Output, request.Text) {
				return false
			}
			own := s.controlStyle(request.Offsets)
			return own.Hidden != request.Controls.Hidden || !slices.Equal(own.Listed, request.Controls.Listed)
		}
		if request.Steps > 1 && slices.ContainsFunc(j.live, contests) {
			request.Controls = nil
		}
	}
}
