package evidence

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ipfs/boxo/bitswap"
	"github.com/ipfs/boxo/bitswap/client"
	"github.com/ipfs/boxo/bitswap/network/bsnet"
	blocks "github.com/ipfs/go-block-format"
	"github.com/ipfs/go-cid"
	ipld "github.com/ipfs/go-ipld-format"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/internal/base/limits"
)

// fetchPatience is how long Fetch waits for the next block. Bitswap by itself would wait for ever.
const fetchPatience = 20 * time.Second

// Exchange serves a Store over Bitswap to each tree's readers, and fetches from connected peers.
// To anyone else a block looks absent.
type Exchange struct {
	store *Store
	swap  *bitswap.Bitswap
}

// NewExchange starts an exchange on a host. inGroup says whether a node belongs to a group that
// was given as a reader; it may be nil.
func NewExchange(h host.Host, store *Store, inGroup func(node, group string) bool) *Exchange {
	allowed := func(p peer.ID, c cid.Cid) bool {
		readers, err := store.Readers(context.Background(), c)
		node := p.String()
		return err == nil && slices.ContainsFunc(readers, func(reader string) bool {
			return reader == Anyone || reader == node || inGroup != nil && inGroup(node, reader)
		})
	}
	swap := bitswap.New(context.Background(), bsnet.NewFromIpfsHost(h), nil, served{store},
		bitswap.WithPeerBlockRequestFilter(allowed),
		// Most trees are one block: sending it at once saves a round trip.
		bitswap.WithWantHaveReplaceSize(2*inlineBytes),
		bitswap.EngineBlockstoreWorkerCount(4),
		bitswap.WithoutDuplicatedBlockStats(),
		// Access is granted as a task proceeds, so a refusal is worth asking about again soon.
		bitswap.ProviderSearchDelay(500*time.Millisecond),
		bitswap.RebroadcastDelay(2*time.Second),
		bitswap.WithClientOption(client.BroadcastControlEnable(false)),
	)
	return &Exchange{store: store, swap: swap}
}

// Close stops the exchange, but not its host or store.
func (e *Exchange) Close() error { return e.swap.Close() }

// Fetch returns the tree under root, taking from peers whatever the store lacks or holds damaged.
// It does not store the result.
func (e *Exchange) Fetch(ctx context.Context, root cid.Cid) (*Tree, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	budget := limits.TreeBytes
	return Collect(root, func(level []cid.Cid) ([]Block, error) {
		var got []Block
		var wanted []cid.Cid
		for _, c := range level {
			if b, err := e.store.Block(ctx, c); err == nil {
				got = append(got, b)
			} else {
				wanted = append(wanted, c)
			}
		}
		if len(wanted) == 0 {
			return got, nil
		}
		arrivals, err := e.swap.GetBlocks(ctx, wanted)
		if err != nil {
			return nil, err
		}
		for range wanted {
			var b blocks.Block
			select {
			case b = <-arrivals:
			case <-time.After(fetchPatience):
			}
			if b == nil {
				return nil, fmt.Errorf("%w: no connected peer both holds %s and lets this node read it", ErrNotFound, root)
			}
			if budget -= len(b.RawData()); budget < 0 {
				return nil, limits.Check("evidence bytes", limits.TreeBytes-budget, limits.TreeBytes)
			}
			got = append(got, Block{CID: b.Cid(), Data: b.RawData()})
		}
		return got, nil
	})
}

// served shows a Store to Bitswap, which only reads from it.
type served struct{ store *Store }

func (s served) Get(ctx context.Context, c cid.Cid) (blocks.Block, error) {
	b, err := s.store.Block(ctx, c)
	if errors.Is(err, ErrNotFound) || errors.Is(err, ErrCorrupt) {
		return nil, ipld.ErrNotFound{Cid: c}
	} else if err != nil {
		return nil, err
	}
	return blocks.NewBlockWithCid(b.Data, c)
}

func (s served) GetSize(ctx context.Context, c cid.Cid) (int, error) {
	b, err := s.Get(ctx, c)
	if err != nil {
		return -1, err
	}
	return len(b.RawData()), nil
}

func (s served) Has(ctx context.Context, c cid.Cid) (bool, error) {
	_, err := s.Get(ctx, c)
	if ipld.IsNotFound(err) {
		return false, nil
	}
	return err == nil, err
}

func (served) Put(context.Context, blocks.Block) error       { return errors.ErrUnsupported }
func (served) PutMany(context.Context, []blocks.Block) error { return errors.ErrUnsupported }
func (served) DeleteBlock(context.Context, cid.Cid) error    { return errors.ErrUnsupported }
func (served) AllKeysChan(context.Context) (<-chan cid.Cid, error) {
	return nil, errors.ErrUnsupported
}
