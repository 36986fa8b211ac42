package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
)

const (
	// maxOpenRoots is how many roots of a route may be on their way at once.
	maxOpenRoots = 16
	// relayPage is how many payouts a round relays.
	relayPage = 8 * limits.PayoutBatch
)

// payOut gathers the ready payouts under Merkle roots, and publishes the roots.
func (s *Service) payOut(ctx context.Context, l *link) error {
	halt, err := store.Halt.Get(ctx, s.Store)
	if err != nil {
		return err
	}
	if halt != "" {
		return fmt.Errorf("payouts are halted: %s. Send the vault what it lacks of the ledger and the payouts, "+
			"by a plain transfer, then run `minerd settle resume`", halt)
	}

	open, err := s.Store.OpenRoots(ctx)
	if err != nil {
		return err
	}
	var errs []error
	for _, route := range []string{ledger.RouteVault, ledger.RouteClaims} {
		roots := slices.DeleteFunc(slices.Clone(open), func(r store.Root) bool { return r.Route != route })
		errs = append(errs, s.publish(ctx, l, route, roots))
		errs = append(errs, s.gatherPayouts(ctx, l, route, len(roots)))
	}

	if s.Relay {
		errs = append(errs, s.relay(ctx, l))
	}
	return errors.Join(errs...)
}

// gatherPayouts makes at most one root. While other roots of the route are open, it waits for a full batch.
func (s *Service) gatherPayouts(ctx context.Context, l *link, route string, openRoots int) error {
	since, err := s.Store.ReadySince(ctx, route)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if !s.due(since) || openRoots >= maxOpenRoots {
		return nil
	}

	filter := store.PayoutFilter{Route: route, State: ledger.PayoutReady, Limit: limits.PayoutBatch}
	payouts, err := s.Store.Payouts(ctx, filter)
	if err != nil {
		return err
	}
	if openRoots > 0 && len(payouts) < limits.PayoutBatch {
		return nil
	}

	if route == ledger.RouteVault {
		for i, p := range payouts {
			payouts[i].Amount = atomsOf(l.Chain, p.Coins).String()
		}
	}
	root, err := prove(payouts)
	if err != nil {
		return err
	}
	return s.Store.AddRoot(ctx, store.Root{Route: route, Root: root}, payouts)
}

// prove builds a Merkle tree over payouts, gives each payout its proof and the root, and returns the root.
func prove(payouts []ledger.Payout) (_ string, err error) {
	leaves := make([]claims.Hash, len(payouts))
	for i, p := range payouts {
		wallet := claims.Address(common.HexToAddress(p.Wallet))
		id := claims.Hash(common.HexToHash(p.ID))
		if leaves[i], err = claims.Leaf(wallet, amountOf(p), id); err != nil {
			return "", err
		}
	}

	root, proofs, err := claims.NewTree(leaves)
	for i, proof := range proofs {
		payouts[i].Root = root.String()
		payouts[i].Proof = nil
		for _, hash := range proof {
			payouts[i].Proof = append(payouts[i].Proof, hash.String())
		}
	}
	return root.String(), err
}

// amountOf returns a payout's amount, or 0 if the amount is no uint256.
func amountOf(p ledger.Payout) *big.Int {
	n, ok := new(big.Int).SetString(p.Amount, 10)
	if !ok || n.Sign() < 0 || n.BitLen() > 256 {
		return new(big.Int)
	}
	return n
}

// publish queues a transaction for each of a route's roots, and records the roots whose transactions are final.
func (s *Service) publish(ctx context.Context, l *link, route string, roots []store.Root) error {
	if len(roots) == 0 {
		return nil
	}
	if err := l.checkRoles(ctx, route); err != nil {
		return err
	}

	for _, r := range roots {
		call := evm.To(contractOf(l.Chain, route), evm.Vault().PackPublishRoot(common.HexToHash(r.Root)))
		tx, err := l.Ensure(ctx, fmt.Sprintf("root %d %s", r.Seq, r.Root), call)
		if err == nil && tx.State == evm.Done {
			err = s.Store.PublishRoot(ctx, r, "")
		}
		if err != nil || tx.Problem != "" {
			return errors.Join(err, problemOf(tx))
		}
	}
	return nil
}

// checkRoles returns an error unless the wallet may publish a route's roots, and the route's contract can pay.
func (l *link) checkRoles(ctx context.Context, route string) error {
	contract := contractOf(l.Chain, route)
	validator, err := evm.Read(ctx, l.Client, contract, evm.Vault().PackValidator(), evm.Vault().UnpackValidator)
	if err != nil {
		return err
	}
	if validator != l.Wallet.Address {
		return fmt.Errorf("the validator of %s is %s, not the wallet %s; its owner changes that with setValidator",
			contract, validator, l.Wallet.Address)
	}
	if route == ledger.RouteVault {
		return nil
	}

	token := common.HexToAddress(l.Token)
	query := evm.Token().PackEmissionController()
	controller, err := evm.Read(ctx, l.Client, token, query, evm.Token().UnpackEmissionController)
	if err != nil {
		return err
	}
	if controller != contract {
		return fmt.Errorf("the token %s does not let the claims contract mint", l.Token)
	}
	return nil
}

// relay collects one page of the published payouts for their wallets. Each round takes the next page, so that payouts
// which always fail hide no others. A payout leaves the list when the chain's events show it as paid.
func (s *Service) relay(ctx context.Context, l *link) error {
	filter := store.PayoutFilter{State: ledger.PayoutPublished, After: s.relayed, Limit: relayPage}
	payouts, err := s.Store.Payouts(ctx, filter)
	if err != nil {
		return err
	}
	s.relayed = 0
	if len(payouts) == relayPage {
		s.relayed = payouts[relayPage-1].Seq
	}

	for _, batch := range Batches(l.Chain, payouts) {
		first := batch.Payouts[0]
		id := fmt.Sprintf("claims %s+%d of %s", first.ID, len(batch.Payouts), first.Root)

		// A batch can fail, as when the token has blocked its wallet. Its state is ignored, so it holds up no other.
		if _, err := l.Ensure(ctx, id, batch.Call); err != nil {
			return err
		}
	}
	return nil
}
