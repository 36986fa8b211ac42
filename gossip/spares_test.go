package gossip

import (
	"context"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

var busyEcho = Method[string, string]{Name: "busy", Busy: true, Large: true}

func busyPair(t *testing.T, transport string) (server, caller *Node) {
	t.Helper()
	server = start(t, Config{Listen: []string{transport}})
	caller = start(t, Config{Listen: []string{transport}}, server)
	meet(t, server, caller)
	busyEcho.Serve(server, func(_ context.Context, _, request string) (string, error) { return request, nil })
	return server, caller
}

func busyStreams(n *Node) (streams []network.Stream) {
	for _, conn := range n.host.Network().Conns() {
		for _, s := range conn.GetStreams() {
			if s.Protocol() == busyEcho.protocol() {
				streams = append(streams, s)
			}
		}
	}
	return streams
}

func callBusy(t *testing.T, from, to *Node, request string) {
	t.Helper()
	if got, err := busyEcho.Call(t.Context(), from, to.ID(), request); err != nil || got != request {
		t.Fatalf("got %.20q, %v", got, err)
	}
}

func TestBusyCallsShareAStreamAndThenLetItGo(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{overTCP, overQUIC} {
		server, caller := busyPair(t, transport)
		const calls = 1500
		seen := map[string]bool{}
		for range calls { // together they are more than a peer's calls may hold
			callBusy(t, caller, server, strings.Repeat("x", limits.GossipBytes-16))
			for _, s := range busyStreams(caller) {
				seen[s.ID()] = true
			}
		}
		if len(seen) == 0 || len(seen) > 1 {
			t.Errorf("%d calls took %d streams", calls, len(seen))
		}
		eventually(t, "the stream is closed", func() bool { return len(busyStreams(caller))+len(busyStreams(server)) == 0 })
	}
}

func TestACallSurvivesABrokenSpare(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{overTCP, overQUIC} {
		server, caller := busyPair(t, transport)
		callBusy(t, caller, server, "first")
		for _, s := range busyStreams(server) {
			_ = s.Reset()
		}
		callBusy(t, caller, server, "second")
		for _, s := range busyStreams(server) {
			_ = s.Close()
		}
		callBusy(t, caller, server, strings.Repeat("x", limits.StreamBytes/2))
	}
}

func TestARefusalEndsItsStream(t *testing.T) {
	t.Parallel()
	server, caller := busyPair(t, overTCP)
	s := must.Get(caller.host.NewStream(t.Context(), server.host.ID(), busyEcho.protocol()))
	must.Do(writeFrame(s, []byte{0xff}))
	must.Get(readFrame(s, limits.StreamBytes))
	_ = writeFrame(s, codec.MustMarshal("good")) // the other side may have closed already
	if response, err := readFrame(s, limits.StreamBytes); err == nil {
		t.Errorf("a call after a refusal got %q", response)
	}
}
