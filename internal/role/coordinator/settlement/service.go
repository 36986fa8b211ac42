// Package settlement ties a coordinator to an EVM chain: it anchors receipts, enters deposits and payments
// in the ledger, publishes payouts, and answers ERC-8004 requests.
//
// Each of these duties runs in rounds. A round reads what is owed from the database, and what has happened from the
// chain. No duty depends on any other state, so a restart or an outage is just a longer pause between two rounds.
package settlement

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// JournalFile holds the service's transactions, in the data folder.
const JournalFile = "chain.db"

// journalTime is how long a finished transaction stays in the journal, for a duty that has yet to look at it.
const journalTime = 30 * 24 * time.Hour

// Config is what the service is made of.
type Config struct {
	Self        protocol.Self
	Coordinator *coordinator.Coordinator
	Net         *gossip.Node
	Store       Store
	Ledger      *ledgerdb.DB

	Client *evm.Client
	Wallet evm.Wallet
	// Terms need no chain ID, since the deployment supplies it.
	Terms   evm.Terms
	Journal string
	// Window is how long receipts and payouts are gathered under one root.
	Window time.Duration
	// Relay makes the coordinator collect everyone's payouts for them, at its own cost.
	Relay                 bool
	MinTokens, DailyLimit int
	// CheckProof returns an error for a receipt whose zero-knowledge proof, or lack of one, keeps it off the chain.
	CheckProof func(*attest.Receipt) error
	PublicURL  string
	// X402 is nil unless requests can be paid for one by one.
	X402 *X402
	Log  *slog.Logger
}

// X402 are the terms for payments.
type X402 struct {
	Fee           ledger.Amount
	Confirmations int
	// Facilitator sends payments to the chain. If it is nil, the coordinator's wallet sends them.
	Facilitator *x402.Facilitator
}

// Service runs a coordinator's settlement duties.
type Service struct {
	Config
	group *routine.Group
	// link is nil until the contracts are deployed and the chain's node has been found to be on their chain.
	link atomic.Pointer[link]

	// issuing makes the check of a claim and its storing one step.
	issuing sync.Mutex
	// relayed is the last payout that the previous round relayed, or 0 if no more follow that payout.
	relayed    int64
	payments   paymentQueue
	problemLog problemLog
}

// link is a deployment with the means to call it.
type link struct {
	Deployment
	*evm.Sender
}

// Start begins the duties. It does not wait for the chain, which may be down or have no contracts yet.
func Start(ctx context.Context, c Config) (*Service, error) {
	s := &Service{Config: c, group: routine.NewGroup()}

	// The settings may have changed since the last run, so rejected claims are judged again.
	if err := s.Store.ReopenPayouts(ctx, ledger.PayoutRejected, ledger.PayoutUnauthorized); err != nil {
		return nil, err
	}

	calls.Authorize.Serve(c.Net, s.authorize)
	calls.Anchored.Serve(c.Net, s.anchored)

	s.group.Every(c.Terms.Poll, nil, func(ctx context.Context) { s.report(ctx, "settlement", s.round(ctx)) })
	s.group.Every(c.Terms.Poll, &s.payments.work, s.servePayments)
	s.group.Every(time.Hour, nil, s.pruneJournal)
	return s, nil
}

func (s *Service) pruneJournal(ctx context.Context) {
	if l := s.link.Load(); l != nil {
		err := l.Forget(ctx, time.Now().Add(-journalTime))
		s.report(ctx, "journal", err)
	}
}

// Close stops at once.
func (s *Service) Close() error {
	s.group.Stop()
	if l := s.link.Load(); l != nil {
		return l.Close()
	}
	return nil
}

// round runs every duty but payments once. A duty that fails does not keep the others from running.
func (s *Service) round(ctx context.Context) error {
	l, err := s.connect(ctx)
	if err != nil {
		return err
	}
	head, err := l.Head(ctx)
	if err != nil {
		return err
	}

	// A coordinator that has not seen all that the chain has paid must not pay out.
	payoutErr := s.follow(ctx, l, head)
	if payoutErr == nil {
		payoutErr = s.payOut(ctx, l)
	}
	anchorErr := s.anchor(ctx, l)
	registryErr := s.respond(ctx, l)
	changeErr := s.returnChange(ctx, time.Now())
	sendErr := l.Step(ctx, head)
	err = errors.Join(payoutErr, anchorErr, registryErr, changeErr, sendErr)

	pending, journalErr := l.Pending(ctx)
	for _, tx := range pending {
		if tx.Problem != "" {
			return errors.Join(err, problemOf(tx))
		}
	}
	return errors.Join(err, journalErr)
}

// problemOf returns a call's problem as an error, or nil if the call has none.
func problemOf(tx evm.Tx) error {
	if tx.Problem == "" {
		return nil
	}
	return fmt.Errorf("%s: %s", tx.ID, tx.Problem)
}

// connect returns the link to the chain. A command may store or extend the deployment while the node runs, so
// connect reads the deployment every time.
func (s *Service) connect(ctx context.Context) (*link, error) {
	d, err := Deployed(ctx, s.Store)
	if err != nil {
		return nil, err
	}
	l := &link{Deployment: d}
	if old := s.link.Load(); old != nil {
		l.Sender = old.Sender
		s.link.Store(l)
		return l, nil
	}

	if err := s.Client.Expect(ctx, d.ID); err != nil {
		return nil, err
	}
	if err := s.linkLedger(ctx, d.Chain); err != nil {
		return nil, err
	}

	terms := s.Terms
	terms.ChainID = d.ID
	if l.Sender, err = evm.OpenSender(ctx, s.Journal, s.Client, s.Wallet, terms); err != nil {
		return nil, err
	}
	s.link.Store(l)
	s.Log.Info("settling on a chain", "chain_id", d.ID, "wallet", s.Wallet.Address, "vault", d.Vault)
	return l, nil
}

// linkLedger ties the ledger to a chain's contracts. It returns an error if the ledger is tied to others.
func (s *Service) linkLedger(ctx context.Context, chain ledger.Chain) error {
	linked, err := ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) *ledger.Chain { return s.Chain })
	switch {
	case err != nil:
		return err
	case linked == nil:
		return s.Ledger.Act(ctx, s.Self.ID(), ledger.Action{Link: &chain})
	case *linked != chain:
		return fmt.Errorf("the ledger settles with the vault %s, not %s", linked.Vault, chain.Vault)
	}
	return nil
}

// linked returns the link for a client's request, or an error that the client may see.
func (s *Service) linked() (*link, error) {
	if l := s.link.Load(); l != nil {
		return l, nil
	}
	return nil, s.unavailable(errors.New("the contracts are not deployed, or the chain has not answered yet"))
}

// unavailable logs why the coordinator cannot use the chain, and returns an error for a client that omits the cause.
func (s *Service) unavailable(err error) error {
	s.Log.Debug("a request needs the chain", "error", err)
	return fmt.Errorf("%w: the coordinator cannot use its chain; `minerd settle status` tells its operator why",
		coordinator.ErrUnavailable)
}
