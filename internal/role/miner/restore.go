package miner

import (
	"context"
	"maps"

	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// restoreGuard protects a miner whose database may lack answers that its key has signed. A second answer to one
// task would convict the miner, so it declines every task that was opened before it came back.
type restoreGuard struct {
	Suspected bool `json:"suspected"`
	// Last holds the number of each coordinator's last task at the time when the restored miner first asked.
	Last map[string]int64 `json:"last"`
}

// restoreSetting keeps the key under which the first release stored it.
const restoreSetting store.Setting[restoreGuard] = "miner_amnesia"

// SuspectRestore notes, before a miner starts, that its database was restored or copied.
func SuspectRestore(ctx context.Context, s store.Settings) error {
	return restoreSetting.Set(ctx, s, restoreGuard{Suspected: true})
}

func (g restoreGuard) mayHaveAnswered(header *task.Verified[task.Header]) bool {
	last, asked := g.Last[header.From]
	return g.Suspected && (!asked || header.Body.Number <= last)
}

// learnLastTask asks a coordinator for the number of its last task, if the miner was restored and has not asked yet.
func (m *Miner) learnLastTask(ctx context.Context, coordinator string) error {
	m.mu.Lock()
	_, asked := m.restore.Last[coordinator]
	suspected := m.restore.Suspected
	m.mu.Unlock()
	if asked || !suspected {
		return nil
	}

	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	welcome, err := calls.Retry(ctx, m.Net, calls.Hello, coordinator, protocol.Greeting{})
	if err != nil {
		return err
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	next := restoreGuard{Suspected: true, Last: map[string]int64{coordinator: welcome.Tasks}}
	maps.Copy(next.Last, m.restore.Last)
	if err := restoreSetting.Set(ctx, m.Store, next); err != nil {
		return err
	}
	m.restore = next
	m.Refresh()
	return nil
}
