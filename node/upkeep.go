package node

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/storage/store"
)

// upkeepInterval is how often old data is pruned and peers' addresses are saved.
const upkeepInterval = time.Minute

// watchEngine keeps the catalog up to date, and tells the miner when the engine's models change.
func (n *Node) watchEngine(ctx context.Context) {
	for routine.Sleep(ctx, catalogInterval) {
		changed := n.catalog.refresh(ctx)
		if changed && n.miner != nil {
			n.miner.Refresh()
		}
	}
}

// prune removes the evidence and records that are past their retention or over their quota.
func (n *Node) prune(ctx context.Context) {
	now := time.Now()
	retention := time.Duration(n.config.Evidence.Retention)
	recordQuota := int64(n.config.Evidence.Quota) / 4

	evidenceErr := n.evidence.Prune(ctx, now)
	recordsErr := n.store.Prune(ctx, now, retention, recordQuota)
	if err := errors.Join(evidenceErr, recordsErr); err != nil && ctx.Err() == nil {
		n.log.Warn("cannot tidy the data folder; is the disk full?", "error", err)
	}
}

// rememberPeers keeps the peers' addresses in the database, for the next start.
func (n *Node) rememberPeers() {
	var joined routine.Signal
	n.net.OnMember(func(string) { joined.Raise() })

	var saved []string
	n.group.Every(upkeepInterval, &joined, func(ctx context.Context) {
		hints := slices.Sorted(slices.Values(n.net.Hints()))
		if len(hints) == 0 || slices.Equal(hints, saved) {
			return
		}
		if err := store.PeerHints.Set(ctx, n.store, hints); err != nil {
			return // prune reports a full disk.
		}
		saved = hints

		// Members may join by the hundred, and the pause lets one write cover many of them.
		routine.Sleep(ctx, time.Second)
	})
}
