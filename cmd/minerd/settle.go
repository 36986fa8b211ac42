package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
)

func (a *app) settlementCommands() []*cobra.Command {
	return append([]*cobra.Command{
		group("settle", "Deploy the contracts, fund accounts, and watch the chain",
			a.settleWallet(), a.settleDeploy(), a.settleStatus(), a.settleDeposit(), a.settleReceipts(), a.settleResume()),
		a.cashOut(),
	}, a.proofCommands()...)
}

func (a *app) settleWallet() *cobra.Command {
	var reveal bool
	cmd := a.command("wallet", "Print the address that sends this node's transactions, and so needs gas", cobra.NoArgs, func(context.Context, []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		w, err := walletOf(c)
		if err != nil {
			return err
		} else if reveal {
			return a.report(map[string]string{"address": w.Address.Hex(), "private_key": w.Secret()}, func() { a.say("%s", w.Secret()) })
		}
		return a.report(map[string]string{"address": w.Address.Hex()}, func() { a.say("%s", w.Address.Hex()) })
	})
	cmd.Flags().BoolVar(&reveal, "private-key", false, "print its private key, for moving what it holds")
	return a.walletFlag(cmd)
}

func (a *app) settleDeploy() *cobra.Command {
	var plan settlement.Plan
	var testAsset bool
	cmd := a.command("deploy --asset ADDRESS", `Deploy a coordinator's contracts, which are unaudited
That ties its ledger to the chain for good: coins then come only from deposits. If it is interrupted, run it again.
Later, it can still add the ERC-8004 registration.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			var none common.Address
			d, err := settlement.Deployed(ctx, settlement.StoreOf(s.store))
			switch {
			case err != nil && !errors.Is(err, settlement.ErrNotDeployed):
				return err
			case err != nil && plan.Asset == none && !testAsset:
				return wrongf("name the ERC-20 token behind the coins with --asset, or on a test chain pass --test-asset")
			case err == nil && (plan.Asset != none && plan.Asset.Hex() != d.Asset || plan.Owner != none):
				return wrongf("the contracts are deployed already, with the asset %s; `minerd settle status` shows them", d.Asset)
			case plan.Validation != none && plan.Identity == none:
				return wrongf("--validation-registry needs the --identity-registry that it refers to")
			}
			plan.Register = plan.Register || plan.Identity != none
			plan.PublicURL = strings.TrimRight(s.Settlement.PublicURL, "/")
			return a.withScript(ctx, d.ID, func(script evm.Script) error {
				if d, err = settlement.Deploy(ctx, settlement.StoreOf(s.store), script, plan); err != nil {
					return err
				}
				return a.report(d, func() {
					a.table(contractRows(d))
					a.say("A coordinator that runs with settlement.rpc set begins to settle by itself.")
				})
			})
		})
	})
	addressFlag(cmd, &plan.Asset, "asset", "the `address` of the token behind the coins, such as USDC")
	addressFlag(cmd, &plan.Owner, "owner", "the `address` that can revoke roots and replace the wallet (default the wallet)")
	addressFlag(cmd, &plan.Identity, "identity-registry", "register in the ERC-8004 registry at this `address`")
	addressFlag(cmd, &plan.Validation, "validation-registry", "answer requests in the ERC-8004 registry at this `address`")
	flags := cmd.Flags()
	flags.BoolVar(&testAsset, "test-asset", false, "deploy a stand-in for USDC that anyone can mint")
	flags.BoolVar(&plan.Register, "erc8004", false, "register as an ERC-8004 agent, deploying the registries that are not named")
	flags.StringVar(&plan.TokenName, "token-name", "Verified Work", "the `name` of the token that claims mint")
	flags.StringVar(&plan.TokenSymbol, "token-symbol", "WORK", "its `symbol`")
	cmd.MarkFlagsMutuallyExclusive("asset", "test-asset")
	return a.chainFlags(cmd)
}

func contractRows(d settlement.Deployment) [][]any {
	rows := [][]any{{"chain", d.ID}, {"wallet", d.Validator}, {"asset", d.Asset}, {"vault", d.Vault}, {"anchors", d.Anchors}, {"claims", d.Claims}, {"token", d.Token}}
	if d.Agent != "" {
		rows = append(rows, []any{"agent", d.Agent + " in " + d.Identity}, []any{"validations", d.Validation})
	}
	return rows
}

func (a *app) settleStatus() *cobra.Command {
	return a.chainFlags(a.command("status", "Show a coordinator's contracts, balances and open transactions\nIt exits 1 if something holds them up.", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			d, err := settlement.Deployed(ctx, settlement.StoreOf(s.store))
			if err != nil {
				return err
			}
			sender, err := openSender(ctx, s.Config, settlement.JournalFile, d.ID)
			if err != nil {
				return err
			}
			defer sender.Close()
			status, err := settlement.Inspect(ctx, settlement.StoreOf(s.store), s.folder.Self(), d, sender)
			if err == nil {
				err = a.report(status, func() { a.printSettlement(status) })
			}
			if err == nil && len(status.Problems) > 0 {
				return errReported
			}
			return err
		})
	}))
}

func (a *app) printSettlement(s settlement.Status) {
	rows := append(contractRows(s.Deployment), []any{"gas balance", decimal(s.Gas, 18)}, []any{"blocks", fmt.Sprintf("read to %d of %d", s.ReadTo, s.Head)},
		[]any{"vault holds", fmt.Sprintf("%s, for %s coins in the ledger and %s in payouts", decimal(s.VaultBalance, s.Decimals), s.Supply, s.Owed)})
	if b := s.LastAnchor; b != nil {
		rows = append(rows, []any{"last anchor", fmt.Sprintf("%d receipts, %s", b.Size, cmp.Or(b.Tx, "on its way"))})
	}
	for _, c := range s.Payouts {
		rows = append(rows, []any{"payouts", fmt.Sprintf("%d %s, from the %s", c.Count, c.State, c.Route)})
	}
	for _, tx := range s.Pending {
		rows = append(rows, []any{"transaction", fmt.Sprintf("%.40s: %s", tx.ID, tx.State)})
	}
	for _, problem := range s.Problems {
		rows = append(rows, []any{"PROBLEM", problem})
	}
	a.table(rows)
}

func (a *app) settleResume() *cobra.Command {
	return a.command("resume", "Publish payouts again after a halt, those of revoked roots included\nFirst see to the cause that `minerd settle status` names.", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			_, err := settlement.Deployed(ctx, settlement.StoreOf(s.store))
			if err == nil {
				err = settlement.Resume(ctx, settlement.StoreOf(s.store))
			}
			if err != nil {
				return err
			}
			return a.report(map[string]bool{"resumed": true}, func() { a.say("Payouts are published again from the coordinator's next round.") })
		})
	})
}

var errNoChain = wrongf("this network settles on no chain yet; its coordinator must run `minerd settle deploy`, and run with settlement.rpc set")

func (a *app) settleDeposit() *cobra.Command {
	var h holder
	var account string
	var bond bool
	cmd := a.command("deposit AMOUNT", `Move a wallet's tokens into the vault, for an account's balance or bond
If it is interrupted, the same command finishes that deposit and makes no second.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		amount, err := ledger.ParseAmount(args[0])
		if err == nil && account != "" && account != ledger.Reserve {
			err = ledger.CheckAccount(account)
		}
		if err != nil {
			return wrong(err)
		}
		if amount < 1 {
			return wrongf("the amount must be more than 0")
		}
		c, account, err := a.depositTerms(ctx, h, account)
		if err != nil {
			return err
		}
		return a.withScript(ctx, c.ID, func(script evm.Script) error {
			d, err := settlement.Deposit(ctx, script, *c, account, amount, bond)
			if err != nil {
				return err
			}
			return a.report(map[string]any{"account": account, "amount": amount, "tx": d.Hash, "resumed": d.Resumed}, func() {
				a.say("Deposited %s for %s in %s. The ledger enters it once that has the coordinator's confirmations.", amount, account, d.Hash)
				if d.Resumed {
					a.say("An interrupted run had sent that transaction. For a second deposit, run this again.")
				}
			})
		})
	})
	cmd.Flags().StringVar(&account, "account", "", "the `account` to fund, or reserve (default one's own)")
	cmd.Flags().BoolVar(&bond, "bond", false, "fund its bond")
	return a.chainFlags(h.flags(cmd))
}

// depositTerms finds the chain and, unless it is given, the account. A wallet that funds a named one through --api needs no key.
func (a *app) depositTerms(ctx context.Context, h holder, account string) (*ledger.Chain, string, error) {
	if h.api != "" && account != "" {
		c := new(ledger.Chain)
		return c, account, readPublic(ctx, h.api, "/v1/settlement", c)
	}
	var terms ledger.Terms
	var own api.Statement
	if err := a.call(ctx, h, http.MethodGet, "terms", nil, &terms); err != nil {
		return nil, "", err
	} else if terms.Chain == nil {
		return nil, "", errNoChain
	}
	err := a.call(ctx, h, http.MethodGet, "account?postings=0", nil, &own)
	return terms.Chain, cmp.Or(account, own.Account.Account), err
}

func (a *app) settleReceipts() *cobra.Command {
	var last int
	cmd := a.command("receipts", "Print a miner's anchored receipts, newest first, for minerd receipt verify", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if last < 1 || last > 10_000 {
			return wrongf("--last must be from 1 to 10000")
		}
		return a.withStore(ctx, node.RoleMiner, func(s site) error {
			stored, err := s.store.Anchored(ctx, last)
			if err != nil {
				return err
			}
			receipts := []json.RawMessage{}
			for _, r := range stored {
				receipts = append(receipts, r)
			}
			a.json = true
			return a.report(map[string]any{"receipts": receipts}, nil)
		})
	})
	cmd.Flags().IntVar(&last, "last", 20, "how many to print")
	return cmd
}

func (a *app) cashOut() *cobra.Command {
	var to common.Address
	cmd := a.action("cashout AMOUNT|all", "Have the vault pay coins to a wallet\nOnce the coordinator has published the payout, `minerd claims claim` collects it.", cobra.ExactArgs(1), func(args []string) (_ any, err error) {
		c := ledger.CashOut{All: args[0] == "all"}
		if to != (common.Address{}) {
			c.To = to.Hex()
		}
		if !c.All {
			c.Amount, err = ledger.ParseAmount(args[0])
		}
		return c, err
	})
	addressFlag(cmd, &to, "to", "the wallet's `address` (default the account's payout address)")
	return cmd
}
