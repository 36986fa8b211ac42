package node

import (
	"errors"

	"github.com/minerd/minerd/internal/storage/datadir"
)

// Init creates a node in c.Dir, with a config file unless one is there, and returns c with its roles filled in.
// Without an invite, the node founds a network and is a coordinator by default. With an invite, the node is a miner
// by default, or an auditor if the invite is for one.
func Init(c Config, invite string) (Config, error) {
	membership := datadir.NewNetwork(c.Network.Open)
	defaultRole := RoleCoordinator
	if invite != "" {
		var err error
		membership, err = datadir.ParseInvite([]byte(invite))
		if err != nil {
			return c, err
		}
		defaultRole = membership.Role()
	}

	if len(c.Roles) == 0 {
		c.Roles = []string{defaultRole}
	}
	if invite == "" && !c.Has(RoleCoordinator) {
		return c, errors.New("a new network begins with a coordinator: " +
			"add that role, or join a network with --join INVITE")
	}
	if err := c.Validate(); err != nil {
		return c, err
	}

	f, err := datadir.Create(c.Dir, membership)
	if err != nil {
		return c, err
	}
	if datadir.Exists(c.Dir, datadir.ConfigFile) {
		return c, nil
	}

	// The file does not name its folder, so that the folder can be moved.
	written := c
	written.Dir = ""
	return c, datadir.WriteFile(f.Path(datadir.ConfigFile), written.TOML())
}

// Join makes the node in c.Dir a member by an invite, and creates the node if there is none. A further
// invite to the same network adds its coordinators to those that the node serves.
func Join(c Config, invite string) (Config, error) {
	membership, err := datadir.ParseInvite([]byte(invite))
	if err != nil {
		return c, err
	}

	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		return Init(c, invite)
	}
	if err != nil {
		return c, err
	}
	return c, f.Join(membership)
}

// coordinators returns the IDs of the coordinators that a node trusts.
func coordinators(c Config, f *datadir.Folder) []string {
	return f.Coordinators(c.Has(RoleCoordinator), c.Network.Coordinators)
}
