package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// reviewTime bounds the work on one seat.
const reviewTime = 15 * time.Minute

// sit replays the answer in the first dispute that it can, and commits to a vote. A miner that
// cannot replay does not vote. One seat at a time leaves room for the reveals, which have deadlines too.
func (a *Client) sit(ctx context.Context, seats []ledger.Case) error {
	var errs []error
	for _, seat := range seats {
		verdict, err := a.review(ctx, seat)
		if err == nil {
			a.Log.Info("voting on a panel", "task", seat.Task, "miner", seat.Miner)
			return a.Act(ctx, a.Secrets().Vote(seat.Subject, verdict))
		}
		errs = append(errs, fmt.Errorf("the dispute over task %s: %w", seat.Task, err))
	}
	return errors.Join(errs...)
}

func (a *Client) review(ctx context.Context, seat ledger.Case) (task.Verdict, error) {
	ctx, cancel := context.WithTimeout(ctx, reviewTime)
	defer cancel()
	root, err := evidence.ParseCID(seat.Evidence)
	if err != nil {
		return "", err
	}
	tree, err := a.Exchange.Fetch(ctx, root)
	if err == nil && tree.Kind() == casecrypt.Kind {
		tree, err = a.openVault(ctx, tree)
	}
	if err != nil {
		return "", err
	}
	c, err := verify.LoadCase(tree)
	if err != nil {
		return "", err
	}
	if header := c.Header(); header.Network != a.Self.Network || header.From != a.Coordinator || header.Body.Task != seat.Task {
		return "", errors.New("the evidence is of another task")
	}

	model := c.Header().Body.Model
	local, ok := a.Weights(model)
	if !ok {
		return "", errors.New("this miner no longer serves the model")
	}
	engine := equivalent.Engine(a.Engine, model, local)
	return c.Review(seat.Miner, func(r task.ReplayRequest) ([]task.Probe, error) { return replay.Run(ctx, engine, r) })
}

// openVault asks each custodian for its share. What it decrypts stays in memory.
func (a *Client) openVault(ctx context.Context, tree *evidence.Tree) (*evidence.Tree, error) {
	v, err := casecrypt.Load(tree)
	if err != nil {
		return nil, err
	}
	unlocked := map[string][]byte{}
	var errs []error
	for _, locked := range v.Shares {
		limited, cancel := context.WithTimeout(ctx, protocol.PollTime)
		var share protocol.Share
		if err = a.Net.Connect(locked.Custodian); err == nil {
			share, err = calls.Unlock.Call(limited, a.Net, locked.Custodian, protocol.Share{Ref: v.Ref, Data: locked.Sealed})
		}
		cancel()
		unlocked[locked.Custodian] = share.Data
		errs = append(errs, err)
	}
	if tree, err = v.Open(unlocked); err != nil {
		return nil, errors.Join(append(errs, err)...)
	}
	return tree, nil
}
