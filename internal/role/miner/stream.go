package miner

import (
	"context"
	"sync"
	"unicode/utf8"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/task"
)

// stream returns a function that forwards text to the coordinator without holding up the engine.
// Whatever is unsent when ctx ends reaches the client with the evidence.
func (m *Miner) stream(ctx context.Context, header *task.Verified[task.Header]) func(string) {
	var buffer streamBuffer
	m.group.Go(func(context.Context) {
		offset := 0
		for buffer.more.Wait(ctx) {
			piece := protocol.Piece{Task: header.Body.Task, Offset: offset, Text: buffer.next()}
			if _, err := calls.Stream.Call(ctx, m.Net, header.From, piece); err != nil {
				return
			}
			offset += len(piece.Text)
		}
	})
	return buffer.add
}

// streamBuffer holds the text that the engine has written and the miner has not yet sent.
type streamBuffer struct {
	mu     sync.Mutex
	unsent []byte
	more   routine.Signal // raised when there is text to send
}

func (b *streamBuffer) add(text string) {
	b.mu.Lock()
	b.unsent = append(b.unsent, text...)
	b.mu.Unlock()
	b.more.Raise()
}

// next takes out as much text as one call should carry. The text ends on a whole character.
func (b *streamBuffer) next() string {
	b.mu.Lock()
	defer b.mu.Unlock()

	n := min(len(b.unsent), limits.GossipBytes/2)
	for n < len(b.unsent) && !utf8.RuneStart(b.unsent[n]) {
		n++
	}
	text := string(b.unsent[:n])
	b.unsent = b.unsent[n:]

	if len(b.unsent) > 0 {
		b.more.Raise()
	}
	return text
}
