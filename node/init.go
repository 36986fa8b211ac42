package node

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// Init creates a node in c.Dir, with a config file unless one is there, and returns c with its roles filled in.
// Without an invite it founds a network and is a coordinator by default. With one it is a miner,
// or an auditor if the invite is for one.
func Init(c Config, invite string) (Config, error) {
	membership := datadir.NewNetwork(c.Network.Open)
	role := RoleCoordinator
	if invite != "" {
		var err error
		if membership, err = datadir.ParseInvite([]byte(invite)); err != nil {
			return c, err
		}
		role = membership.Role()
	}
	if len(c.Roles) == 0 {
		c.Roles = []string{role}
	}
	if invite == "" && !c.Has(RoleCoordinator) {
		return c, errors.New("a new network begins with a coordinator: add that role, or join a network with --join INVITE")
	}
	if err := c.Validate(); err != nil {
		return c, err
	}
	f, err := datadir.Create(c.Dir, membership)
	if err != nil || datadir.Exists(c.Dir, datadir.ConfigFile) {
		return c, err
	}
	written := c
	written.Dir = "" // the folder can then be moved
	return c, datadir.WriteFile(f.Path(datadir.ConfigFile), written.TOML())
}

// Join makes the node in c.Dir a member by an invite, and creates it if there is none. A further
// invite to the same network adds its coordinators to those that the node serves.
func Join(c Config, invite string) (Config, error) {
	membership, err := datadir.ParseInvite([]byte(invite))
	if err != nil {
		return c, err
	}
	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		return Init(c, invite)
	} else if err != nil {
		return c, err
	}
	return c, f.Join(membership)
}

// maxInviteAddresses keeps an invite short enough to paste.
const maxInviteAddresses = 16

// Invite returns an invite to the network of the node in c.Dir, whether or not that is running.
// Only a coordinator can invite an auditor, who may then read the prompts and answers of all its tasks.
func Invite(ctx context.Context, c Config, auditor bool) (string, error) {
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return "", err
	}
	var own []string
	status, err := StatusOf(ctx, c)
	switch {
	case len(c.Network.Announce) > 0:
		own, err = gossip.Dialable(f.Key.ID(), c.Network.Announce)
	case err == nil:
		own = status.Addresses
	case errors.Is(err, ErrStopped):
		own, err = gossip.Dialable(f.Key.ID(), c.ListenAddresses())
	}
	if err != nil {
		return "", err
	}
	m := f.Membership
	m.Coordinators = coordinators(c, f)
	m.Tickets = nil
	m.Bootstrap = datadir.Union(own, m.Bootstrap, c.Network.Bootstrap)
	if len(m.Bootstrap) == 0 {
		return "", errors.New("the node has no address to give yet: start it first, or give it a fixed port in network.listen")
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

// coordinators returns those that a node trusts.
func coordinators(c Config, f *datadir.Folder) []string {
	return f.Coordinators(c.Has(RoleCoordinator), c.Network.Coordinators)
}

// ErrStopped means that no node is running in a data folder.
var ErrStopped = errors.New("the node is not running")

func control(c Config) (client.Client, error) {
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return client.Client{}, err
	}
	port, err := f.Control()
	if err != nil {
		return client.Client{}, err
	}
	if port == nil {
		return client.Client{}, fmt.Errorf("%w in %s", ErrStopped, c.Dir)
	}
	return client.Client{URL: port.URL, Key: port.Token}, nil
}

// StatusOf asks the node that runs in c.Dir, in this process or another, for its status.
func StatusOf(ctx context.Context, c Config) (status Status, err error) {
	port, err := control(c)
	if err == nil {
		err = port.JSON(ctx, http.MethodGet, "/status", nil, &status)
	}
	return status, err
}
