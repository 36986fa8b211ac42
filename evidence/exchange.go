package evidence

import (
	"context"
	"errors"
	"slices"

	"github.com/ipfs/boxo/bitswap"
	"github.com/ipfs/boxo/bitswap/client"
	"github.com/ipfs/boxo/bitswap/network"
	"github.com/ipfs/boxo/bitswap/network/bsnet"
	blocks "github.com/ipfs/go-block-format"
	"github.com/ipfs/go-cid"
	ipld "github.com/ipfs/go-ipld-format"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/minerd/minerd/evidence/format"
)

// Exchange serves a Store over Bitswap to each tree's readers, and fetches from connected peers.
// To anyone else a block looks absent.
type Exchange struct {
	store *Store
	host  host.Host
	net   network.BitSwapNetwork
	swap  *bitswap.Bitswap
}

// NewExchange starts an exchange on a host. inGroup says whether a node belongs to a group that
// was given as a reader; it may be nil.
func NewExchange(h host.Host, store *Store, inGroup func(node, group string) bool) *Exchange {
	allowed := func(p peer.ID, c cid.Cid) bool {
		readers, err := store.Readers(context.Background(), c)
		if err != nil {
			return false
		}

		node := p.String()
		return slices.ContainsFunc(readers, func(reader string) bool {
			if reader == Anyone || reader == node {
				return true
			}
			return inGroup != nil && inGroup(node, reader)
		})
	}

	net := bsnet.NewFromIpfsHost(h)
	swap := bitswap.New(context.Background(), net, nil, served{store},
		bitswap.WithPeerBlockRequestFilter(allowed),
		// Most trees are one block: sending it at once saves a round trip.
		bitswap.WithWantHaveReplaceSize(2*format.InlineBytes),
		bitswap.EngineBlockstoreWorkerCount(4),
		bitswap.WithoutDuplicatedBlockStats(),
		bitswap.WithClientOption(client.BroadcastControlEnable(false)),
	)
	return &Exchange{store: store, host: h, net: net, swap: swap}
}

// Close stops the exchange, but not its host or store.
func (e *Exchange) Close() error { return e.swap.Close() }

// served shows a Store to Bitswap, which only reads from it.
type served struct{ store *Store }

func (s served) Get(ctx context.Context, c cid.Cid) (blocks.Block, error) {
	b, err := s.store.Block(ctx, c)
	if errors.Is(err, ErrNotFound) || errors.Is(err, ErrCorrupt) {
		return nil, ipld.ErrNotFound{Cid: c}
	}
	if err != nil {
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
