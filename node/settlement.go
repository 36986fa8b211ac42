package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

// settlementState is a coordinator's tie to a chain. Its Service is nil if the node settles on no chain.
type settlementState struct{ *settlement.Service }

func (n *Node) startSettlement(ctx context.Context, _ Options) error {
	if n.coordinator == nil {
		return nil
	}
	if n.config.Settlement.RPC == "" {
		if _, err := settlement.Deployed(ctx, settlement.StoreOf(n.store)); err == nil {
			n.log.Warn("this coordinator has contracts, but settlement.rpc is not set, so deposits and payouts wait")
		}
		return nil
	}

	config, err := n.settlementConfig()
	if err != nil {
		return err
	}
	n.settlement.Service, err = settlement.Start(ctx, config)
	if err != nil {
		return err
	}
	n.closers = append(n.closers, n.settlement.Close)
	return nil
}

// settlementConfig opens what the [settlement] section names. The error names every part that could not be opened.
func (n *Node) settlementConfig() (settlement.Config, error) {
	c := n.config.Settlement
	rpc, rpcErr := evm.Dial(c.RPC)
	wallet, walletErr := settlement.WalletOf(n.folder.Key, c.WalletFile)
	checkProof, circuitsErr := c.proofChecker()
	err := errors.Join(rpcErr, keyed("settlement.wallet_file", walletErr), keyed("settlement.circuits", circuitsErr))
	if err != nil {
		return settlement.Config{}, err
	}

	return settlement.Config{
		Self:        n.folder.Self(),
		Net:         n.net,
		Store:       settlement.StoreOf(n.store),
		Ledger:      n.ledgerDB,
		Coordinator: n.coordinator,
		Log:         n.log,

		Client:  rpc,
		Wallet:  wallet,
		Terms:   evm.NewTerms(c.Confirmations, c.MaxFeeGwei, time.Duration(c.Poll)),
		Journal: n.folder.Path(settlement.JournalFile),

		Window:     time.Duration(c.BatchWindow),
		Relay:      c.Relay,
		MinTokens:  c.MinTokens,
		DailyLimit: c.DailyLimit,
		CheckProof: checkProof,
		PublicURL:  strings.TrimRight(c.PublicURL, "/"),
		X402:       c.x402Terms(),
	}, nil
}

// x402Terms returns nil unless clients may pay by x402.
func (c SettlementConfig) x402Terms() *settlement.X402 {
	if !c.X402 {
		return nil
	}

	fee, _ := ledger.ParseAmount(c.X402Fee) // Validate has checked the amount.
	terms := &settlement.X402{Fee: fee, Confirmations: c.X402Confirmations}
	if c.X402Facilitator != "" {
		terms.Facilitator = &x402.Facilitator{URL: c.X402Facilitator, Key: c.X402FacilitatorKey}
	}
	return terms
}

// proofChecker returns the check of a receipt's zero-knowledge proof. A receipt without a proof passes the check
// unless settlement.require_proof is set.
func (c SettlementConfig) proofChecker() (func(*attest.Receipt) error, error) {
	registry := new(zk.Registry)
	if c.Circuits != "" {
		var err error
		registry, err = parseFile(c.Circuits, zk.ParseRegistry)
		if err != nil {
			return nil, err
		}
	}

	return func(r *attest.Receipt) error {
		proof, err := r.ZKProof()
		hasNoProof := proof == nil && err == nil
		if hasNoProof && !c.RequireProof {
			return nil
		}
		if _, err := registry.Check(r); err != nil {
			return fmt.Errorf("the receipt has no proof that the coordinator's settlement.circuits verify: %w", err)
		}
		return nil
	}, nil
}
