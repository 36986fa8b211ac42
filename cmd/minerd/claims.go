package main

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/account"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

func (a *app) claims() *cobra.Command {
	return group("claims", "List, collect and verify what a chain pays",
		a.claimsList(), a.claimsCollect(), a.claimsVerify())
}

// payee says whose payouts a command means: an account's, or a wallet's.
type payee struct {
	holder
	wallet common.Address
}

var payoutStates = map[string]string{
	ledger.PayoutUnauthorized: "the miner signs for it once it runs with settlement.payout_address set",
	ledger.PayoutReady:        "it waits for the next batch",
	ledger.PayoutBatched:      "its root is on its way to the chain",
	ledger.PayoutPublished:    "`minerd claims claim` collects it",
	ledger.PayoutRevoked:      "the contract's owner has revoked its root",
}

func (p *payee) addFlags(cmd *cobra.Command) {
	addressFlag(cmd, &p.wallet, "for", "those of the wallet with this `address`, from --api, which then needs no key")
	p.holder.addFlags(cmd)
}

func (a *app) payouts(ctx context.Context, p payee) (ledger.Payouts, error) {
	if p.wallet != (common.Address{}) {
		if p.api == "" {
			return ledger.Payouts{}, wrongf("--for needs the coordinator's URL in --api")
		}
		return account.WalletPayouts(ctx, p.api, p.wallet)
	}

	own, err := a.accountOf(p.holder)
	if err != nil {
		return ledger.Payouts{}, err
	}
	return own.Payouts(ctx)
}

// wholeTokens converts an amount that a route pays, from the smallest unit of that route's token.
func wholeTokens(c *ledger.Chain, route, atoms string) string {
	if route == ledger.RouteVault {
		return decimal(atoms, c.Decimals)
	}
	return decimal(atoms, etherDecimals)
}

func (a *app) claimsList() *cobra.Command {
	const help = "List an account's payouts: rewards for free work, and coins that it has cashed out"

	var p payee
	cmd := a.command("list", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		all, err := a.payouts(ctx, p)
		if err != nil {
			return err
		}
		return a.report(all, func() { a.printPayouts(all) })
	})
	p.addFlags(cmd)
	return cmd
}

func (a *app) printPayouts(all ledger.Payouts) {
	rows := [][]any{{"FROM", "TASK", "AMOUNT", "STATE", "WHY"}}
	for _, p := range all.Payouts {
		amount := wholeTokens(all.Chain, p.Route, p.Amount)
		if p.Coins > 0 {
			amount = p.Coins.String()
		}
		why := cmp.Or(p.Problem, payoutStates[p.State])
		rows = append(rows, []any{p.Route, cmp.Or(p.Task, "-"), amount, p.State, why})
	}
	a.table(rows)
}

func (a *app) claimsCollect() *cobra.Command {
	const help = `Collect an account's published payouts
They go to its payout address, whichever wallet pays for the gas. The contracts pay each once, so it is safe to repeat.`

	var p payee
	cmd := a.command("claim", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		all, err := a.payouts(ctx, p)
		if err != nil {
			return err
		}
		return a.withScript(ctx, all.Chain.ID, func(script evm.Script) error { return a.collect(ctx, script, all) })
	})
	p.addFlags(cmd)
	a.chainFlags(cmd)
	return cmd
}

func (a *app) collect(ctx context.Context, script evm.Script, all ledger.Payouts) error {
	unpublished := func(p ledger.Payout) bool { return p.State != ledger.PayoutPublished }
	published := slices.DeleteFunc(all.Payouts, unpublished)
	collected, err := settlement.Collect(ctx, script, *all.Chain, published)
	if err != nil && len(collected) == 0 {
		return err
	}

	// Whatever was collected before a failure has been paid, so it is reported beside the error.
	reportErr := a.report(map[string]any{"claimed": collected}, func() {
		for _, c := range collected {
			amount := wholeTokens(all.Chain, c.Route, c.Amount)
			a.say("%s from the %s to %s, for %d payouts, in %s", amount, c.Route, c.Wallet, c.Count, c.Tx)
		}
		if len(collected) == 0 {
			a.say("Nothing can be collected now; `minerd claims list` shows what is on its way.")
		}
	})
	return errors.Join(err, reportErr)
}
