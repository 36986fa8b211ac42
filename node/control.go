package node

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// connectTime is how long a node that has just started waits for its first peers.
const connectTime = 10 * time.Second

// Fetch returns evidence from the node's own store or, as far as they allow, from its peers.
func (n *Node) Fetch(ctx context.Context, root cid.Cid) (*evidence.Tree, error) {
	return n.exchange.Fetch(ctx, root)
}

// CatchUp returns once the node's auditor has been through every record published so far.
func (n *Node) CatchUp(ctx context.Context) error {
	if n.auditor == nil {
		return errors.New("the node that runs in this folder is not an auditor; add that role, or audit from another folder")
	}
	for _, id := range n.auditor.Coordinators {
		routine.While(ctx, func() bool { return !n.net.Connected(id) && time.Since(n.started) < connectTime })
	}
	return n.auditor.CatchUp(ctx)
}

// startControl lets commands on this machine use the node's connections. Two hosts cannot share
// a key, so they could not make their own. The token is in a file that only the owner can read.
func (n *Node) startControl() error {
	listener, err := new(net.ListenConfig).Listen(n.group.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	port := &datadir.Control{Version: 1, URL: "http://" + listener.Addr().String(), Token: rand.Text()}
	mux := http.NewServeMux()
	handle := func(pattern string, fn func(http.ResponseWriter, *http.Request) error) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+port.Token)) != 1 {
				http.Error(w, "wrong token", http.StatusUnauthorized)
			} else if err := fn(w, r); err != nil {
				http.Error(w, err.Error(), http.StatusConflict)
			}
		})
	}
	handle("GET /status", func(w http.ResponseWriter, _ *http.Request) error { return json.NewEncoder(w).Encode(n.Status()) })
	handle("/accounts/{coordinator}/", n.serveDesk)
	handle("POST /audit", func(_ http.ResponseWriter, r *http.Request) error { return n.CatchUp(r.Context()) })
	handle("GET /evidence/{cid}", func(w http.ResponseWriter, r *http.Request) error {
		root, err := evidence.ParseCID(r.PathValue("cid"))
		if err != nil {
			return err
		}
		tree, err := n.Fetch(r.Context(), root)
		if err != nil {
			return err
		}
		return tree.WriteCAR(w)
	})
	n.serve(listener, mux)
	if err := n.folder.SetControl(port); err != nil {
		return err
	}
	n.closers = append(n.closers, func() error { return n.folder.SetControl(nil) })
	return nil
}

// CatchUp is [Node.CatchUp] for the node that runs in c.Dir, in this process or another.
func CatchUp(ctx context.Context, c Config) error {
	port, err := control(c)
	if err == nil {
		_, err = port.Do(ctx, http.MethodPost, "/audit", nil)
	}
	return err
}

// Fetch gets evidence with the rights of the node in c.Dir: through that node if it is running,
// and otherwise by connecting as it for a moment.
func Fetch(ctx context.Context, c Config, root cid.Cid) (tree *evidence.Tree, err error) {
	err = Visit(ctx, c, func(url, token string) error {
		data, err := client.Client{URL: url, Key: token}.Do(ctx, http.MethodGet, "/evidence/"+root.String(), nil)
		if err != nil {
			return err
		}
		_, blocks, err := evidence.ReadCAR(bytes.NewReader(data))
		if err == nil {
			tree, err = evidence.Assemble(root, blocks)
		}
		return err
	})
	return tree, err
}

// Visit calls fn with the control port of the node in c.Dir, which is for minerd's own commands.
// If the node is not running, it connects for that long, without taking up its roles.
func Visit(ctx context.Context, c Config, fn func(url, token string) error) (err error) {
	port, err := control(c)
	if errors.Is(err, ErrStopped) {
		c.Network.Listen = []string{"127.0.0.1:0"}
		c.Network.PortMapping = false
		c.Engine.Kind = EngineNone
		c.Roles = slices.DeleteFunc(slices.Clone(c.Roles), func(role string) bool { return role != RoleCoordinator })
		var n *Node
		if n, err = start(ctx, c, Options{}, false); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, n.Close()) }()
		port, err = control(c)
	}
	if err != nil {
		return err
	}
	return fn(port.URL, port.Key)
}
