package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

func (a *app) claims() *cobra.Command {
	return group("claims", "List, collect and verify what a chain pays", a.claimsList(), a.claimsClaim(), a.claimsVerify())
}

// payee says whose payouts a command means: an account's, or a wallet's.
type payee struct {
	holder
	wallet common.Address
}

func (p *payee) flags(cmd *cobra.Command) *cobra.Command {
	addressFlag(cmd, &p.wallet, "for", "those of the wallet with this `address`, from --api, which then needs no key")
	return p.holder.flags(cmd)
}

func (a *app) payouts(ctx context.Context, p payee) (all ledger.Payouts, _ error) {
	read := func(after int64, page *ledger.Payouts) error {
		return a.call(ctx, p.holder, http.MethodGet, fmt.Sprint("payouts?after=", after), nil, page)
	}
	if p.wallet != (common.Address{}) {
		if p.api == "" {
			return all, wrongf("--for needs the coordinator's URL in --api")
		}
		read = func(after int64, page *ledger.Payouts) error {
			return readPublic(ctx, p.api, fmt.Sprintf("/v1/payouts?wallet=%s&after=%d", p.wallet, after), page)
		}
	}
	all.Payouts = []ledger.Payout{}
	for after := int64(0); ; {
		var page ledger.Payouts
		if err := read(after, &page); err != nil {
			return all, err
		} else if all.Chain = page.Chain; page.Chain == nil {
			return all, errNoChain
		} else if len(page.Payouts) == 0 || page.Payouts[len(page.Payouts)-1].Seq <= after {
			return all, nil
		}
		all.Payouts = append(all.Payouts, page.Payouts...)
		after = page.Payouts[len(page.Payouts)-1].Seq
	}
}

// tokens writes an amount that a route pays.
func tokens(c *ledger.Chain, route, atoms string) string {
	if route == ledger.RouteVault {
		return decimal(atoms, c.Decimals)
	}
	return decimal(atoms, 18)
}

var payoutStates = map[string]string{
	ledger.PayoutUnauthorized: "the miner signs for it once it runs with settlement.payout_address set",
	ledger.PayoutReady:        "it waits for the next batch",
	ledger.PayoutBatched:      "its root is on its way to the chain",
	ledger.PayoutPublished:    "`minerd claims claim` collects it",
	ledger.PayoutRevoked:      "the contract's owner has revoked its root",
}

func (a *app) claimsList() *cobra.Command {
	var p payee
	return p.flags(a.command("list", "List an account's payouts: rewards for free work, and coins that it has cashed out", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		all, err := a.payouts(ctx, p)
		if err != nil {
			return err
		}
		return a.report(all, func() {
			rows := [][]any{{"FROM", "TASK", "AMOUNT", "STATE", "WHY"}}
			for _, p := range all.Payouts {
				amount := tokens(all.Chain, p.Route, p.Amount)
				if p.Coins > 0 {
					amount = p.Coins.String()
				}
				rows = append(rows, []any{p.Route, cmp.Or(p.Task, "-"), amount, p.State, cmp.Or(p.Problem, payoutStates[p.State])})
			}
			a.table(rows)
		})
	}))
}

func (a *app) claimsClaim() *cobra.Command {
	var p payee
	return a.chainFlags(p.flags(a.command("claim", `Collect an account's published payouts
They go to its payout address, whichever wallet pays for the gas. The contracts pay each once, so it is safe to repeat.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		all, err := a.payouts(ctx, p)
		if err != nil {
			return err
		}
		published := slices.DeleteFunc(all.Payouts, func(p ledger.Payout) bool { return p.State != ledger.PayoutPublished })
		return a.withScript(ctx, all.Chain.ID, func(script evm.Script) error {
			claimed, err := settlement.Claim(ctx, script, *all.Chain, published)
			if err != nil && len(claimed) == 0 {
				return err
			}
			return errors.Join(err, a.report(map[string]any{"claimed": claimed}, func() {
				for _, c := range claimed {
					a.say("%s from the %s to %s, for %d payouts, in %s", tokens(all.Chain, c.Route, c.Amount), c.Route, c.Wallet, c.Count, c.Tx)
				}
				if len(claimed) == 0 {
					a.say("Nothing can be collected now; `minerd claims list` shows what is on its way.")
				}
			}))
		})
	})))
}
