// Package settlement ties a coordinator to an EVM chain: it anchors receipts, enters deposits and payments
// in the ledger, publishes payouts, and answers ERC-8004 requests.
//
// Every duty is a round that reads what is owed from the database and what has happened from the chain.
// None keeps anything else, so a restart or an outage is just a longer pause between two rounds.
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
	// Terms gets its chain's ID from the deployment.
	Terms   evm.Terms
	Journal string
	// Window is how long receipts and payouts are gathered under one root.
	Window time.Duration
	// Relay has the coordinator send everyone's claims, at its own cost.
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
	// Without a Facilitator, the wallet settles.
	Facilitator *x402.Facilitator
}

// Service is the running settlement.
type Service struct {
	Config
	group *routine.Group
	// link is nil until the contracts are deployed and the node has been found to be on their chain.
	link atomic.Pointer[link]

	issuing  sync.Mutex // claims
	relayed  int64      // the last payout of the round before, if more follow
	till     till
	troubles troubles
}

// link is a deployment with the means to call it.
type link struct {
	Deployment
	*evm.Sender
}

// Start begins the duties. It does not wait for the chain, which may be down or have no contracts yet.
func Start(ctx context.Context, c Config) (*Service, error) {
	s := &Service{Config: c, group: routine.NewGroup()}
	// The settings by which they were rejected may have changed.
	if err := s.Store.ReopenPayouts(ctx, ledger.PayoutRejected, ledger.PayoutUnauthorized); err != nil {
		return nil, err
	}
	calls.Authorize.Serve(c.Net, s.authorize)
	calls.Anchored.Serve(c.Net, s.anchored)
	s.group.Every(c.Terms.Poll, nil, func(ctx context.Context) { s.report(ctx, "settlement", s.round(ctx)) })
	s.group.Every(c.Terms.Poll, &s.till.work, s.servePayments)
	s.group.Every(time.Hour, nil, func(ctx context.Context) {
		if l := s.link.Load(); l != nil {
			s.report(ctx, "journal", l.Forget(ctx, time.Now().Add(-journalTime)))
		}
	})
	return s, nil
}

// Close stops at once.
func (s *Service) Close() error {
	s.group.Stop()
	if l := s.link.Load(); l != nil {
		return l.Close()
	}
	return nil
}

func (s *Service) round(ctx context.Context) error {
	l, err := s.connect(ctx)
	if err != nil {
		return err
	}
	head, err := l.Head(ctx)
	if err != nil {
		return err
	}
	// Nothing is paid out by a node that has not seen all that the chain has paid.
	if err = s.follow(ctx, l, head); err == nil {
		err = s.payOut(ctx, l)
	}
	err = errors.Join(err, s.anchor(ctx, l), s.respond(ctx, l), s.returnChange(ctx, time.Now()), l.Step(ctx, head))
	pending, unread := l.Pending(ctx)
	for _, tx := range pending {
		if tx.Problem != "" {
			return errors.Join(err, held(tx))
		}
	}
	return errors.Join(err, unread)
}

// held returns a call's problem, if it has one.
func held(tx evm.Tx) error {
	if tx.Problem == "" {
		return nil
	}
	return fmt.Errorf("%s: %s", tx.ID, tx.Problem)
}

// connect picks up the deployment, which a command may store or add to while the node runs.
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
	linked, err := ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) *ledger.Chain { return s.Chain })
	switch {
	case err != nil:
	case linked == nil:
		err = s.Ledger.Act(ctx, s.Self.ID(), ledger.Action{Link: &d.Chain})
	case *linked != d.Chain:
		err = fmt.Errorf("the ledger settles with the vault %s, not %s", linked.Vault, d.Vault)
	}
	if err != nil {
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

// linked is for what a client asks of the chain.
func (s *Service) linked() (*link, error) {
	if l := s.link.Load(); l != nil {
		return l, nil
	}
	return nil, s.unavailable(errors.New("the contracts are not deployed, or the chain has not answered yet"))
}

// unavailable logs what keeps the coordinator from the chain, and tells a client only that.
func (s *Service) unavailable(err error) error {
	s.Log.Debug("a request needs the chain", "error", err)
	return fmt.Errorf("%w: the coordinator cannot use its chain; `minerd settle status` tells its operator why", coordinator.ErrUnavailable)
}
