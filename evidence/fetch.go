package evidence

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/ipfs/boxo/bitswap/message"
	pb "github.com/ipfs/boxo/bitswap/message/pb"
	"github.com/ipfs/go-cid"
	"github.com/libp2p/go-libp2p/core/network"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// fetchPatience is how long Fetch waits for the next block. Bitswap by itself would wait for ever.
	fetchPatience = 20 * time.Second
	// firstReminder is the silence after which peers are asked again. It doubles each time.
	firstReminder = 500 * time.Millisecond
)

// Fetch returns the tree under root, taking from peers whatever the store lacks or holds damaged.
// It does not store the result. If no peer gives a block in time, the error wraps ErrNotFound,
// and also ctx's error if that is what ended the wait.
func (e *Exchange) Fetch(ctx context.Context, root cid.Cid) (*Tree, error) {
	f := &fetch{Exchange: e, root: root}
	defer f.reminders.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	return format.Collect(root, func(level []cid.Cid) ([]Block, error) { return f.getLevel(ctx, level) })
}

// fetch is one call of Fetch.
type fetch struct {
	*Exchange
	root      cid.Cid
	received  int // bytes
	reminders sync.WaitGroup
}

// getLevel returns the blocks of one level of the tree: from the store where it can, and otherwise from peers.
func (f *fetch) getLevel(ctx context.Context, level []cid.Cid) ([]Block, error) {
	var got []Block
	wanted := cid.NewSet()
	for _, c := range level {
		if b, err := f.store.Block(ctx, c); err == nil {
			got = append(got, b)
		} else {
			wanted.Add(c)
		}
	}
	if wanted.Len() == 0 {
		return got, nil
	}

	arrived, err := f.await(ctx, wanted)
	return append(got, arrived...), err
}

// await asks the connected peers for blocks, and waits until all have arrived.
func (f *fetch) await(ctx context.Context, wanted *cid.Set) (got []Block, _ error) {
	absent := fmt.Errorf("%w: no connected peer both holds %s and lets this node read it", ErrNotFound, f.root)
	arrivals, err := f.swap.GetBlocks(ctx, wanted.Keys())
	if err != nil && ctx.Err() == nil {
		return nil, err
	}

	giveUp := time.NewTimer(fetchPatience)
	defer giveUp.Stop()
	for silence := firstReminder; wanted.Len() > 0; {
		select {
		case b, ok := <-arrivals:
			if !ok && ctx.Err() == nil {
				return nil, absent
			}
			if !ok { // ctx has ended, which the last case reports
				arrivals = nil
				continue
			}

			f.received += len(b.RawData())
			if err := limits.Check("evidence bytes", f.received, limits.TreeBytes); err != nil {
				return nil, err
			}
			got = append(got, Block{CID: b.Cid(), Data: b.RawData()})
			wanted.Remove(b.Cid())
			giveUp.Reset(fetchPatience)
		case <-time.After(silence):
			f.remind(ctx, wanted.Keys())
			silence *= 2
		case <-giveUp.C:
			return nil, absent
		case <-ctx.Done():
			return nil, fmt.Errorf("%w: %w", absent, ctx.Err())
		}
	}
	return got, nil
}

// remind asks every peer again. Blocks are stored and access is granted as a task proceeds, so a peer may soon be able
// to serve a request that it has refused. But the peer forgets that request, and Bitswap repeats it only after
// 30 seconds.
func (f *fetch) remind(ctx context.Context, wanted []cid.Cid) {
	for _, p := range f.host.Network().Peers() {
		f.reminders.Go(func() {
			m := message.New(false)
			for _, c := range wanted {
				m.AddEntry(c, 1, pb.Message_Wantlist_Have, false)
			}
			_ = f.net.SendMessage(network.WithNoDial(ctx, "a reminder"), p, m) // another follows if need be
		})
	}
}
