// Package ledgerclient acts for a node in its coordinators' ledgers. For a miner it also does the chores
// that need no decision: claiming credits, revealing ratings, sitting on panels, and signing for claims.
package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// ErrUnreachable means that the coordinator did not answer.
var ErrUnreachable = errors.New("cannot reach the coordinator that keeps the account")

// Config is what an agent is made of.
type Config struct {
	Self        protocol.Self
	Coordinator string
	// Payout, if set, is the address at which the miner wants to be paid.
	Payout string
	Engine inference.Engine
	// Weights returns the local weights with which the miner serves a model, if it does.
	Weights  func(digest string) (local string, ok bool)
	Net      *gossip.Node
	Store    Store
	Exchange *evidence.Exchange
	Log      *slog.Logger
}

// Client is a node's books.AccountClient at one coordinator.
type Client struct {
	Config
	acting sync.Mutex // requests are numbered
	// These belong to Run. collected is the height at which it last saw to the chain.
	status    string
	collected int64
	warned    bool
}

// New returns an agent.
func New(c Config) *Client { return &Client{Config: c, status: ledger.StatusActive} }

// Secrets implements books.AccountClient.
func (a *Client) Secrets() ledger.Secrets {
	return ledger.Secrets{Key: a.Self.Key, Coordinator: a.Coordinator, Account: a.Self.ID()}
}

// Account implements books.AccountClient.
func (a *Client) Account(ctx context.Context, postings int) (protocol.Account, error) {
	return ask(ctx, a, calls.Statement, protocol.Inquiry{Postings: postings})
}

func ask[Request, Response any](ctx context.Context, a *Client, m gossip.Method[Request, Response], request Request) (Response, error) {
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	response, err := calls.Persist(ctx, a.Net, m, a.Coordinator, request)
	if err != nil {
		return response, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	return response, nil
}

// Act implements books.AccountClient. The request is numbered, so sending it again does nothing twice.
func (a *Client) Act(ctx context.Context, action ledger.Action) error {
	a.acting.Lock()
	defer a.acting.Unlock()
	account, err := a.Account(ctx, 0)
	if err != nil {
		return err
	}
	request, err := protocol.Sign(a.Self, time.Now(), ledger.Request{Coordinator: a.Coordinator, Nonce: account.View.Nonce + 1, Action: action})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	ruling, err := calls.Persist(ctx, a.Net, calls.Request, a.Coordinator, protocol.Signed{Message: request})
	switch {
	case err != nil:
		return fmt.Errorf("%w, so the request may or may not have been entered: %w", ErrUnreachable, err)
	case ruling.Refusal != "":
		return fmt.Errorf("%w: %.500s", ledger.ErrRefused, ruling.Refusal)
	}
	return nil
}

// Run does the miner's chores until ctx ends, a few times in each block.
func (a *Client) Run(ctx context.Context) {
	for pause := time.Second; routine.Sleep(ctx, pause); {
		if !a.Net.Connected(a.Coordinator) {
			continue
		}
		account, err := a.Account(ctx, 0)
		if err == nil {
			// The ceiling is how soon a change of the period is noticed. It is reached by steps, as a new network's is often changed.
			pause = min(pause+time.Second, time.Duration(min(max(account.View.BlockSeconds, 1), 80))*time.Second/4)
			a.watch(account.View)
			err = errors.Join(a.reveal(ctx, account.Chores), a.claimCredits(ctx, account), a.sit(ctx, account.Chores.Seats), a.collect(ctx, account))
		}
		if err != nil && ctx.Err() == nil {
			a.Log.Debug("a ledger chore is put off", "coordinator", a.Coordinator, "error", err)
		}
	}
}

// watch tells the operator of a change in the miner's standing, which would otherwise show only as a lack of work.
func (a *Client) watch(v ledger.View) {
	if v.Status == a.status {
		return
	}
	log := a.Log.Info
	a.status = v.Status
	if v.Status == ledger.StatusWarned || v.Status == ledger.StatusSuspended {
		log = a.Log.Warn
	}
	log("the miner's status has changed; `minerd earnings` says why", "coordinator", a.Coordinator, "status", v.Status,
		"failures", v.Failures, "of", v.Recent, "height", v.Height, "suspended_until", v.SuspendedUntil)
}

func (a *Client) reveal(ctx context.Context, chores ledger.Chores) error {
	var errs []error
	for _, action := range a.Secrets().Reveals(chores) {
		errs = append(errs, a.Act(ctx, action))
	}
	return errors.Join(errs...)
}

// claimCredits reveals the batches that are ripe, and commits to one more. A batch is stored before
// its commitment is sent. One that never reached the ledger, or expired there, is simply made anew.
func (a *Client) claimCredits(ctx context.Context, account protocol.Account) error {
	chores := account.Chores
	height := account.View.Height
	if len(chores.Claims) == 0 {
		return nil
	}
	setting := store.Setting[[]ledger.CreditReveal]("credit_batches " + a.Coordinator)
	batches, err := setting.Get(ctx, a.Store)
	if err != nil {
		return err
	}
	var open []ledger.CreditReveal
	taken := map[string]bool{}
	for _, batch := range batches {
		deadline, committed := chores.Commits[batch.Commitment(a.Self.ID()).String()]
		if !committed {
			continue
		}
		for _, receipt := range batch.Receipts {
			taken[receipt.Job] = true
		}
		if height < deadline.From || a.Act(ctx, ledger.Action{RevealCredit: &batch}) != nil {
			open = append(open, batch)
		}
	}
	claims := slices.DeleteFunc(chores.Claims, func(r ledger.CreditReceipt) bool { return taken[r.Job] })
	if len(claims) == 0 || len(open) >= ledger.MaxCommits {
		return nil
	}
	batch := ledger.CreditReveal{Receipts: claims[:min(len(claims), ledger.MaxCreditBatch)], Height: height, Salt: task.Random()}
	if err := setting.Set(ctx, a.Store, append(open, batch)); err != nil {
		return err
	}
	return a.Act(ctx, ledger.Action{CommitCredit: &ledger.CreditCommit{Hash: batch.Commitment(a.Self.ID())}})
}
