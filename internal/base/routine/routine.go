// Package routine has the few tools with which the roles run their goroutines.
package routine

import (
	"context"
	"sync"
	"time"
)

// Group runs goroutines that all end with Stop.
type Group struct {
	ctx    context.Context
	cancel context.CancelFunc
	mu     sync.Mutex
	wg     sync.WaitGroup
}

// NewGroup returns an empty group.
func NewGroup() *Group {
	g := &Group{}
	g.ctx, g.cancel = context.WithCancel(context.Background())
	return g
}

// Context ends when the group is stopped.
func (g *Group) Context() context.Context { return g.ctx }

// Go runs fn, unless the group has been stopped.
func (g *Group) Go(fn func(context.Context)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.ctx.Err() == nil {
		g.wg.Go(func() { fn(g.ctx) })
	}
}

// Every runs fn at once, and then again after each interval or as soon as signal is raised. signal may be nil.
func (g *Group) Every(interval time.Duration, signal *Signal, fn func(context.Context)) {
	if signal == nil {
		signal = new(Signal)
	}

	g.Go(func(ctx context.Context) {
		for ctx.Err() == nil {
			fn(ctx)

			wait, cancel := context.WithTimeout(ctx, interval)
			signal.Wait(wait)
			cancel()
		}
	})
}

// Stop ends the goroutines' context and waits for them.
func (g *Group) Stop() {
	g.mu.Lock()
	g.cancel()
	g.mu.Unlock()
	g.wg.Wait()
}

// Sleep waits, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// Signal wakes one waiter. Raising it twice before the waiter looks is the same as once.
type Signal struct {
	once sync.Once
	c    chan struct{}
}

func (s *Signal) channel() chan struct{} {
	s.once.Do(func() { s.c = make(chan struct{}, 1) })
	return s.c
}

// Raise wakes the waiter, or the next one if nobody is waiting. It never blocks.
func (s *Signal) Raise() {
	select {
	case s.channel() <- struct{}{}:
	default:
	}
}

// Wait waits until the signal is raised, and reports false if ctx ended first.
func (s *Signal) Wait(ctx context.Context) bool {
	select {
	case <-s.channel():
		return true
	case <-ctx.Done():
		return false
	}
}

// Broadcast wakes every waiter. To miss no change, a waiter calls Next before it looks at the state.
type Broadcast struct {
	mu sync.Mutex
	c  chan struct{}
}

// Next returns a channel that the next Notify closes.
func (b *Broadcast) Next() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.c == nil {
		b.c = make(chan struct{})
	}
	return b.c
}

// Notify wakes every waiter.
func (b *Broadcast) Notify() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.c != nil {
		close(b.c)
		b.c = nil
	}
}

// While waits for as long as a condition holds, or until ctx ends.
func While(ctx context.Context, condition func() bool) {
	for condition() {
		if !Sleep(ctx, 20*time.Millisecond) {
			return
		}
	}
}
