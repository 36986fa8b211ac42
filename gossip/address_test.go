package gossip

import (
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

func TestAddressForms(t *testing.T) {
	id := task.NewKey(task.Hash{1}).ID()
	for address, want := range map[string]string{
		"192.0.2.1:4780":          "/ip4/192.0.2.1/tcp/4780 /ip4/192.0.2.1/udp/4780/quic-v1",
		"localhost:1":             "/ip4/127.0.0.1/tcp/1 /ip4/127.0.0.1/udp/1/quic-v1",
		"[2001:db8::1]:1":         "/ip6/2001:db8::1/tcp/1 /ip6/2001:db8::1/udp/1/quic-v1",
		"rig.example:1":           "/dns/rig.example/tcp/1 /dns/rig.example/udp/1/quic-v1",
		"/ip6/2001:db8::1/tcp/80": "/ip6/2001:db8::1/tcp/80",
		"192.0.2.1:0":             "",
	} {
		got := must.Get(Dialable(id, []string{address}))
		if joined := strings.ReplaceAll(strings.Join(got, " "), "/p2p/"+id, ""); joined != want || CheckPeers(got) != nil {
			t.Errorf("%s: got %q", address, got)
		}
	}
	if got := strings.Join(must.Get(Dialable(id, []string{":4780"})), " "); strings.Contains(got, "/0.0.0.0/") ||
		!strings.Contains(got, "/127.0.0.1/") {
		t.Errorf("a wildcard: %s", got)
	}
	for _, address := range []string{
		"", "4780", "192.0.2.1", "192.0.2.1:70000", "http://rig.example:1", "/ip4/192.0.2.1", "/ip4/192.0.2.1/udp/1",
		"/ip4/192.0.2.1/tcp/1/p2p/" + id,
	} {
		if CheckAddresses([]string{address}) == nil {
			t.Errorf("%q was accepted", address)
		}
	}
	if CheckPeers([]string{"/ip4/192.0.2.1/tcp/1"}) == nil {
		t.Error("a peer without an ID was accepted")
	}
}
