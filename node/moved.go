package node

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

// checkMoved notices a data folder that is new, moved or restored, and makes it safe to use the key there. It checks
// that no other process uses the key, and tells the roles if the key may have signed more than the database holds.
//
// The new place is stored last, so after a crash halfway the next start does all of this again.
func (n *Node) checkMoved(ctx context.Context, _ Options) error {
	was, err := store.Home.Get(ctx, n.store)
	if err != nil {
		return err
	}
	if was.Node != "" && was.Node != n.ID() {
		return fmt.Errorf("%s belongs to node %s, but %s is the key of %s; "+
			"move that key aside, and put the right one back with `minerd restore --keys-only`",
			n.folder.Path(datadir.StoreFile), was.Node, datadir.KeyFile, n.ID())
	}

	restored, err := n.folder.Restored()
	if err != nil {
		return err
	}
	here, err := n.place()
	if err != nil {
		return err
	}
	if was == here && restored == nil {
		return nil
	}

	if err := n.refuseDuplicate(ctx); err != nil {
		return err
	}
	if err := n.warnRoles(ctx, was, restored); err != nil {
		return err
	}

	if err := store.Home.Set(ctx, n.store, here); err != nil {
		return err
	}
	if restored == nil {
		return nil
	}
	return os.Remove(n.folder.Path(datadir.RestoredFile))
}

// place returns where the node runs now.
func (n *Node) place() (store.Place, error) {
	host, _ := os.Hostname() // Without a host name, only the folder's path can show a move.
	dir, err := filepath.EvalSymlinks(n.config.Dir)
	if err != nil {
		return store.Place{}, err
	}
	return store.Place{Node: n.ID(), Host: host, Dir: dir}, nil
}

// warnRoles leaves word in the database, for the miner and the coordinator, if it may lack things that they signed.
func (n *Node) warnRoles(ctx context.Context, was store.Place, restored *datadir.Manifest) error {
	copied := was.Node != "" || restored != nil
	if copied || n.ranBefore {
		if err := miner.SuspectRestore(ctx, n.store); err != nil {
			return err
		}
	}

	wasCoordinator := restored != nil && slices.Contains(restored.Roles, RoleCoordinator)
	if copied && (n.config.Has(RoleCoordinator) || wasCoordinator) {
		return n.recordDoubt(ctx, restored)
	}
	return nil
}
