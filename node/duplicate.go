package node

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

const (
	// twinSearchTime is the most that peers who do not answer add to the start of a copied folder.
	twinSearchTime = 5 * time.Second
	// twinInterval is how often a running node asks again, and twinWitnesses how many members.
	twinInterval  = 30 * time.Second
	twinWitnesses = 3
)

func twinError(t *selfcheck.Duplicate, seenBy string) error {
	return fmt.Errorf("this node's key is in use by another minerd, running since %s and seen by %s: %w", t.StartedAt.Format(time.DateTime), seenBy, datadir.ErrTwin)
}

// refuseTwin looks for a twin before the key is used. It asks under another, since a second connection
// under this one would take calls away from a node that is at work.
func (n *Node) refuseTwin(ctx context.Context) error {
	hints, err := store.PeerHints.Get(ctx, n.store)
	if err != nil {
		return err
	}
	announced, err := gossip.Dialable(n.ID(), n.config.Network.Announce)
	if err != nil {
		return err
	}
	// Every member is connected to those of its invite. Only a network's founder has none.
	addresses := slices.Concat(n.folder.Membership.Bootstrap, n.config.Network.Bootstrap)
	if len(addresses) == 0 {
		addresses = hints
	}
	peers := selfcheck.Peers(append(addresses, announced...))
	if len(peers) == 0 {
		return nil
	}
	visitor, err := selfcheck.NewVisitor(n.folder.Membership)
	if err != nil {
		return err
	}
	defer visitor.Close()
	ctx, cancel := context.WithTimeout(ctx, twinSearchTime)
	defer cancel()
	ctx, found := context.WithCancelCause(ctx)
	defer found(nil)
	selfcheck.Reach(ctx, visitor, peers, func(i int, err error) {
		if id := peers[i].ID.String(); err == nil {
			if twin, _ := n.process.Duplicate(ctx, visitor, id); twin != nil { // a silent peer shows nothing
				found(twinError(twin, id))
			}
		}
	})
	if cause := context.Cause(ctx); errors.Is(cause, datadir.ErrTwin) {
		return cause
	}
	return nil
}

// watchForTwins catches those that met no common peer as they started. The younger one stops.
func (n *Node) watchForTwins() {
	var joined routine.Signal
	n.net.OnMember(func(string) { joined.Raise() })
	n.group.Every(twinInterval, &joined, func(ctx context.Context) {
		peers := n.net.Peers()
		rand.Shuffle(len(peers), func(i, j int) { peers[i], peers[j] = peers[j], peers[i] })
		trusted := slices.DeleteFunc(coordinators(n.config, n.folder), func(id string) bool { return !slices.Contains(peers, id) })
		peers = datadir.Union(trusted, peers[:min(len(peers), twinWitnesses)])
		for _, id := range peers[:min(len(peers), twinWitnesses)] {
			limited, cancel := context.WithTimeout(ctx, twinSearchTime)
			twin, _ := n.process.Duplicate(limited, n.net, id) // a silent peer shows nothing
			cancel()
			if twin != nil && twin.Elder {
				// With its home forgotten, the next start looks for the twin before it connects.
				n.halt(errors.Join(twinError(twin, id), store.Home.Set(ctx, n.store, store.Place{Node: n.ID()})))
				return
			} else if twin != nil {
				n.log.Warn("a second minerd has started with this node's key, and will stop itself", "seen_by", id)
			}
		}
		if len(peers) > 0 {
			routine.Sleep(ctx, time.Second) // members may join by the hundred
		}
	})
}
