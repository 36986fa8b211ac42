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

// Peer is a node that a Visitor has tried to reach.
type Peer struct {
	ID string
	// Bootstrap marks a peer that the invite or the settings name. The other peers are ones that the node has met.
	Bootstrap bool
	Err       error
	// Skew is how far this machine's clock is ahead of the peer's, and RoundTrip how long asking took.
	Skew, RoundTrip time.Duration
	// IP is where the peer saw the visitor come from, if it did.
	IP string
}

// Catalog is one coordinator's models.
type Catalog struct {
	// Coordinator is empty for the node's own catalog.
	Coordinator string
	Models      []task.Model
	Err         error
}

// Visitor is a passing connection to a network, with what it has learnt. It writes nothing, here or at any peer.
type Visitor struct {
	Net      *gossip.Node
	Peers    []Peer
	Catalogs []Catalog
	// Store is the node's database, or nil.
	Store *store.Store
}

// Visit contacts the members that the node in c.Dir would contact. self is that node's ID, or empty if there is none.
func Visit(ctx context.Context, c node.Config, m datadir.Membership, self string) (*Visitor, error) {
	net, err := selfcheck.NewVisitor(m)
	if err != nil {
		return nil, err
	}
	v := &Visitor{Net: net}

	var hints []string
	if self != "" && datadir.Exists(c.Dir, datadir.StoreFile) {
		hints, err = v.openStore(ctx, c.Dir)
		if err != nil {
			return nil, errors.Join(err, v.Close())
		}
	}

	v.reach(ctx, slices.Concat(m.Bootstrap, c.Network.Bootstrap), self, true)
	if len(v.Reached()) == 0 {
		v.reach(ctx, hints, self, false)
	}

	if v.Store != nil && c.Has(node.RoleCoordinator) {
		v.Catalogs = append(v.Catalogs, v.ownCatalog(ctx))
	}
	for _, id := range datadir.Union(m.Coordinators, c.Network.Coordinators) {
		if id != self {
			v.Catalogs = append(v.Catalogs, v.fetchCatalog(ctx, m.Network, id))
		}
	}
	return v, nil
}

// openStore opens the node's database, and returns the addresses of peers that the node has met.
func (v *Visitor) openStore(ctx context.Context, dir string) (hints []string, err error) {
	folder := datadir.Folder{Dir: dir}
	v.Store, err = folder.Store(ctx)
	if err != nil {
		return nil, err
	}
	return store.PeerHints.Get(ctx, v.Store)
}

func (v *Visitor) ownCatalog(ctx context.Context) Catalog {
	models, err := v.Store.Models(ctx)
	own := Catalog{Err: err}
	for _, model := range models {
		own.Models = append(own.Models, model.Model)
	}
	return own
}

// Close ends the visit.
func (v *Visitor) Close() error {
	if v.Store == nil {
		return v.Net.Close()
	}
	return errors.Join(v.Net.Close(), v.Store.Close())
}

// Reached returns the peers that answered.
func (v *Visitor) Reached() []Peer {
	return slices.DeleteFunc(slices.Clone(v.Peers), func(p Peer) bool { return p.Err != nil })
}

// reach dials some peers and probes each one. It adds them all to v.Peers, except for self.
func (v *Visitor) reach(ctx context.Context, addresses []string, self string, bootstrap bool) {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()

	infos := selfcheck.Peers(addresses)
	peers := make([]Peer, len(infos))
	selfcheck.Reach(ctx, v.Net, infos, func(i int, err error) {
		peers[i] = Peer{ID: infos[i].ID.String(), Bootstrap: bootstrap, Err: err}
		if err == nil {
			v.probe(ctx, &peers[i])
		}
	})

	others := slices.DeleteFunc(peers, func(p Peer) bool { return p.ID == self })
	v.Peers = append(v.Peers, others...)
}

// probe asks a peer for its time and for the visitor's address, and fills in p.
func (v *Visitor) probe(ctx context.Context, p *Peer) {
	sent := time.Now()
	seen, err := calls.Probe.Call(ctx, v.Net, p.ID, protocol.ProbeRequest{})
	p.Err = err
	p.IP = seen.IP
	p.RoundTrip = time.Since(sent)

	// The peer is taken to have read its clock halfway through the call.
	halfway := sent.Add(p.RoundTrip / 2)
	p.Skew = halfway.Sub(time.UnixMilli(seen.Now))
}

// fetchCatalog asks a coordinator for its models.
func (v *Visitor) fetchCatalog(ctx context.Context, network, id string) Catalog {
	if len(v.Reached()) == 0 {
		return Catalog{Coordinator: id, Err: errors.New("no member of the network answered")}
	}

	// The coordinator may have moved, in which case the other members know its address.
	if err := v.Net.Connect(id); err != nil {
		return Catalog{Coordinator: id, Err: err}
	}
	policy, err := calls.Greet(ctx, v.Net, protocol.Self{Network: network}, id, protocol.Greeting{})
	return Catalog{Coordinator: id, Models: policy.Models, Err: err}
}

// DialBack reports whether a peer can connect to a TCP port of this machine.
func (v *Visitor) DialBack(ctx context.Context, p Peer, port uint16) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	seen, err := calls.Probe.Call(ctx, v.Net, p.ID, protocol.ProbeRequest{Port: port})
	return seen.Reached, err
}

// Traces returns the reference traces of one of a catalog's models.
func (v *Visitor) Traces(ctx context.Context, c Catalog, m task.Model) ([]protocol.Trace, error) {
	if c.Coordinator == "" {
		return reftrace.Get(ctx, v.Store, nil, m)
	}
	ctx, cancel := context.WithTimeout(ctx, recordTime)
	defer cancel()
	return calls.Reference.Call(ctx, v.Net, c.Coordinator, protocol.Weights{Digest: m.Digest})
}
