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
	var (
		mu     sync.Mutex
		unsent []byte
		more   routine.Signal
	)
	m.group.Go(func(context.Context) {
		for offset := 0; more.Wait(ctx); {
			mu.Lock()
			n := min(len(unsent), limits.GossipBytes/2)
			for n < len(unsent) && !utf8.RuneStart(unsent[n]) {
				n++
			}
			piece := protocol.Piece{Task: header.Body.Task, Offset: offset, Text: string(unsent[:n])}
			unsent = unsent[n:]
			if len(unsent) > 0 {
				more.Raise()
			}
			mu.Unlock()
			if _, err := calls.Stream.Call(ctx, m.Net, header.From, piece); err != nil {
				return
			}
			offset += n
		}
	})
	return func(text string) {
		mu.Lock()
		unsent = append(unsent, text...)
		mu.Unlock()
		more.Raise()
	}
}
