package gossip

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
)

func TestBadCallsCutAPeerOff(t *testing.T) {
	t.Parallel()
	a, honest := pair(t)
	deny := Method[int, int]{Name: "deny"}
	deny.Serve(a, func(context.Context, string, int) (int, error) { return 0, Refuse(errors.New("no")) })
	for name, misdeed := range map[string]func(*Node){
		"malformed": func(n *Node) { _, _ = Method[int, int]{Name: echo.Name}.Call(t.Context(), n, a.ID(), 1) },
		"oversized": func(n *Node) {
			_, _ = Method[string, int]{Name: echo.Name, Large: true}.Call(t.Context(), n, a.ID(),
				strings.Repeat("x", limits.GossipBytes))
		},
		"refused": func(n *Node) {
			for range 20 {
				_, _ = deny.Call(t.Context(), n, a.ID(), 1)
			}
		},
		"too many": func(n *Node) {
			var callers sync.WaitGroup
			for range 4 * callPace {
				callers.Go(func() { a.pace(n.host.ID(), echo.Name, false) })
			}
			callers.Wait()
		},
		"never finished": func(n *Node) {
			for range 200 {
				if s, err := n.host.NewStream(t.Context(), a.host.ID(), echo.protocol()); err == nil {
					_, _ = s.Write([]byte{0})
				}
			}
			for began := time.Now(); n.Connected(a.ID()) && time.Since(began) < 2*transferTime(0); {
				time.Sleep(50 * time.Millisecond)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			offender := start(t, Config{}, a)
			meet(t, a, offender)
			cutOff(t, offender, a, func() { misdeed(offender) })
			calls(t, honest, a)
		})
	}
}

func TestOneCallAtATimeIsOnlySlowed(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	began := time.Now()
	for range 2 * callPace {
		calls(t, b, a)
	}
	if took := time.Since(began); took < time.Second {
		t.Errorf("%d calls took only %s", 2*callPace, took)
	}
}
