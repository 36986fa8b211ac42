package gossip

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

func TestCallerCanTellRefusalFromFailure(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	fail := Method[string, int]{Name: "fail"}
	fail.Serve(a, func(_ context.Context, _, how string) (int, error) {
		return 0, map[string]error{
			"refuse": Refuse(errors.New("not yours")), "fail": errors.New("disk full"), "mute": errors.New(""),
			"garble": errors.New("\xff" + strings.Repeat("x", 9000)),
		}[how]
	})
	for _, from := range []*Node{a, b} {
		for how, want := range map[string]string{
			"refuse": " refused fail: not yours", "fail": " failed at fail: disk full", "mute": ": no reason given",
			"garble": "xx…",
		} {
			_, err := fail.Call(t.Context(), from, a.ID(), how)
			if err == nil || !strings.HasSuffix(err.Error(), want) || errors.Is(err, ErrRefused) != (how == "refuse") {
				t.Errorf("%s: %v", how, err)
			}
		}
		if _, err := (Method[int, int]{Name: "fail"}).Call(t.Context(), from, a.ID(), 1); !errors.Is(err, ErrRefused) {
			t.Errorf("a malformed request: %v", err)
		}
		if _, err := (Method[int, int]{Name: "absent"}).Call(t.Context(), from, a.ID(), 1); err == nil ||
			errors.Is(err, ErrRefused) {
			t.Errorf("a method that is not served yet: %v", err)
		}
	}
}

func TestPeersErrorCannotSteerATerminal(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	a.host.SetStreamHandler(echo.protocol(), func(s network.Stream) {
		_, _ = readFrame(s, echo.limit())
		_, _ = writeFrame(s, codec.MustMarshal(reply{Error: "a\x1b[2J\nb"})), s.Close()
	})
	if _, err := echo.Call(t.Context(), b, a.ID(), ""); err == nil || !strings.HasSuffix(err.Error(), `a\u001b[2J b`) {
		t.Errorf("got %q", err)
	}
}

func TestCallSizes(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	const largest = limits.StreamBytes - replyOverhead - 5
	sized := Method[int, []byte]{Name: "sized"}
	sized.Serve(a, func(_ context.Context, _ string, size int) ([]byte, error) { return make([]byte, size), nil })
	if got, err := sized.Call(t.Context(), b, a.ID(), largest); err != nil || len(got) != largest {
		t.Errorf("the largest response: %v", err)
	}
	if _, err := sized.Call(t.Context(), b, a.ID(), largest+1); !errors.Is(err, ErrRefused) ||
		!strings.Contains(err.Error(), "limit") {
		t.Errorf("a response that can never arrive: %v", err)
	}
	long := strings.Repeat("x", limits.GossipBytes)
	if _, err := echo.Call(t.Context(), b, a.ID(), long); !errors.Is(err, ErrRefused) ||
		!errors.As(err, new(*limits.Error)) {
		t.Errorf("too long a request: %v", err)
	}
	if _, err := (Method[string, string]{Name: echo.Name, Large: true}).Call(t.Context(), b, a.ID(), long); !errors.Is(err,
		network.ErrReset) {
		t.Errorf("too long a frame: %v", err)
	}
	calls(t, b, a)
}

func TestHandlerEndsWithItsCallerOrItsNode(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{overTCP, overQUIC} {
		a := start(t, Config{Listen: []string{transport}})
		b := start(t, Config{Listen: []string{transport}}, a)
		meet(t, a, b)
		wait, began, ended := Method[int, int]{Name: "wait"}, make(chan bool), make(chan bool, 1)
		wait.Serve(a, func(ctx context.Context, _ string, _ int) (int, error) {
			began <- true
			<-ctx.Done()
			ended <- true
			return 0, ctx.Err()
		})
		call := func(ctx context.Context) <-chan error {
			result := make(chan error, 1)
			go func() {
				_, err := wait.Call(ctx, b, a.ID(), 0)
				result <- err
			}()
			receive(t, began)
			return result
		}

		ctx, hangUp := context.WithCancel(t.Context())
		result := call(ctx)
		hangUp()
		if err := receive(t, result); !errors.Is(err, context.Canceled) {
			t.Errorf("hanging up: %v", err)
		}
		receive(t, ended)

		result = call(t.Context())
		must.Do(a.Close())
		if len(ended) == 0 {
			t.Error("Close did not wait for the handler")
		}
		if err := receive(t, result); err == nil || errors.Is(err, ErrRefused) {
			t.Errorf("a node that stops: %v", err)
		}
	}
}
