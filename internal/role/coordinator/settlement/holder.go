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

// Batch is payouts that one transaction claims: those of one root for one wallet.
type Batch struct {
	Payouts []ledger.Payout
	Call    evm.Call
}

// Batches divides payouts into transactions.
func Batches(c ledger.Chain, payouts []ledger.Payout) (batches []Batch) {
	var order [][3]string
	groups := map[[3]string][]ledger.Payout{}
	for _, p := range payouts {
		key := [3]string{p.Route, p.Root, p.Wallet}
		groups[key] = append(groups[key], p)
		if len(groups[key]) == 1 {
			order = append(order, key)
		}
	}
	for _, key := range order {
		for part := range slices.Chunk(groups[key], limits.ClaimBatch) {
			batches = append(batches, Batch{part, evm.To(contractOf(c, key[0]), packClaims(part))})
		}
	}
	return batches
}

func packClaims(payouts []ledger.Payout) []byte {
	n := len(payouts)
	accounts := make([]common.Address, n)
	amounts := make([]*big.Int, n)
	ids := make([][32]byte, n)
	proofs := make([][][32]byte, n)
	for i, p := range payouts {
		accounts[i], amounts[i], ids[i] = common.HexToAddress(p.Wallet), amountOf(p), common.HexToHash(p.ID)
		for _, hash := range p.Proof {
			proofs[i] = append(proofs[i], common.HexToHash(hash))
		}
	}
	return evm.Vault().PackClaimBatch(common.HexToHash(payouts[0].Root), accounts, amounts, ids, proofs)
}

// Claimed is what one transaction paid.
type Claimed struct {
	Route  string      `json:"route"`
	Wallet string      `json:"wallet"`
	Count  int         `json:"count"`
	Amount string      `json:"amount"`
	Tx     common.Hash `json:"tx"`
	Gas    uint64      `json:"gas"`
}

// Claim has the contracts pay those of the published payouts that they have not paid yet.
// It returns what was paid also with an error, since one transaction that fails holds up no other.
func Claim(ctx context.Context, script evm.Script, c ledger.Chain, payouts []ledger.Payout) ([]Claimed, error) {
	script, err := script.Begin(ctx, "claim")
	if err != nil {
		return nil, err
	}
	var owed []ledger.Payout
	for _, p := range payouts {
		paid, err := evm.Read(ctx, script.Client, contractOf(c, p.Route), evm.Vault().PackClaimedReceipts(common.HexToHash(p.ID)), evm.Vault().UnpackClaimedReceipts)
		if err != nil {
			return nil, err
		} else if !paid {
			owed = append(owed, p)
		}
	}
	var all []Claimed
	var failures []error
	batches := Batches(c, owed)
	for _, until := range []string{evm.Mined, evm.Done} {
		var sent []Batch
		all = []Claimed{}
		for _, b := range batches {
			first := b.Payouts[0]
			tx, err := script.Run(ctx, fmt.Sprintf("claim %d from the %s", len(b.Payouts), first.Route), b.Call, until)
			if errors.As(err, new(evm.Failure)) {
				failures = append(failures, fmt.Errorf("%w; they stay owed to %s, unless another sender has just claimed them", err, first.Wallet))
				continue
			} else if err != nil {
				return nil, err
			}
			sum := new(big.Int)
			for _, p := range b.Payouts {
				sum.Add(sum, amountOf(p))
			}
			sent = append(sent, b)
			all = append(all, Claimed{first.Route, first.Wallet, len(b.Payouts), sum.String(), tx.Hash, tx.Gas})
		}
		batches = sent
	}
	return all, errors.Join(append(failures, script.End(ctx))...)
}

// Deposited is a deposit's transaction.
type Deposited struct {
	evm.Tx
	// Resumed says that an interrupted run had sent it.
	Resumed bool
}

// Deposit moves the script's wallet's tokens into the vault, for an account. Run again after an
// interruption, it finishes that deposit and makes no second.
func Deposit(ctx context.Context, script evm.Script, c ledger.Chain, account string, coins ledger.Amount, bond bool) (d Deposited, err error) {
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
	if d.Resumed, err = script.Made(ctx, "deposit", call); err == nil && !d.Resumed {
		err = approve(ctx, script, c, coins)
	}
	if err != nil {
		return d, err
	}
	if d.Tx, err = script.Run(ctx, "deposit", call, evm.Done); err != nil {
		return d, err
	}
	return d, script.End(ctx)
}

// approve lets the vault take coins that the wallet is found to have.
func approve(ctx context.Context, script evm.Script, c ledger.Chain, coins ledger.Amount) error {
	atoms := atomsOf(c, coins)
	balance, err := balanceOf(ctx, script.Client, c, script.Wallet.Address)
	if err != nil {
		return err
	} else if has, _ := coinsOf(c, balance); balance.Cmp(atoms) < 0 {
		return fmt.Errorf("the wallet %s holds %s of the token %s, not %s; send it more, or name another with --wallet", script.Wallet.Address, has, c.Asset, coins)
	}
	if err := script.End(ctx); err != nil { // the allowance of an interrupted run may be gone
		return err
	}
	_, err = script.Run(ctx, "let the vault take "+coins.String(), evm.To(common.HexToAddress(c.Asset), evm.Asset().PackApprove(contractOf(c, ledger.RouteVault), atoms)), evm.Mined)
	return err
}
