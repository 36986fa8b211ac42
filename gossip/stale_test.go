package gossip

import (
	"io"
	"strings"
	"sync/atomic"
	"testing"

	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

// lossy is a writer that can begin to lose everything.
type lossy struct {
	io.Writer
	dead *atomic.Bool
}

func (l lossy) Write(p []byte) (int, error) {
	if l.dead.Load() {
		return len(p), nil
	}
	return l.Writer.Write(p)
}

// cable returns an address that leads to a node once, until dead is set. It never tells the node of an end.
func cable(t *testing.T, to *Node, dead *atomic.Bool) string {
	listener := must.Get(manet.Listen(ma.StringCast(overTCP)))
	far := must.Get(manet.Dial(ma.StringCast(bare(to)[0])))
	t.Cleanup(func() { _, _ = listener.Close(), far.Close() })
	go func() {
		if near, err := listener.Accept(); err == nil {
			defer near.Close()
			go func() { _, _ = io.Copy(lossy{far, dead}, near) }()
			_, _ = io.Copy(lossy{near, dead}, far)
		}
	}()
	return listener.Multiaddr().String() + "/p2p/" + to.ID()
}

func TestDeadConnectionGivesWayToANewOne(t *testing.T) {
	t.Parallel()
	a, key, dead := start(t, Config{}), task.NewKey(task.Random()), new(atomic.Bool)
	joined := make(chan string, 8)
	a.OnMember(func(id string) { joined <- id })
	killed := start(t, Config{Key: key, Bootstrap: []string{cable(t, a, dead)}})
	receive(t, joined)
	old := a.host.Network().ConnsToPeer(killed.host.ID())[0]

	dead.Store(true)
	must.Do(killed.Close())
	restarted := start(t, Config{Key: key}, a)
	eventually(t, "the dead connection is closed", old.IsClosed) // by itself, it would outlast the test's patience
	eventually(t, "calls arrive", func() bool {
		got, _ := echo.Call(t.Context(), a, restarted.ID(), "x")
		return strings.HasSuffix(got, " x")
	})
}
