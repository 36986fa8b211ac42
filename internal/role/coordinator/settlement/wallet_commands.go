package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
)

// Batch is the payouts that one transaction collects. They share a root and a wallet.
type Batch struct {
	Payouts []ledger.Payout
	Call    evm.Call
}

// Batches divides payouts into transactions.
func Batches(c ledger.Chain, payouts []ledger.Payout) (batches []Batch) {
	type groupKey struct{ route, root, wallet string }
	var order []groupKey
	groups := map[groupKey][]ledger.Payout{}
	for _, p := range payouts {
		key := groupKey{p.Route, p.Root, p.Wallet}
		if groups[key] == nil {
			order = append(order, key)
		}
		groups[key] = append(groups[key], p)
	}

	for _, key := range order {
		for part := range slices.Chunk(groups[key], limits.CollectBatch) {
			call := evm.To(contractOf(c, key.route), packClaims(part))
			batches = append(batches, Batch{Payouts: part, Call: call})
		}
	}
	return batches
}

// packClaims encodes the call that collects payouts of one root.
func packClaims(payouts []ledger.Payout) []byte {
	n := len(payouts)
	accounts := make([]common.Address, n)
	amounts := make([]*big.Int, n)
	ids := make([][32]byte, n)
	proofs := make([][][32]byte, n)

	for i, p := range payouts {
		accounts[i] = common.HexToAddress(p.Wallet)
		amounts[i] = amountOf(p)
		ids[i] = common.HexToHash(p.ID)
		for _, hash := range p.Proof {
			proofs[i] = append(proofs[i], common.HexToHash(hash))
		}
	}
	return evm.Vault().PackClaimBatch(common.HexToHash(payouts[0].Root), accounts, amounts, ids, proofs)
}

// Collected is what one transaction paid.
type Collected struct {
	Route  string      `json:"route"`
	Wallet string      `json:"wallet"`
	Count  int         `json:"count"`
	Amount string      `json:"amount"`
	Tx     common.Hash `json:"tx"`
	Gas    uint64      `json:"gas"`
}

// Collect takes the published payouts that the contracts have not paid yet. A transaction that fails holds up no
// other, so Collect may return both what was paid and an error.
func Collect(ctx context.Context, script evm.Script, c ledger.Chain, payouts []ledger.Payout) ([]Collected, error) {
	script, err := script.Begin(ctx, "claim")
	if err != nil {
		return nil, err
	}
	owed, err := unpaid(ctx, script.Client, c, payouts)
	if err != nil {
		return nil, err
	}

	// The first pass goes on as soon as each batch is mined. The second waits until the mined batches are final.
	var paid []Collected
	var errs []error
	batches := Batches(c, owed)
	for _, until := range []string{evm.Mined, evm.Done} {
		var sent []Batch
		paid = []Collected{}
		for _, b := range batches {
			first := b.Payouts[0]
			tx, err := script.Run(ctx, fmt.Sprintf("claim %d from the %s", len(b.Payouts), first.Route), b.Call, until)
			if errors.As(err, new(evm.Failure)) {
				err = fmt.Errorf("%w; they stay owed to %s, unless another sender has just claimed them",
					err, first.Wallet)
				errs = append(errs, err)
				continue
			}
			if err != nil {
				return nil, err
			}
			sent = append(sent, b)
			paid = append(paid, b.paidBy(tx))
		}
		batches = sent
	}

	errs = append(errs, script.End(ctx))
	return paid, errors.Join(errs...)
}

// unpaid returns the payouts that their contracts have not paid.
func unpaid(ctx context.Context, client *evm.Client, c ledger.Chain, payouts []ledger.Payout) ([]ledger.Payout, error) {
	var owed []ledger.Payout
	for _, p := range payouts {
		query := evm.Vault().PackClaimedReceipts(common.HexToHash(p.ID))
		paid, err := evm.Read(ctx, client, contractOf(c, p.Route), query, evm.Vault().UnpackClaimedReceipts)
		if err != nil {
			return nil, err
		}
		if !paid {
			owed = append(owed, p)
		}
	}
	return owed, nil
}

// paidBy sums up what the batch's transaction has paid.
func (b Batch) paidBy(tx evm.Tx) Collected {
	sum := new(big.Int)
	for _, p := range b.Payouts {
		sum.Add(sum, amountOf(p))
	}

	first := b.Payouts[0]
	return Collected{
		Route:  first.Route,
		Wallet: first.Wallet,
		Count:  len(b.Payouts),
		Amount: sum.String(),
		Tx:     tx.Hash,
		Gas:    tx.Gas,
	}
}

// Deposited is a deposit's transaction.
type Deposited struct {
	evm.Tx
	// Resumed is set if an interrupted run had already sent the transaction.
	Resumed bool
}

// Deposit moves tokens from the script's wallet into the vault, for an account. If it is run again after an
// interruption, it finishes the first deposit and makes no second one.
func Deposit(
	ctx context.Context, script evm.Script, c ledger.Chain, account string, coins ledger.Amount, bond bool,
) (d Deposited, err error) {
	if account == ledger.Reserve {
		coins = roundUp(c, coins)
	}
	if coins < 1 || coins%c.Unit() != 0 {
		return d, fmt.Errorf("the amount must be a multiple of the token's smallest unit, %s", c.Unit())
	}

	call := evm.To(contractOf(c, ledger.RouteVault), evm.Vault().PackDeposit(account, atomsOf(c, coins), bond))
	if script, err = script.Begin(ctx, fmt.Sprintln("deposit", c.Vault, account, coins, bond)); err != nil {
		return d, err
	}
	if d.Resumed, err = script.Made(ctx, "deposit", call); err != nil {
		return d, err
	}
	if !d.Resumed {
		if err := approve(ctx, script, c, coins); err != nil {
			return d, err
		}
	}

	if d.Tx, err = script.Run(ctx, "deposit", call, evm.Done); err != nil {
		return d, err
	}
	return d, script.End(ctx)
}

// approve checks that the wallet holds the coins' worth of the asset, and then lets the vault take that much.
func approve(ctx context.Context, script evm.Script, c ledger.Chain, coins ledger.Amount) error {
	atoms := atomsOf(c, coins)
	balance, err := balanceOf(ctx, script.Client, c, script.Wallet.Address)
	if err != nil {
		return err
	}
	if balance.Cmp(atoms) < 0 {
		has, _ := coinsOf(c, balance)
		return fmt.Errorf(
			"the wallet %s holds %s of the token %s, not %s; send it more, or name another with --wallet",
			script.Wallet.Address, has, c.Asset, coins)
	}

	// Another deposit may have replaced the allowance of an interrupted run, so that run's approval is forgotten.
	if err := script.End(ctx); err != nil {
		return err
	}

	call := evm.To(common.HexToAddress(c.Asset), evm.Asset().PackApprove(contractOf(c, ledger.RouteVault), atoms))
	_, err = script.Run(ctx, "let the vault take "+coins.String(), call, evm.Mined)
	return err
}
