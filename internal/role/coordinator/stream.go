package coordinator

import (
	"context"
	"errors"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
)

// serveStream takes a piece of the lead miner's text, for a client that waits in Wait.
func (c *Coordinator) serveStream(_ context.Context, from string, piece protocol.Piece) (protocol.None, error) {
	r := c.find(piece.Task)
	if r == nil {
		return protocol.None{}, errClosed
	}
	r.mu.Lock()
	defer r.mu.Unlock()

	// The first lead that sends a piece stays the streamer, even if another miner becomes the lead.
	if r.streamer == "" && r.stream && r.machine != nil && r.machine.Lead() == from {
		r.streamer = from
	}
	if r.streamer == from && r.endsWith(piece) {
		return protocol.None{}, nil // the piece was sent twice
	}

	continues := r.streamer == from && piece.Offset == len(r.text)
	if !continues || len(r.text)+len(piece.Text) > limits.OutputBytes {
		return protocol.None{}, gossip.Refuse(errors.New("the piece does not continue the stream"))
	}
	r.text = append(r.text, piece.Text...)
	r.streamed.Notify()
	return protocol.None{}, nil
}

// endsWith reports whether a piece is the end of the text that has been streamed. The caller holds r.mu.
func (r *run) endsWith(piece protocol.Piece) bool {
	if piece.Offset < 0 || piece.Offset > len(r.text) {
		return false
	}
	return string(r.text[piece.Offset:]) == piece.Text
}

// textFrom returns the text that has been streamed, from an offset on.
func (r *run) textFrom(offset int) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return string(r.text[offset:])
}
