package store

import (
	"context"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// PeerHints are the addresses of some members that the node was last connected to.
const PeerHints Setting[[]string] = "peer_hints"

// LastEntry returns the end of the stored copy of a coordinator's log.
func (s LedgerStore) LastEntry(ctx context.Context, coordinator string) (task.Signed, error) {
	return first(sqlite.Column[[]byte](ctx, s.db, `SELECT signed FROM ledger WHERE coordinator = ? ORDER BY seq DESC LIMIT 1`, coordinator))
}
