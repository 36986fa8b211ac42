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

// payOut gathers the payouts that are ready under roots, and publishes those.
func (s *Service) payOut(ctx context.Context, l *link) error {
	if halt, err := store.Halt.Get(ctx, s.Store); err != nil {
		return err
	} else if halt != "" {
		return fmt.Errorf("payouts are halted: %s. Send the vault what it lacks of the ledger and the payouts, by a plain transfer, then run `minerd settle resume`", halt)
	}
	open, err := s.Store.OpenRoots(ctx)
	if err != nil {
		return err
	}
	var errs []error
	for _, route := range []string{ledger.RouteVault, ledger.RouteClaims} {
		roots := slices.DeleteFunc(slices.Clone(open), func(r store.Root) bool { return r.Route != route })
		errs = append(errs, s.publish(ctx, l, route, roots), s.gatherPayouts(ctx, l, route, len(roots)))
	}
	if s.Relay {
		errs = append(errs, s.relay(ctx, l))
	}
	return errors.Join(errs...)
}

// gatherPayouts makes one root. While another is on its way, it makes only a full one.
func (s *Service) gatherPayouts(ctx context.Context, l *link, route string, open int) error {
	since, err := s.Store.ReadySince(ctx, route)
	if errors.Is(err, store.ErrNotFound) || err == nil && (!s.due(since) || open >= maxOpenRoots) {
		return nil
	} else if err != nil {
		return err
	}
	payouts, err := s.Store.Payouts(ctx, store.PayoutFilter{Route: route, State: ledger.PayoutReady, Limit: limits.PayoutBatch})
	if err != nil || open > 0 && len(payouts) < limits.PayoutBatch {
		return err
	}
	for i, p := range payouts {
		if route == ledger.RouteVault {
			payouts[i].Amount = atomsOf(l.Chain, p.Coins).String()
		}
	}
	root, err := prove(payouts)
	if err != nil {
		return err
	}
	return s.Store.AddRoot(ctx, store.Root{Route: route, Root: root}, payouts)
}

// prove gives payouts their proofs and root, which it returns.
func prove(payouts []ledger.Payout) (_ string, err error) {
	leaves := make([]claims.Hash, len(payouts))
	for i, p := range payouts {
		if leaves[i], err = claims.Leaf(claims.Address(common.HexToAddress(p.Wallet)), amountOf(p), claims.Hash(common.HexToHash(p.ID))); err != nil {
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

func amountOf(p ledger.Payout) *big.Int {
	if n, ok := new(big.Int).SetString(p.Amount, 10); ok && n.Sign() >= 0 && n.BitLen() <= 256 {
		return n
	}
	return new(big.Int)
}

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
		if err = errors.Join(err, held(tx)); err != nil {
			return err
		}
	}
	return nil
}

// checkRoles returns an error unless the wallet may publish a route's roots, and they would pay.
func (l *link) checkRoles(ctx context.Context, route string) error {
	contract := contractOf(l.Chain, route)
	validator, err := evm.Read(ctx, l.Client, contract, evm.Vault().PackValidator(), evm.Vault().UnpackValidator)
	if err == nil && validator != l.Wallet.Address {
		return fmt.Errorf("the validator of %s is %s, not the wallet %s; its owner changes that with setValidator", contract, validator, l.Wallet.Address)
	} else if err != nil || route == ledger.RouteVault {
		return err
	}
	controller, err := evm.Read(ctx, l.Client, common.HexToAddress(l.Token), evm.Token().PackEmissionController(), evm.Token().UnpackEmissionController)
	if err == nil && controller != contract {
		return fmt.Errorf("the token %s does not let the claims contract mint", l.Token)
	}
	return err
}

// relay sends a page of the published claims, each round the next, so that those which always fail hide no others.
// The chain's events then take them off the list.
func (s *Service) relay(ctx context.Context, l *link) error {
	payouts, err := s.Store.Payouts(ctx, store.PayoutFilter{State: ledger.PayoutPublished, After: s.relayed, Limit: relayPage})
	if err != nil {
		return err
	}
	s.relayed = 0
	if len(payouts) == relayPage {
		s.relayed = payouts[relayPage-1].Seq
	}
	for _, batch := range Batches(l.Chain, payouts) {
		// One that fails, as for a wallet that the token has blocked, holds up no other.
		if _, err := l.Ensure(ctx, fmt.Sprintf("claims %s+%d of %s", batch.Payouts[0].ID, len(batch.Payouts), batch.Payouts[0].Root), batch.Call); err != nil {
			return err
		}
	}
	return nil
}
