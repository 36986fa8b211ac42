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

// A duplicate is a second process that runs with this node's key. This file looks for one by asking other members.

const (
	// duplicateSearchTime is the most that peers who do not answer add to the start of a copied folder.
	duplicateSearchTime = 5 * time.Second
	// duplicateInterval is how often a running node asks again.
	duplicateInterval = 30 * time.Second
	// membersToAsk is how many members a running node asks each time.
	membersToAsk = 3
)

func duplicateError(d *selfcheck.Duplicate, seenBy string) error {
	return fmt.Errorf("this node's key is in use by another minerd, running since %s and seen by %s: %w",
		d.StartedAt.Format(time.DateTime), seenBy, datadir.ErrDuplicate)
}

// refuseDuplicate looks for a duplicate before the key is used. A second connection under the node's key would take
// calls away from a process that is at work, so the question is asked under a temporary key.
func (n *Node) refuseDuplicate(ctx context.Context) error {
	addresses, err := n.addressesToAsk(ctx)
	if err != nil {
		return err
	}
	peers := selfcheck.Peers(addresses)
	if len(peers) == 0 {
		return nil
	}

	visitor, err := selfcheck.NewVisitor(n.folder.Membership)
	if err != nil {
		return err
	}
	defer visitor.Close()

	// The first peer that reports a duplicate ends the search, with the error as its cause.
	ctx, cancel := context.WithTimeout(ctx, duplicateSearchTime)
	defer cancel()
	ctx, endSearch := context.WithCancelCause(ctx)
	defer endSearch(nil)
	selfcheck.Reach(ctx, visitor, peers, func(i int, err error) {
		if err != nil {
			return
		}
		id := peers[i].ID.String()
		duplicate, _ := n.process.Duplicate(ctx, visitor, id) // A peer that does not answer proves nothing.
		if duplicate != nil {
			endSearch(duplicateError(duplicate, id))
		}
	})

	if cause := context.Cause(ctx); errors.Is(cause, datadir.ErrDuplicate) {
		return cause
	}
	return nil
}

// addressesToAsk returns the addresses of the peers that a duplicate would be connected to, and the node's own
// announced addresses, at which the duplicate itself may answer.
func (n *Node) addressesToAsk(ctx context.Context) ([]string, error) {
	hints, err := store.PeerHints.Get(ctx, n.store)
	if err != nil {
		return nil, err
	}
	announced, err := gossip.Dialable(n.ID(), n.config.Network.Announce)
	if err != nil {
		return nil, err
	}

	// Every member stays connected to the peers in its invite. Only a network's founder has no such peers.
	addresses := slices.Concat(n.folder.Membership.Bootstrap, n.config.Network.Bootstrap)
	if len(addresses) == 0 {
		addresses = hints
	}
	return append(addresses, announced...), nil
}

// watchForDuplicates catches two processes that had no peer in common when they started. The younger one stops.
func (n *Node) watchForDuplicates() {
	var joined routine.Signal
	n.net.OnMember(func(string) { joined.Raise() })
	n.group.Every(duplicateInterval, &joined, n.askAboutDuplicates)
}

func (n *Node) askAboutDuplicates(ctx context.Context) {
	members := n.pickMembersToAsk()
	for _, id := range members {
		limited, cancel := context.WithTimeout(ctx, duplicateSearchTime)
		duplicate, _ := n.process.Duplicate(limited, n.net, id) // A peer that does not answer proves nothing.
		cancel()
		if duplicate == nil {
			continue
		}

		if duplicate.Older {
			// Once the node's place is forgotten, its next start looks for the duplicate before it connects.
			forgetErr := store.Home.Set(ctx, n.store, store.Place{Node: n.ID()})
			n.halt(errors.Join(duplicateError(duplicate, id), forgetErr))
			return
		}
		n.log.Warn("a second minerd has started with this node's key, and will stop itself", "seen_by", id)
	}

	if len(members) > 0 {
		// Members may join by the hundred, and the pause lets one round cover many of them.
		routine.Sleep(ctx, time.Second)
	}
}

// pickMembersToAsk returns up to membersToAsk connected members: the node's coordinators, and then others at random.
func (n *Node) pickMembersToAsk() []string {
	peers := n.net.Peers()
	rand.Shuffle(len(peers), func(i, j int) { peers[i], peers[j] = peers[j], peers[i] })

	notConnected := func(id string) bool { return !slices.Contains(peers, id) }
	trusted := slices.DeleteFunc(coordinators(n.config, n.folder), notConnected)
	picked := datadir.Union(trusted, peers[:min(len(peers), membersToAsk)])
	return picked[:min(len(picked), membersToAsk)]
}
