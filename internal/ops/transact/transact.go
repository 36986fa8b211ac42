// Package transact gives a command the means to send transactions to a chain: a wallet, a connection, and a journal
// from which an interrupted command resumes.
package transact

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

const (
	// commandJournal is the commands' own journal. Only a running coordinator may write to the coordinator's.
	commandJournal = "chain-commands.db"
	// commandLock keeps a second command from using the journal at the same time.
	commandLock = "chain-commands.lock"
)

// AnyChain stands in place of a chain's ID, and means whichever chain settlement.rpc is on.
const AnyChain = 0

// Wallet returns the wallet in settlement.wallet_file, or else the one that derives from the node's key.
func Wallet(c node.Config) (evm.Wallet, error) {
	if file := c.Settlement.WalletFile; file != "" {
		wallet, err := evm.ReadWallet(file)
		return wallet, wrongcall.Mark(err)
	}

	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		return evm.Wallet{}, wrongcall.Errorf("name a file with the private key that pays for the gas, with --wallet")
	}
	if err != nil {
		return evm.Wallet{}, err
	}
	return settlement.WalletOf(f.Key, "")
}

// OpenSender connects to the chain, with the journal of that name in the data folder.
func OpenSender(ctx context.Context, c node.Config, journal string, chainID int64) (*evm.Sender, error) {
	s := c.Settlement
	if s.RPC == "" {
		return nil, wrongcall.Errorf("name a node of the chain with --rpc, or in settlement.rpc")
	}
	rpc, err := evm.Dial(s.RPC)
	if err != nil {
		return nil, wrongcall.Mark(err)
	}
	wallet, err := Wallet(c)
	if err != nil {
		return nil, err
	}

	terms := evm.NewTerms(s.Confirmations, s.MaxFeeGwei, time.Duration(s.Poll))
	terms.ChainID = chainID
	if chainID == AnyChain {
		id, err := rpc.ChainID(ctx)
		if err != nil {
			return nil, fmt.Errorf("the chain's node does not answer: %w", err)
		}
		terms.ChainID = id.Int64()
	}
	return evm.OpenSender(ctx, filepath.Join(c.Dir, journal), rpc, wallet, terms)
}

// WithSender runs fn with a sender on the commands' journal. It fails if another command is using the journal.
func WithSender(ctx context.Context, c node.Config, chainID int64, fn func(*evm.Sender) error) error {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(c.Dir, commandLock))
	locked, err := lock.TryLock()
	if !locked {
		return errors.Join(err, fmt.Errorf("another command is sending transactions from %s; wait for it", c.Dir))
	}
	defer lock.Close()

	sender, err := OpenSender(ctx, c, commandJournal, chainID)
	if err != nil {
		return err
	}
	defer sender.Close()

	if err := sender.Expect(ctx, sender.ChainID); err != nil {
		return err
	}
	return fn(sender)
}
