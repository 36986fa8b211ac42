package store

import (
	"context"
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// Trust lists the keys that may sign receipts, as far as this node knows: the given coordinators and
// miners, every miner that has been judged, and the admitted auditors.
func (s HistoryStore) Trust(ctx context.Context, coordinators, miners []string) (*attest.Trust, error) {
	judged, err := sqlite.Column[string](ctx, s.db, `SELECT DISTINCT miner FROM standings ORDER BY miner`)
	if err != nil {
		return nil, err
	}
	auditors, err := PolicyStore(s).Auditors(ctx)
	if err != nil {
		return nil, err
	}

	groups := []struct {
		role attest.Role
		ids  []string
	}{
		{attest.RoleCoordinator, coordinators},
		{attest.RoleMiner, slices.Concat(miners, judged)},
		{attest.RoleAuditor, auditors},
	}

	var keys []attest.TrustedKey
	for _, group := range groups {
		for _, id := range group.ids {
			key, err := task.PublicKey(id)
			if err != nil {
				return nil, err
			}
			keys = append(keys, attest.TrustedKey{SignerID: id, Role: group.role, PublicKey: key})
		}
	}
	return attest.NewTrust(keys...)
}
