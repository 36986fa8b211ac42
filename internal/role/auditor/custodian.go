package auditor

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
)

// serveUnlock decrypts this custodian's share of an encrypted case's key. The caller must be on a panel over that
// task, according to the custodian's own replay of the ledger.
func (a *Auditor) serveUnlock(ctx context.Context, from string, share protocol.Share) (protocol.Share, error) {
	f := a.views[share.Coordinator]
	if f == nil {
		return share, gossip.Refuse(errors.New("this node does not audit that coordinator"))
	}
	f.mu.Lock()
	defer f.mu.Unlock()

	if err := a.followLedger(ctx, f); err != nil {
		return share, err
	}
	callerOnPanel := func(c ledger.Case) bool { return c.Task == share.Task && slices.Contains(c.Panel, from) }
	if f.ledger == nil || !slices.ContainsFunc(f.ledger.Hearings(), callerOnPanel) {
		return share, errors.New("the ledger shows no dispute over that task with the caller on its panel")
	}

	var err error
	if share.Data, err = casecrypt.Unlock(a.Self.Key, share.Ref, share.Data); err != nil {
		return share, gossip.Refuse(errors.New("that is not this custodian's share of that task"))
	}
	a.Log.Info("gave a share of a vault's key to a panel", "task", share.Task, "miner", from)
	return share, nil
}
