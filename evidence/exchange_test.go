package evidence

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/ipfs/go-cid"
	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"

	"github.com/minerd/minerd/internal/base/must"
)

// newExchange starts a real host on loopback.
func newExchange(t *testing.T, inGroup func(node, group string) bool) *Exchange {
	h := must.Get(libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"), libp2p.Transport(tcp.NewTCPTransport),
		libp2p.DisableMetrics()))
	e := NewExchange(h, newStore(t, StoreOptions{}), inGroup)
	t.Cleanup(func() { _, _ = e.Close(), h.Close() })
	return e
}

func (e *Exchange) id() string { return e.host.ID().String() }

func connect(t *testing.T, a, b *Exchange) {
	must.Do(a.host.Connect(t.Context(), peer.AddrInfo{ID: b.host.ID(), Addrs: b.host.Addrs()}))
}

func fetches(t *testing.T, e *Exchange, tree *Tree) {
	t.Helper()
	if got, err := e.Fetch(t.Context(), tree.Root()); err != nil || !reflect.DeepEqual(got, tree) {
		t.Errorf("cannot fetch: %v", err)
	}
}

func TestOnlyReadersGetBlocks(t *testing.T) {
	t.Parallel()
	reader, auditor, stranger := newExchange(t, nil), newExchange(t, nil), newExchange(t, nil)
	refused := make(chan struct{}, 64)
	holder := newExchange(t, func(node, group string) bool {
		if node == stranger.id() && group == "auditors" {
			refused <- struct{}{}
		}
		return node == auditor.id() && group == "auditors"
	})
	private, public := noise(1, 600<<10, noise(2, 10)), noise(3, 10)
	put(t, holder.store, private, epoch, reader.id(), "auditors")
	put(t, holder.store, public, epoch, Anyone)
	for _, e := range []*Exchange{reader, auditor, stranger} {
		connect(t, e, holder)
		fetches(t, e, public)
	}
	fetches(t, reader, private)
	fetches(t, auditor, private)

	// Knowing an inner block's CID is no help either. The second refusal shows that the first brought nothing.
	for _, block := range private.Blocks()[:2] {
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			<-refused
			<-refused
			cancel()
		}()
		if _, err := stranger.Fetch(ctx, block.CID); !errors.Is(err, ErrNotFound) || !errors.Is(err, context.Canceled) {
			t.Errorf("a stranger: %v", err)
		}
	}
}

func TestFetchOutlastsARefusal(t *testing.T) {
	t.Parallel()
	asked, tree := make(chan struct{}), noise(1, 300<<10)
	notice := sync.OnceFunc(func() { close(asked) })
	reader, holder := newExchange(t, nil), newExchange(t, func(string, string) bool { notice(); return false })
	put(t, holder.store, tree, epoch, "others")
	connect(t, reader, holder)
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { fetches(t, reader, tree) })
	}
	<-asked
	must.Do(holder.store.Grant(t.Context(), []cid.Cid{tree.Root()}, reader.id()))
	wg.Wait()
}

func TestFetchUsesAPeerThatConnectsLater(t *testing.T) {
	t.Parallel()
	reader, holder, tree := newExchange(t, nil), newExchange(t, nil), noise(1, 300<<10)
	put(t, holder.store, tree, epoch, Anyone)
	var wg sync.WaitGroup
	wg.Go(func() { fetches(t, reader, tree) })
	for poll, deadline := time.Tick(time.Millisecond),
		time.Now().Add(fetchPatience); len(reader.swap.GetWantlist()) == 0; <-poll {
		if time.Now().After(deadline) {
			t.Error("the fetch never began")
			break
		}
	}
	connect(t, holder, reader)
	wg.Wait()
}

func TestFetchGetsAroundDamage(t *testing.T) {
	t.Parallel()
	reader, a, b, tree := newExchange(t, nil), newExchange(t, nil), newExchange(t, nil), noise(1, 300<<10)
	for _, e := range []*Exchange{reader, a, b} {
		put(t, e.store, tree, epoch, Anyone)
	}
	fetches(t, reader, tree) // with no peer yet
	for _, block := range tree.Blocks() {
		damage(t, reader.store, block.CID)
	}
	damage(t, a.store, tree.Blocks()[1].CID)
	damage(t, b.store, tree.Blocks()[2].CID)
	connect(t, reader, a)
	connect(t, reader, b)
	fetches(t, reader, tree)
}
