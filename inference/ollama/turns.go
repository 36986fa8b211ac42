package ollama

import (
	"context"
	"math"
	"sync"

	"golang.org/x/sync/semaphore"
)

// How much of the server a turn takes.
const (
	oneRequest  = 1
	wholeServer = math.MaxInt32
)

// turns lets one request at a time reach each model, since batching changes the numbers, and lets a
// replay have the server to itself. Callers are served in order, so neither kind starves the other.
type turns struct {
	server *semaphore.Weighted

	mu     sync.Mutex
	models map[string]*semaphore.Weighted // by weights digest
}

func newTurns() *turns {
	return &turns{server: semaphore.NewWeighted(wholeServer), models: map[string]*semaphore.Weighted{}}
}

// take waits for the turn on a model, and then for a share of the server.
func (t *turns) take(ctx context.Context, digest string, share int64) (release func(), err error) {
	model := t.model(digest)
	if err := model.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	if err := t.server.Acquire(ctx, share); err != nil {
		model.Release(1)
		return nil, err
	}

	return func() {
		t.server.Release(share)
		model.Release(1)
	}, nil
}

func (t *turns) model(digest string) *semaphore.Weighted {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.models[digest] == nil {
		t.models[digest] = semaphore.NewWeighted(1)
	}
	return t.models[digest]
}
