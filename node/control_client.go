package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// This file has the calls that a command makes to the control port of a running node. control.go serves them.

// ErrStopped means that no node is running in a data folder.
var ErrStopped = errors.New("the node is not running")

// controlClient returns a client of the control port of the node in c.Dir, or an error that wraps [ErrStopped].
func controlClient(c Config) (client.Client, error) {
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
func StatusOf(ctx context.Context, c Config) (Status, error) {
	port, err := controlClient(c)
	if err != nil {
		return Status{}, err
	}

	var status Status
	err = port.JSON(ctx, http.MethodGet, "/status", nil, &status)
	return status, err
}

// CatchUp is [Node.CatchUp] for the node that runs in c.Dir, in this process or another.
func CatchUp(ctx context.Context, c Config) error {
	port, err := controlClient(c)
	if err != nil {
		return err
	}
	_, err = port.Do(ctx, http.MethodPost, "/audit", nil)
	return err
}

// Fetch gets evidence with the rights of the node in c.Dir. It asks through that node if the node is running,
// and otherwise connects under the node's key for a moment.
func Fetch(ctx context.Context, c Config, root cid.Cid) (*evidence.Tree, error) {
	var tree *evidence.Tree
	err := Visit(ctx, c, func(url, token string) error {
		port := client.Client{URL: url, Key: token}
		car, err := port.Do(ctx, http.MethodGet, "/evidence/"+root.String(), nil)
		if err != nil {
			return err
		}

		_, blocks, err := evidence.ReadCAR(bytes.NewReader(car))
		if err != nil {
			return err
		}
		tree, err = evidence.Assemble(root, blocks)
		return err
	})
	return tree, err
}

// Visit calls fn with the control port of the node in c.Dir. That port is for minerd's own commands.
// If the node is not running, Visit starts it for as long as fn takes, without its roles.
func Visit(ctx context.Context, c Config, fn func(url, token string) error) (err error) {
	port, err := controlClient(c)
	if errors.Is(err, ErrStopped) {
		var n *Node
		n, err = startWithoutRoles(ctx, c)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, n.Close()) }()
		port, err = controlClient(c)
	}
	if err != nil {
		return err
	}
	return fn(port.URL, port.Key)
}

func startWithoutRoles(ctx context.Context, c Config) (*Node, error) {
	c.Network.Listen = []string{"127.0.0.1:0"}
	c.Network.PortMapping = false
	c.Engine.Kind = EngineNone
	// A coordinator keeps the name of its role, so that its ledger is opened.
	c.Roles = slices.DeleteFunc(slices.Clone(c.Roles), func(role string) bool { return role != RoleCoordinator })
	return start(ctx, c, Options{}, false)
}
