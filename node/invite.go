package node

import (
	"context"
	"errors"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// maxInviteAddresses keeps an invite short enough to paste.
const maxInviteAddresses = 16

// Invite returns an invite to the network of the node in c.Dir, whether or not that node is running.
// Only a coordinator can invite an auditor, who may then read the prompts and answers of all its tasks.
func Invite(ctx context.Context, c Config, auditor bool) (string, error) {
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return "", err
	}
	own, err := ownAddresses(ctx, c, f.Key.ID())
	if err != nil {
		return "", err
	}

	m := f.Membership
	m.Coordinators = coordinators(c, f)
	m.Tickets = nil // If this node is an auditor, its own admission is not passed on.
	m.Bootstrap = datadir.Union(own, m.Bootstrap, c.Network.Bootstrap)
	if len(m.Bootstrap) == 0 {
		return "", errors.New("the node has no address to give yet: " +
			"start it first, or give it a fixed port in network.listen")
	}
	m.Bootstrap = m.Bootstrap[:min(len(m.Bootstrap), maxInviteAddresses)]

	if auditor {
		if !c.Has(RoleCoordinator) {
			return "", errors.New("only a coordinator can invite an auditor")
		}
		m.Tickets = map[string][]byte{f.Key.ID(): coordinator.AuditorTicket(f.Self())}
	}
	return m.Invite(), nil
}

// ownAddresses returns the addresses at which others reach the node in c.Dir: those that it announces, or else those
// that it listens on, or else those that it would listen on if it ran.
func ownAddresses(ctx context.Context, c Config, id string) ([]string, error) {
	status, err := StatusOf(ctx, c)
	switch {
	case len(c.Network.Announce) > 0:
		return gossip.Dialable(id, c.Network.Announce)
	case errors.Is(err, ErrStopped):
		return gossip.Dialable(id, c.ListenAddresses())
	case err != nil:
		return nil, err
	}
	return status.Addresses, nil
}
