package main

import (
	"context"
	"fmt"
	"math/big"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/ops/transact"
)

func (a *app) chainFlags(cmd *cobra.Command) {
	a.shortcut(cmd, "rpc", "settlement.rpc", "the `URL` of a node of the chain (default settlement.rpc)")
	a.walletFlag(cmd)
}

func (a *app) walletFlag(cmd *cobra.Command) {
	a.shortcut(cmd, "wallet", "settlement.wallet_file",
		"a `file` with the private key that sends the transactions (default the node's own wallet)")
}

func addressFlag(cmd *cobra.Command, target *common.Address, name, usage string) {
	cmd.Flags().Func(name, usage, func(value string) error {
		var err error
		*target, err = evm.ParseAddress(value)
		if err != nil {
			// A flag's own error quotes the value, which may be a private key that was pasted by mistake.
			// The error is therefore held back until the command is about to run.
			cmd.PreRunE = func(*cobra.Command, []string) error { return wrongf("--%s: %w", name, err) }
		}
		return nil
	})
}

// withScript runs fn with the means to send transactions, and prints each transaction's progress.
func (a *app) withScript(ctx context.Context, chainID int64, fn func(evm.Script) error) error {
	c, err := a.config()
	if err != nil {
		return err
	}

	return transact.WithSender(ctx, c, chainID, func(sender *evm.Sender) error {
		told := map[evm.Tx]bool{}
		progress := func(name string, tx evm.Tx) {
			if told[tx] || tx.State == evm.Failed {
				return
			}
			told[tx] = true

			if tx.Problem != "" {
				a.warn("%s: %s", name, tx.Problem)
			} else if tx.State == evm.Mined {
				a.warn("%s: in block %d, and final with %d confirmations", name, tx.Block, sender.Confirmations)
			}
		}
		return fn(evm.Script{Sender: sender, Progress: progress})
	})
}

// etherDecimals is how many decimal places a chain's own coin has. The token that claims mint has as many.
const etherDecimals = 18

// decimal converts an amount from a token's smallest unit to whole tokens. It returns "-" for what is no number.
func decimal(atoms string, decimals int) string {
	n, ok := new(big.Rat).SetString(fmt.Sprintf("%.80se-%d", atoms, decimals))
	if !ok {
		return "-"
	}

	// With one more place than needed, there is always a point, so only zeros after the point are trimmed.
	digits := n.FloatString(decimals + 1)
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
}
