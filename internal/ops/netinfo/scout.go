// Package netinfo looks at a network as a passing visitor, before joining it or beside a running node.
package netinfo

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

const (
	// callTime bounds a dial or a call.
	callTime = 15 * time.Second
	// recordTime allows a coordinator to load a large model and record its traces.
	recordTime = 10 * time.Minute
)

// Peer is a node that the scout has tried to reach.
type Peer struct {
	ID string
	// Bootstrap marks one of the invite or the settings, as opposed to one that the node has met.
	Bootstrap bool
	Err       error
	// Skew is how far this machine's clock is ahead of the peer's, and RoundTrip how long asking took.
	Skew, RoundTrip time.Duration
	// IP is where the peer saw the visitor come from, if it did.
	IP string
}

// Catalog is one coordinator's models.
type Catalog struct {
	// Coordinator is empty for the node's own.
	Coordinator string
	Models      []task.Model
	Err         error
}

// Visitor is a visit. It writes nothing, here or at any peer.
type Visitor struct {
	Net      *gossip.Node
	Peers    []Peer
	Catalogs []Catalog
	// Store is the node's database, or nil.
	Store *store.Store
}

// Visit contacts the members that the node in c.Dir would. self is that node's ID, or empty if there is none.
func Visit(ctx context.Context, c node.Config, m datadir.Membership, self string) (_ *Visitor, err error) {
	s := new(Visitor)
	if s.Net, err = selfcheck.NewVisitor(m); err != nil {
		return nil, err
	}
	var hints []string
	if self != "" && datadir.Exists(c.Dir, datadir.StoreFile) {
		if s.Store, err = (&datadir.Folder{Dir: c.Dir}).Store(ctx); err == nil {
			hints, err = store.PeerHints.Get(ctx, s.Store)
		}
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	s.reach(ctx, slices.Concat(m.Bootstrap, c.Network.Bootstrap), self, true)
	if len(s.Reached()) == 0 {
		s.reach(ctx, hints, self, false)
	}
	if s.Store != nil && c.Has(node.RoleCoordinator) {
		models, err := s.Store.Models(ctx)
		own := Catalog{Err: err}
		for _, model := range models {
			own.Models = append(own.Models, model.Model)
		}
		s.Catalogs = append(s.Catalogs, own)
	}
	for _, id := range datadir.Union(m.Coordinators, c.Network.Coordinators) {
		if id != self {
			s.Catalogs = append(s.Catalogs, s.greet(ctx, m.Network, id))
		}
	}
	return s, nil
}

// Close ends the visit.
func (s *Visitor) Close() error {
	if s.Store == nil {
		return s.Net.Close()
	}
	return errors.Join(s.Net.Close(), s.Store.Close())
}

// Reached returns the peers that answered.
func (s *Visitor) Reached() []Peer {
	return slices.DeleteFunc(slices.Clone(s.Peers), func(p Peer) bool { return p.Err != nil })
}

func (s *Visitor) reach(ctx context.Context, addresses []string, self string, bootstrap bool) {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	infos := selfcheck.Peers(addresses)
	peers := make([]Peer, len(infos))
	selfcheck.Reach(ctx, s.Net, infos, func(i int, err error) {
		peers[i] = (Peer{ID: infos[i].ID.String(), Bootstrap: bootstrap, Err: err})
		if err != nil {
			return
		}
		sent := time.Now()
		seen, err := calls.Probe.Call(ctx, s.Net, peers[i].ID, protocol.ProbeRequest{})
		peers[i].Err = err
		peers[i].IP = seen.IP
		peers[i].RoundTrip = time.Since(sent)
		peers[i].Skew = sent.Add(peers[i].RoundTrip / 2).Sub(time.UnixMilli(seen.Now))
	})
	s.Peers = append(s.Peers, slices.DeleteFunc(peers, func(p Peer) bool { return p.ID == self })...)
}

func (s *Visitor) greet(ctx context.Context, network, id string) Catalog {
	c := Catalog{Coordinator: id}
	if len(s.Reached()) == 0 {
		c.Err = errors.New("no member of the network answered")
	} else if c.Err = s.Net.Connect(id); c.Err == nil { // it may have moved, and the others know where
		var policy task.Policy
		policy, c.Err = calls.Greet(ctx, s.Net, protocol.Self{Network: network}, id, protocol.Greeting{})
		c.Models = policy.Models
	}
	return c
}

// DialBack reports whether a peer can connect to a TCP port of this machine.
func (s *Visitor) DialBack(ctx context.Context, p Peer, port uint16) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	seen, err := calls.Probe.Call(ctx, s.Net, p.ID, protocol.ProbeRequest{Port: port})
	return seen.Reached, err
}

// Traces returns the reference traces of one of a catalog's models.
func (s *Visitor) Traces(ctx context.Context, c Catalog, m task.Model) ([]protocol.Trace, error) {
	if c.Coordinator == "" {
		return reftrace.Get(ctx, s.Store, nil, m)
	}
	ctx, cancel := context.WithTimeout(ctx, recordTime)
	defer cancel()
	return calls.Reference.Call(ctx, s.Net, c.Coordinator, protocol.Weights{Digest: m.Digest})
}
