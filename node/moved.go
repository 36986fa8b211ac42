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

// settle makes it safe to use the key with this database: nobody else has the key in use, and the roles
// know if it may have signed more than the database holds. A crash halfway leaves the same to do again.
func (n *Node) settle(ctx context.Context, _ Options) error {
	was, err := store.Home.Get(ctx, n.store)
	if err != nil {
		return err
	}
	if was.Node != "" && was.Node != n.ID() {
		return fmt.Errorf("%s belongs to node %s, but %s is the key of %s; move that key aside, and put the right one back with `minerd restore --keys-only`",
			n.folder.Path(datadir.StoreFile), was.Node, datadir.KeyFile, n.ID())
	}
	restored, err := n.folder.Restored()
	if err != nil {
		return err
	}
	host, _ := os.Hostname() // without one, the folder alone has to tell
	dir, err := filepath.EvalSymlinks(n.config.Dir)
	if err != nil {
		return err
	}
	here := store.Place{Node: n.ID(), Host: host, Dir: dir}
	if was == here && restored == nil {
		return nil
	}
	if err := n.refuseTwin(ctx); err != nil {
		return err
	}
	if was.Node != "" || restored != nil || n.ranBefore {
		if err := miner.SuspectRestore(ctx, n.store); err != nil {
			return err
		}
	}
	if was.Node != "" || restored != nil {
		if n.config.Has(RoleCoordinator) || restored != nil && slices.Contains(restored.Roles, RoleCoordinator) {
			if err := n.doubtBooks(ctx, restored); err != nil {
				return err
			}
		}
	}
	if err := store.Home.Set(ctx, n.store, here); err != nil || restored == nil {
		return err
	}
	return os.Remove(n.folder.Path(datadir.RestoredFile))
}
