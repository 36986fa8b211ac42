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

// voteOnPanel commits to a vote in the first dispute whose answer the miner can replay. A miner that cannot replay
// does not vote. Reveals have deadlines too, so one round takes only one seat.
func (c *Client) voteOnPanel(ctx context.Context, seats []ledger.Case) error {
	var errs []error
	for _, seat := range seats {
		verdict, err := c.review(ctx, seat)
		if err == nil {
			c.Log.Info("voting on a panel", "task", seat.Task, "miner", seat.Miner)
			return c.Act(ctx, c.Secrets().Vote(seat.Subject, verdict))
		}
		errs = append(errs, fmt.Errorf("the dispute over task %s: %w", seat.Task, err))
	}
	return errors.Join(errs...)
}

// review replays a disputed answer on the miner's own engine, and returns the miner's verdict on it.
func (c *Client) review(ctx context.Context, seat ledger.Case) (task.Verdict, error) {
	ctx, cancel := context.WithTimeout(ctx, reviewTime)
	defer cancel()

	disputed, err := c.fetchCase(ctx, seat.Evidence)
	if err != nil {
		return "", err
	}
	header := disputed.Header()
	if header.Network != c.Self.Network || header.From != c.Coordinator || header.Body.Task != seat.Task {
		return "", errors.New("the evidence is of another task")
	}

	local, ok := c.Weights(header.Body.Model)
	if !ok {
		return "", errors.New("this miner no longer serves the model")
	}
	engine := equivalent.Engine(c.Engine, header.Body.Model, local)
	runReplay := func(r task.ReplayRequest) ([]task.Probe, error) { return replay.Run(ctx, engine, r) }
	return disputed.Review(seat.Miner, runReplay)
}

// fetchCase fetches a case, and decrypts it if need be.
func (c *Client) fetchCase(ctx context.Context, cid string) (*verify.Case, error) {
	root, err := evidence.ParseCID(cid)
	if err != nil {
		return nil, err
	}
	tree, err := c.Exchange.Fetch(ctx, root)
	if err != nil {
		return nil, err
	}

	if tree.Kind() == casecrypt.Kind {
		if tree, err = c.decrypt(ctx, tree); err != nil {
			return nil, err
		}
	}
	return verify.LoadCase(tree)
}

// decrypt asks each custodian for its share, and opens an encrypted case. The plain case stays in memory.
func (c *Client) decrypt(ctx context.Context, tree *evidence.Tree) (*evidence.Tree, error) {
	encrypted, err := casecrypt.Load(tree)
	if err != nil {
		return nil, err
	}

	unlocked := map[string][]byte{}
	var errs []error
	for _, locked := range encrypted.Shares {
		share, err := c.askCustodian(ctx, encrypted.Ref, locked)
		unlocked[locked.Custodian] = share
		errs = append(errs, err)
	}

	// A majority of the shares is enough, so the custodians' errors matter only if the case stays shut.
	plain, err := encrypted.Open(unlocked)
	if err != nil {
		return nil, errors.Join(append(errs, err)...)
	}
	return plain, nil
}

// askCustodian has a custodian unlock its share.
func (c *Client) askCustodian(ctx context.Context, ref task.Ref, locked casecrypt.Locked) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()

	if err := c.Net.Connect(locked.Custodian); err != nil {
		return nil, err
	}
	share, err := calls.Unlock.Call(ctx, c.Net, locked.Custodian, protocol.Share{Ref: ref, Data: locked.Sealed})
	return share.Data, err
}
