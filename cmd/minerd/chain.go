package main

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/gofrs/flock"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// commandJournal is apart from a running coordinator's, which only that may write.
const commandJournal = "chain-commands.db"

func (a *app) chainFlags(cmd *cobra.Command) *cobra.Command {
	a.shortcut(cmd, "rpc", "settlement.rpc", "the `URL` of a node of the chain (default settlement.rpc)")
	return a.walletFlag(cmd)
}

func (a *app) walletFlag(cmd *cobra.Command) *cobra.Command {
	a.shortcut(cmd, "wallet", "settlement.wallet_file", "a `file` with the private key that sends the transactions (default the node's own wallet)")
	return cmd
}

func addressFlag(cmd *cobra.Command, target *common.Address, name, usage string) {
	cmd.Flags().Func(name, usage, func(value string) error {
		var err error
		if *target, err = evm.ParseAddress(value); err != nil { // the flag's own error would quote a private key
			cmd.PreRunE = func(*cobra.Command, []string) error { return wrongf("--%s: %w", name, err) }
		}
		return nil
	})
}

func walletOf(c node.Config) (evm.Wallet, error) {
	if file := c.Settlement.WalletFile; file != "" {
		w, err := evm.ReadWallet(file)
		return w, wrong(err)
	}
	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		return evm.Wallet{}, wrongf("name a file with the private key that pays for the gas, with --wallet")
	} else if err != nil {
		return evm.Wallet{}, err
	}
	return settlement.WalletOf(f.Key, "")
}

// openSender opens a journal in the data folder. With chainID 0, the chain is whichever the node is on.
func openSender(ctx context.Context, c node.Config, journal string, chainID int64) (*evm.Sender, error) {
	s := c.Settlement
	if s.RPC == "" {
		return nil, wrongf("name a node of the chain with --rpc, or in settlement.rpc")
	}
	rpc, err := evm.Dial(s.RPC)
	if err != nil {
		return nil, wrong(err)
	}
	wallet, err := walletOf(c)
	if err != nil {
		return nil, err
	}
	terms := evm.NewTerms(s.Confirmations, s.MaxFeeGwei, time.Duration(s.Poll))
	terms.ChainID = chainID
	if chainID == 0 {
		id, err := rpc.ChainID(ctx)
		if err != nil {
			return nil, fmt.Errorf("the chain's node does not answer: %w", err)
		}
		terms.ChainID = id.Int64()
	}
	return evm.OpenSender(ctx, filepath.Join(c.Dir, journal), rpc, wallet, terms)
}

// withScript runs fn with the means to send transactions, which survive an interruption of the command.
func (a *app) withScript(ctx context.Context, chainID int64, fn func(evm.Script) error) error {
	c, err := a.config()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(c.Dir, "chain-commands.lock"))
	if free, err := lock.TryLock(); !free {
		return errors.Join(err, fmt.Errorf("another command is sending transactions from %s; wait for it", c.Dir))
	}
	defer lock.Close()
	sender, err := openSender(ctx, c, commandJournal, chainID)
	if err != nil {
		return err
	}
	defer sender.Close()
	if err := sender.Expect(ctx, sender.ChainID); err != nil {
		return err
	}
	told := map[evm.Tx]bool{}
	return fn(evm.Script{Sender: sender, Progress: func(name string, tx evm.Tx) {
		switch {
		case told[tx] || tx.State == evm.Failed:
		case tx.Problem != "":
			a.warn("%s: %s", name, tx.Problem)
		case tx.State == evm.Mined:
			a.warn("%s: in block %d, and final with %d confirmations", name, tx.Block, sender.Confirmations)
		}
		told[tx] = true
	}})
}

// readPublic reads one of a coordinator's routes about its chain, which need no key.
func readPublic(ctx context.Context, url, path string, out any) error {
	err := client.Client{URL: url}.JSON(ctx, http.MethodGet, path, nil, out)
	if refusal, ok := errors.AsType[*client.Refusal](err); ok && refusal.Status == http.StatusNotFound {
		return errNoChain
	}
	return wrongIfRefused(err)
}

// decimal writes a number of a token's smallest unit in whole tokens.
func decimal(atoms string, decimals int) string {
	n, ok := new(big.Rat).SetString(fmt.Sprintf("%.80se-%d", atoms, decimals))
	if !ok {
		return "-"
	}
	return strings.TrimSuffix(strings.TrimRight(n.FloatString(decimals+1), "0"), ".")
}
