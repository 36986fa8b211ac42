package routine

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestStopWaitsAndStartsNoMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, ended := NewGroup(), false
		g.Go(func(ctx context.Context) {
			if Sleep(ctx, time.Hour) {
				t.Error("the sleep was not cut short")
			}
			g.Go(func(context.Context) { t.Error("started after Stop") })
			ended = Sleep(t.Context(), time.Second)
		})
		g.Stop()
		if !ended {
			t.Error("Stop did not wait")
		}
	})
}

func TestEveryRunsOnTimeAndOnASignal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var signal Signal
		var seconds []float64
		g, began := NewGroup(), time.Now()
		g.Every(10*time.Second, &signal, func(context.Context) {
			seconds = append(seconds, time.Since(began).Seconds())
			if len(seconds) == 2 {
				signal.Raise() // while it runs, so it must run again, but only once
				signal.Raise()
			}
		})
		Sleep(t.Context(), 13*time.Second)
		signal.Raise()
		Sleep(t.Context(), 11*time.Second)
		g.Stop()
		if !slices.Equal(seconds, []float64{0, 10, 10, 13, 23}) {
			t.Errorf("ran at %v", seconds)
		}
	})
}

func TestBroadcastWakesThoseWhoAskedBefore(t *testing.T) {
	var b Broadcast
	b.Notify()
	first, second := b.Next(), b.Next()
	b.Notify()
	for i, c := range []<-chan struct{}{first, second, b.Next()} {
		woken := true
		select {
		case <-c:
		default:
			woken = false
		}
		if woken != (i < 2) {
			t.Errorf("waiter %d: woken is %v", i, woken)
		}
	}
}
