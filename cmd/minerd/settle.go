package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/ops/transact"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/node"
)

func (a *app) settle() *cobra.Command {
	return group("settle", "Deploy the contracts, fund accounts, and watch the chain",
		a.settleWallet(), a.settleDeploy(), a.settleStatus(), a.settleDeposit(), a.settleReceipts(), a.settleResume())
}

func (a *app) settleWallet() *cobra.Command {
	const help = "Print the address that sends this node's transactions, and so needs gas"

	var reveal bool
	cmd := a.command("wallet", help, cobra.NoArgs, func(context.Context, []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		wallet, err := transact.Wallet(c)
		if err != nil {
			return err
		}

		shown := wallet.Address.Hex()
		result := map[string]string{"address": shown}
		if reveal {
			shown = wallet.Secret()
			result["private_key"] = shown
		}
		return a.report(result, func() { a.say("%s", shown) })
	})
	cmd.Flags().BoolVar(&reveal, "private-key", false, "print its private key, for moving what it holds")
	a.walletFlag(cmd)
	return cmd
}

func (a *app) settleDeploy() *cobra.Command {
	const help = `Deploy a coordinator's contracts, which are unaudited
That ties its ledger to the chain for good: coins then come only from deposits. If it is interrupted, run it again.
Later, it can still add the ERC-8004 registration.`

	var plan settlement.Plan
	var testAsset bool
	cmd := a.command("deploy --asset ADDRESS", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.deploy(ctx, s, plan, testAsset) })
	})

	addressFlag(cmd, &plan.Asset, "asset", "the `address` of the token behind the coins, such as USDC")
	addressFlag(cmd, &plan.Owner, "owner",
		"the `address` that can revoke roots and replace the wallet (default the wallet)")
	addressFlag(cmd, &plan.Identity, "identity-registry", "register in the ERC-8004 registry at this `address`")
	addressFlag(cmd, &plan.Validation, "validation-registry",
		"answer requests in the ERC-8004 registry at this `address`")
	flags := cmd.Flags()
	flags.BoolVar(&testAsset, "test-asset", false, "deploy a stand-in for USDC that anyone can mint")
	flags.BoolVar(&plan.Register, "erc8004", false,
		"register as an ERC-8004 agent, deploying the registries that are not named")
	flags.StringVar(&plan.TokenName, "token-name", "Verified Work", "the `name` of the token that claims mint")
	flags.StringVar(&plan.TokenSymbol, "token-symbol", "WORK", "its `symbol`")
	cmd.MarkFlagsMutuallyExclusive("asset", "test-asset")
	a.chainFlags(cmd)
	return cmd
}

func (a *app) deploy(ctx context.Context, s nodeData, plan settlement.Plan, testAsset bool) error {
	chainID, err := transact.CheckPlan(ctx, s.store, plan, testAsset)
	if err != nil {
		return err
	}
	if plan.Identity != (common.Address{}) {
		plan.Register = true
	}
	plan.PublicURL = strings.TrimRight(s.Settlement.PublicURL, "/")

	return a.withScript(ctx, chainID, func(script evm.Script) error {
		d, err := settlement.Deploy(ctx, settlement.StoreOf(s.store), script, plan)
		if err != nil {
			return err
		}
		return a.report(d, func() {
			a.table(contractRows(d))
			a.say("A coordinator that runs with settlement.rpc set begins to settle by itself.")
		})
	})
}

func contractRows(d settlement.Deployment) [][]any {
	rows := [][]any{
		{"chain", d.ID},
		{"wallet", d.Validator},
		{"asset", d.Asset},
		{"vault", d.Vault},
		{"anchors", d.Anchors},
		{"claims", d.Claims},
		{"token", d.Token},
	}
	if d.Agent != "" {
		rows = append(rows, []any{"agent", d.Agent + " in " + d.Identity}, []any{"validations", d.Validation})
	}
	return rows
}

func (a *app) settleStatus() *cobra.Command {
	const help = `Show a coordinator's contracts, balances and open transactions
It exits 1 if something holds them up.`

	cmd := a.command("status", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.reportSettlement(ctx, s) })
	})
	a.chainFlags(cmd)
	return cmd
}

func (a *app) reportSettlement(ctx context.Context, s nodeData) error {
	db := settlement.StoreOf(s.store)
	d, err := settlement.Deployed(ctx, db)
	if err != nil {
		return err
	}
	sender, err := transact.OpenSender(ctx, s.Config, settlement.JournalFile, d.ID)
	if err != nil {
		return err
	}
	defer sender.Close()

	status, err := settlement.Inspect(ctx, db, s.folder.Self(), d, sender)
	if err != nil {
		return err
	}
	return a.reportCheck(len(status.Problems) == 0, status, func() { a.printSettlement(status) })
}

func (a *app) printSettlement(s settlement.Status) {
	rows := contractRows(s.Deployment)
	add := func(name, format string, args ...any) {
		rows = append(rows, []any{name, fmt.Sprintf(format, args...)})
	}

	add("gas balance", "%s", decimal(s.Gas, etherDecimals))
	add("blocks", "read to %d of %d", s.ReadTo, s.Head)
	held := decimal(s.VaultBalance, s.Decimals)
	add("vault holds", "%s, for %s coins in the ledger and %s in payouts", held, s.Supply, s.Owed)
	if batch := s.LastAnchor; batch != nil {
		add("last anchor", "%d receipts, %s", batch.Size, cmp.Or(batch.Tx, "on its way"))
	}
	for _, c := range s.Payouts {
		add("payouts", "%d %s, from the %s", c.Count, c.State, c.Route)
	}
	for _, tx := range s.Pending {
		add("transaction", "%.40s: %s", tx.ID, tx.State)
	}
	for _, problem := range s.Problems {
		add("PROBLEM", "%s", problem)
	}
	a.table(rows)
}

func (a *app) settleResume() *cobra.Command {
	const help = "Publish payouts again after a halt, those of revoked roots included\n" +
		"First see to the cause that `minerd settle status` names."

	return a.command("resume", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			db := settlement.StoreOf(s.store)
			if _, err := settlement.Deployed(ctx, db); err != nil {
				return err
			}
			if err := settlement.Resume(ctx, db); err != nil {
				return err
			}
			return a.report(map[string]bool{"resumed": true}, func() {
				a.say("Payouts are published again from the coordinator's next round.")
			})
		})
	})
}

func (a *app) settleReceipts() *cobra.Command {
	const help = "Print a miner's anchored receipts, newest first, for minerd receipt verify"

	var last int
	cmd := a.command("receipts", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if last < 1 || last > 10_000 {
			return wrongf("--last must be from 1 to 10000")
		}
		return a.withStore(ctx, node.RoleMiner, func(s nodeData) error {
			stored, err := s.store.Anchored(ctx, last)
			if err != nil {
				return err
			}

			receipts := []json.RawMessage{}
			for _, r := range stored {
				receipts = append(receipts, r)
			}
			return a.printJSON(map[string]any{"receipts": receipts})
		})
	})
	cmd.Flags().IntVar(&last, "last", 20, "how many to print")
	return cmd
}
