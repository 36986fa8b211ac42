// Package ledgerclient acts for a node in its coordinators' ledgers. For a miner it also does the chores
// that need no decision: collecting credits, revealing ratings, sitting on panels, and signing for claims.
package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
)

// ErrUnreachable means that the coordinator did not answer.
var ErrUnreachable = errors.New("cannot reach the coordinator that keeps the account")

// Config is what a Client is made of.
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

// Client is a node's ledgerdb.AccountClient at one coordinator.
type Client struct {
	Config
	// acting is held during a request. Requests are numbered, so they must be made one at a time.
	acting sync.Mutex

	// Only Run uses these.
	status       string // the miner's status when it was last looked at
	chainHeight  int64  // the ledger's height when the chores for the chain were last done
	warnedPayout bool   // the operator has been told to set a payout address
}

// New returns a client. Call Run to have it do a miner's chores.
func New(c Config) *Client { return &Client{Config: c, status: ledger.StatusActive} }

// Secrets implements ledgerdb.AccountClient.
func (c *Client) Secrets() ledger.Secrets {
	return ledger.Secrets{Key: c.Self.Key, Coordinator: c.Coordinator, Account: c.Self.ID()}
}

// Account implements ledgerdb.AccountClient.
func (c *Client) Account(ctx context.Context, postings int) (protocol.Account, error) {
	return ask(ctx, c, calls.Statement, protocol.Inquiry{Postings: postings})
}

// ask makes a call to the coordinator, and repeats it for up to protocol.PollTime.
func ask[Request, Response any](
	ctx context.Context, c *Client, method gossip.Method[Request, Response], request Request,
) (Response, error) {
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	response, err := calls.Retry(ctx, c.Net, method, c.Coordinator, request)
	if err != nil {
		return response, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	return response, nil
}

// Act implements ledgerdb.AccountClient. The request is numbered, so sending it again does nothing twice.
func (c *Client) Act(ctx context.Context, action ledger.Action) error {
	c.acting.Lock()
	defer c.acting.Unlock()

	account, err := c.Account(ctx, 0)
	if err != nil {
		return err
	}
	request := ledger.Request{Coordinator: c.Coordinator, Nonce: account.View.Nonce + 1, Action: action}
	signed, err := protocol.Sign(c.Self, time.Now(), request)
	if err != nil {
		return err
	}

	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	ruling, err := calls.Retry(ctx, c.Net, calls.Request, c.Coordinator, protocol.Signed{Message: signed})
	switch {
	case err != nil:
		return fmt.Errorf("%w, so the request may or may not have been entered: %w", ErrUnreachable, err)
	case ruling.Refusal != "":
		return fmt.Errorf("%w: %.500s", ledger.ErrRefused, ruling.Refusal)
	}
	return nil
}
