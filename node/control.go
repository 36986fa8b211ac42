package node

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/ipfs/go-cid"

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
		return errors.New("the node that runs in this folder is not an auditor; " +
			"add that role, or audit from another folder")
	}

	for _, id := range n.auditor.Coordinators {
		stillConnecting := func() bool { return !n.net.Connected(id) && time.Since(n.started) < connectTime }
		routine.While(ctx, stillConnecting)
	}
	return n.auditor.CatchUp(ctx)
}

// startControl opens the control port, a small HTTP server on loopback. Two processes cannot connect under one key,
// so commands on this machine use the running node's connections through this port. The port's address and token go
// into a file that only the owner can read.
func (n *Node) startControl() error {
	listener, err := new(net.ListenConfig).Listen(n.group.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	port := &datadir.Control{Version: 1, URL: "http://" + listener.Addr().String(), Token: rand.Text()}

	mux := http.NewServeMux()
	mux.Handle("GET /status", requireToken(port.Token, n.serveStatus))
	mux.Handle("/accounts/{coordinator}/", requireToken(port.Token, n.serveAccount))
	mux.Handle("POST /audit", requireToken(port.Token, n.serveCatchUp))
	mux.Handle("GET /evidence/{cid}", requireToken(port.Token, n.serveEvidence))
	n.serve(listener, mux)

	if err := n.folder.SetControl(port); err != nil {
		return err
	}
	n.closers = append(n.closers, func() error { return n.folder.SetControl(nil) })
	return nil
}

// requireToken serves only the requests that carry the token, and answers any error with status 409.
func requireToken(token string, serve func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	want := []byte("Bearer " + token)
	return func(w http.ResponseWriter, r *http.Request) {
		got := []byte(r.Header.Get("Authorization"))
		if subtle.ConstantTimeCompare(got, want) != 1 {
			http.Error(w, "wrong token", http.StatusUnauthorized)
			return
		}
		if err := serve(w, r); err != nil {
			http.Error(w, err.Error(), http.StatusConflict)
		}
	}
}

func (n *Node) serveStatus(w http.ResponseWriter, _ *http.Request) error {
	return json.NewEncoder(w).Encode(n.Status())
}

func (n *Node) serveCatchUp(_ http.ResponseWriter, r *http.Request) error {
	return n.CatchUp(r.Context())
}

func (n *Node) serveEvidence(w http.ResponseWriter, r *http.Request) error {
	root, err := evidence.ParseCID(r.PathValue("cid"))
	if err != nil {
		return err
	}
	tree, err := n.Fetch(r.Context(), root)
	if err != nil {
		return err
	}
	return tree.WriteCAR(w)
}
