package main

import (
	"cmp"
	"context"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/account"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

// depositFlags are the flags of `settle deposit`.
type depositFlags struct {
	holder
	account string
	bond    bool
}

func (a *app) settleDeposit() *cobra.Command {
	const help = `Move a wallet's tokens into the vault, for an account's balance or bond
If it is interrupted, the same command finishes that deposit and makes no second.`

	var f depositFlags
	cmd := a.command("deposit AMOUNT", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		amount, err := ledger.ParseAmount(args[0])
		if err != nil {
			return wrong(err)
		}
		if f.account != "" && f.account != ledger.Reserve {
			if err := ledger.CheckAccount(f.account); err != nil {
				return wrong(err)
			}
		}
		if amount < 1 {
			return wrongf("the amount must be more than 0")
		}
		return a.deposit(ctx, f, amount)
	})
	cmd.Flags().StringVar(&f.account, "account", "", "the `account` to fund, or reserve (default one's own)")
	cmd.Flags().BoolVar(&f.bond, "bond", false, "fund its bond")
	f.addFlags(cmd)
	a.chainFlags(cmd)
	return cmd
}

func (a *app) deposit(ctx context.Context, f depositFlags, amount ledger.Amount) error {
	chain, to, err := a.depositTarget(ctx, f)
	if err != nil {
		return err
	}

	return a.withScript(ctx, chain.ID, func(script evm.Script) error {
		d, err := settlement.Deposit(ctx, script, *chain, to, amount, f.bond)
		if err != nil {
			return err
		}
		return a.report(map[string]any{"account": to, "amount": amount, "tx": d.Hash, "resumed": d.Resumed}, func() {
			a.say("Deposited %s for %s in %s. The ledger enters it once that has the coordinator's confirmations.",
				amount, to, d.Hash)
			if d.Resumed {
				a.say("An interrupted run had sent that transaction. For a second deposit, run this again.")
			}
		})
	})
}

// depositTarget finds the chain, and the account to fund.
func (a *app) depositTarget(ctx context.Context, f depositFlags) (*ledger.Chain, string, error) {
	// A wallet that funds a named account through --api needs no API key.
	if f.api != "" && f.account != "" {
		chain, err := account.Chain(ctx, f.api)
		return chain, f.account, err
	}

	own, err := a.accountOf(f.holder)
	if err != nil {
		return nil, "", err
	}
	chain, ownID, err := own.DepositTarget(ctx)
	return chain, cmp.Or(f.account, ownID), err
}

func (a *app) cashOut() *cobra.Command {
	const help = "Have the vault pay coins to a wallet\n" +
		"Once the coordinator has published the payout, `minerd claims claim` collects it."

	var to common.Address
	cmd := a.action("cashout AMOUNT|all", help, cobra.ExactArgs(1), func(args []string) (_ any, err error) {
		request := ledger.CashOut{All: args[0] == "all"}
		if to != (common.Address{}) {
			request.To = to.Hex()
		}
		if !request.All {
			request.Amount, err = ledger.ParseAmount(args[0])
		}
		return request, err
	})
	addressFlag(cmd, &to, "to", "the wallet's `address` (default the account's payout address)")
	return cmd
}
