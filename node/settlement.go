package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/role/miner"
)

// settlementState is a coordinator's tie to a chain. Its Service is nil without one.
type settlementState struct{ *settlement.Service }

func (n *Node) startSettlement(ctx context.Context, _ Options) (err error) {
	c := n.config.Settlement
	if n.coordinator == nil {
		return nil
	} else if c.RPC == "" {
		if _, err := settlement.Deployed(ctx, settlement.StoreOf(n.store)); err == nil {
			n.log.Warn("this coordinator has contracts, but settlement.rpc is not set, so deposits and payouts wait")
		}
		return nil
	}
	s := settlement.Config{
		Self: n.folder.Self(), Net: n.net, Store: settlement.StoreOf(n.store), Ledger: n.ledgerDB,
		Coordinator: n.coordinator, Terms: evm.NewTerms(c.Confirmations, c.MaxFeeGwei, time.Duration(c.Poll)), Journal: n.folder.Path(settlement.JournalFile),
		Window: time.Duration(c.BatchWindow), Relay: c.Relay, MinTokens: c.MinTokens, DailyLimit: c.DailyLimit,
		PublicURL: strings.TrimRight(c.PublicURL, "/"), Log: n.log,
	}
	if c.X402 {
		fee, _ := ledger.ParseAmount(c.X402Fee) // the config is valid
		s.X402 = (&settlement.X402{Fee: fee, Confirmations: c.X402Confirmations})
		if c.X402Facilitator != "" {
			s.X402.Facilitator = &x402.Facilitator{URL: c.X402Facilitator, Key: c.X402FacilitatorKey}
		}
	}
	var errs [3]error
	s.Client, errs[0] = evm.Dial(c.RPC)
	s.Wallet, errs[1] = settlement.WalletOf(n.folder.Key, c.WalletFile)
	s.CheckProof, errs[2] = c.proofChecker()
	if err := errors.Join(errs[0], keyed("settlement.wallet_file", errs[1]), keyed("settlement.circuits", errs[2])); err != nil {
		return err
	}
	if n.settlement.Service, err = settlement.Start(ctx, s); err == nil {
		n.closers = append(n.closers, n.settlement.Close)
	}
	return err
}

func (c SettlementConfig) proofChecker() (_ func(*attest.Receipt) error, err error) {
	registry := new(zk.Registry)
	if c.Circuits != "" {
		if registry, err = parseFile(c.Circuits, zk.ParseRegistry); err != nil {
			return nil, err
		}
	}
	return func(r *attest.Receipt) error {
		if proof, err := r.ZKProof(); proof == nil && err == nil && !c.RequireProof {
			return nil
		}
		if _, err := registry.Check(r); err != nil {
			return fmt.Errorf("the receipt has no proof that the coordinator's settlement.circuits verify: %w", err)
		}
		return nil
	}, nil
}

func parseFile[T any](path string, parse func([]byte) (T, error)) (v T, _ error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return v, err
	}
	if v, err = parse(data); err != nil {
		return v, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

// honest returns the miner's worker.
func (n *Node) honest() (miner.Honest, error) {
	w := miner.Honest{Self: n.folder.Self(), Engine: n.catalog.engine, GPU: n.gpu}
	if path := n.config.Settlement.ProvingKey; path != "" {
		prover, err := parseFile(path, zk.ParseProver)
		if err != nil {
			return w, keyed("settlement.proving_key", err)
		}
		w.Prove = prover.Prove
	}
	return w, nil
}
