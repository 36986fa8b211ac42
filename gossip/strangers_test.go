package gossip

import (
	"io"
	"testing"

	"github.com/libp2p/go-libp2p/core/network"
)

func TestStrangerMayAskOnlySoMuch(t *testing.T) {
	t.Parallel()
	a, member := pair(t)
	a.OpenHost().SetStreamHandler("/ask", func(s network.Stream) {
		if _, err := io.Copy(io.Discard, s); err != nil {
			_ = s.Reset()
		} else {
			_, _ = s.Write([]byte("ok"))
			_ = s.Close()
		}
	})
	answered := func(from *Node, size int) bool {
		s, err := from.host.NewStream(t.Context(), a.host.ID(), "/ask")
		if err != nil {
			return false
		}
		defer s.Close()
		_, _ = s.Write(make([]byte, size))
		_ = s.CloseWrite()
		reply, _ := io.ReadAll(s)
		return string(reply) == "ok"
	}
	stranger := start(t, Config{Secret: []byte("another secret")}, a)
	eventually(t, "the stranger connects", func() bool {
		return a.host.Network().Connectedness(stranger.host.ID()) == network.Connected
	})
	if !answered(stranger, strangerBurst/2) || !answered(member, 16*strangerBurst) {
		t.Error("a modest stranger or a member was not answered")
	}
	cutOff(t, stranger, a, func() { answered(stranger, 4*strangerBurst) })
}
