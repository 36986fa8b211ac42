package settle

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chain"
	"github.com/minerd/minerd/internal/ledger"
)

// Batch is payouts that one transaction claims: those of one root for one wallet.
type Batch struct {
	Payouts []ledger.Payout
	Call    chain.Call
}

// Batches divides payouts into transactions.
func Batches(c ledger.Chain, payouts []ledger.Payout) (batches []Batch) {
	var order [][3]string
	groups := map[[3]string][]ledger.Payout{}
	for _, p := range payouts {
		key := [3]string{p.Route, p.Root, p.Wallet}
		if groups[key] = append(groups[key], p); len(groups[key]) == 1 {
			order = append(order, key)
		}
	}
	for _, key := range order {
		for part := range slices.Chunk(groups[key], limits.ClaimBatch) {
			batches = append(batches, Batch{part, chain.To(contractOf(c, key[0]), packClaims(part))})
		}
	}
	return batches
}

func packClaims(payouts []ledger.Payout) []byte {
	n := len(payouts)
	accounts, amounts, ids, proofs := make([]common.Address, n), make([]*big.Int, n), make([][32]byte, n), make([][][32]byte, n)
	for i, p := range payouts {
		accounts[i], amounts[i], ids[i] = common.HexToAddress(p.Wallet), amountOf(p), common.HexToHash(p.ID)
		for _, hash := range p.Proof {
			proofs[i] = append(proofs[i], common.HexToHash(hash))
		}
	}
	return chain.Vault().PackClaimBatch(common.HexToHash(payouts[0].Root), accounts, amounts, ids, proofs)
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
func Claim(ctx context.Context, script chain.Script, c ledger.Chain, payouts []ledger.Payout) ([]Claimed, error) {
	var owed []ledger.Payout
	for _, p := range payouts {
		paid, err := chain.Read(ctx, script.Client, contractOf(c, p.Route), chain.Vault().PackClaimedReceipts(common.HexToHash(p.ID)), chain.Vault().UnpackClaimedReceipts)
		if err != nil {
			return nil, err
		} else if !paid {
			owed = append(owed, p)
		}
	}
	var all []Claimed
	for _, until := range []string{chain.Mined, chain.Done} {
		all = []Claimed{}
		for _, b := range Batches(c, owed) {
			tx, err := script.Run(ctx, fmt.Sprintf("claim %d from the %s", len(b.Payouts), b.Payouts[0].Route), b.Call, until)
			if err != nil {
				return all, err
			}
			sum := new(big.Int)
			for _, p := range b.Payouts {
				sum.Add(sum, amountOf(p))
			}
			all = append(all, Claimed{b.Payouts[0].Route, b.Payouts[0].Wallet, len(b.Payouts), sum.String(), tx.Hash, tx.Gas})
		}
	}
	return all, script.Forget(ctx, time.Now())
}

// Deposit moves the script's wallet's tokens into the vault, for an account. Run again after an
// interruption, it finishes that deposit and makes no second.
func Deposit(ctx context.Context, script chain.Script, c ledger.Chain, account string, coins ledger.Amount, bond bool) (tx chain.Tx, _ error) {
	if account == ledger.Reserve {
		coins = roundUp(c, coins)
	}
	if coins < 1 || coins%c.Unit() != 0 {
		return tx, fmt.Errorf("the amount must be a multiple of the token's smallest unit, %s", c.Unit())
	}
	vault, atoms := contractOf(c, ledger.RouteVault), atomsOf(c, coins)
	if _, err := script.Run(ctx, "let the vault take "+coins.String(), chain.To(common.HexToAddress(c.Asset), chain.Asset().PackApprove(vault, atoms)), chain.Mined); err != nil {
		return tx, err
	}
	tx, err := script.Run(ctx, "deposit", chain.To(vault, chain.Vault().PackDeposit(account, atoms, bond)), chain.Done)
	if err != nil {
		return tx, err
	}
	return tx, script.Forget(context.WithoutCancel(ctx), time.Now())
}
