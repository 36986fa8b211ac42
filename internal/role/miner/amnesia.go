package miner

import (
	"context"
	"maps"

	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// amnesia protects a miner whose database may lack answers that its key has signed. A second answer
// to one task would convict it, so it declines every task that was open before it came back.
type amnesia struct {
	Suspected bool `json:"suspected"`
	// Last holds, for each coordinator that has been asked since, the number of its last such task.
	Last map[string]int64 `json:"last"`
}

const amnesiaSetting store.Setting[amnesia] = "miner_amnesia"

// SuspectRestore notes, before a miner starts, that its database was restored or copied.
func SuspectRestore(ctx context.Context, s store.Settings) error {
	return amnesiaSetting.Set(ctx, s, amnesia{Suspected: true})
}

func (a amnesia) mayHaveAnswered(header *task.Verified[task.Header]) bool {
	last, asked := a.Last[header.From]
	return a.Suspected && (!asked || header.Body.Number <= last)
}

// catchUp asks a coordinator how far its tasks have come, if the miner needs to know.
func (m *Miner) catchUp(ctx context.Context, coordinator string) error {
	m.mu.Lock()
	_, asked := m.amnesia.Last[coordinator]
	needless := asked || !m.amnesia.Suspected
	m.mu.Unlock()
	if needless {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	welcome, err := calls.Persist(ctx, m.Net, calls.Hello, coordinator, protocol.Greeting{})
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	next := amnesia{Suspected: true, Last: map[string]int64{coordinator: welcome.Tasks}}
	maps.Copy(next.Last, m.amnesia.Last)
	if err = amnesiaSetting.Set(ctx, m.Store, next); err == nil {
		m.amnesia = next
		m.Refresh()
	}
	return err
}
